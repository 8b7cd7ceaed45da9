"""A script for a second Blender, which bakes a copy of the scene and runs Blender's own exporters.

Those exporters can be neither interrupted nor kept from stepping the scene, and the bake rearranges
it. In a process of its own, all that can be cancelled and cannot touch the user's work. A saved sheet
folds without the add-on, so nothing of it is imported here. The last argument is the job's JSON file.
"""

import json
import sys
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Material, Object, Scene
from mathutils import Matrix, Quaternion

BACK = "back"  # the face attribute with which thick panels mark their undersides
DETAIL = "quadfold_detail"  # marks a shader node that no format can hold


class RefusalError(Exception):
    """A cause that the user can act on."""


def run(job: dict[str, Any]) -> None:
    bpy.ops.wm.open_mainfile(filepath=job["blend"], load_ui=False, use_scripts=job["scripts"])
    scene = bpy.data.scenes[job["scene"]]
    sheets = [bpy.data.objects[name, library] for name, library in job["objects"]]
    for image in bpy.data.images:  # the FBX exporter cannot find a linked image by its relative path
        image.filepath_raw = bpy.path.abspath(image.filepath_raw, library=image.library)
    # The one progress report that also comes from inside the exporters.
    with Path(job["progress"]).open("ab", buffering=0) as progress:
        handlers: Any = bpy.app.handlers.frame_change_post
        handlers.append(lambda *_: progress.write(b"."))
        stage = bpy.data.collections.new("Quadfold")
        scene.collection.children.link(stage)
        for sheet in sheets:
            _unshare_mesh(sheet)
        fronts = set().union(*map(_materials, sheets))
        for front in fronts:
            _bypass_detail(front)
        backs = {front: _back_of(front) for front in fronts}
        for front in backs:
            _show_one_side(front, 0)
        for sheet in sheets:
            _stand_in(sheet, scene, stage, backs, job)
        scene.unit_settings.system, scene.unit_settings.scale_length = "METRIC", 1.0
        scene.frame_set(scene.frame_start)
        if _export(job["format"], job["output"], scene, stage.name) != {"FINISHED"}:
            raise RefusalError("Blender's exporter gave up. Check that the disk has room.")
        handlers.clear()


def _evaluated(obj: Object) -> Any:
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get())


def _unshare_mesh(sheet: Any) -> None:
    """Give a sheet a mesh of its own, with any materials that it keeps on the object, as duplicates do."""
    sheet.data = sheet.data.copy()
    for index, slot in enumerate(sheet.material_slots):
        sheet.data.materials[index] = slot.material


def _materials(sheet: Object) -> set[Any]:
    return {slot.material.original for slot in _evaluated(sheet).material_slots if slot.material}


def _stand_in(sheet: Object, scene: Scene, stage: Any, backs: dict[Any, Any], job: dict[str, Any]) -> None:
    """Add an object with the sheet's name and motion, in metres, that depends on no parent or constraint."""
    name = sheet.name
    obj = bpy.data.objects.new(name, sheet.data)
    obj.rename(name, mode="ALWAYS")
    stage.objects.link(obj)
    baked = job["format"] in ("GLTF", "FBX")
    _borrow_geometry(obj, sheet, backs, baked and job["back_faces"])
    step = scene.frame_step if baked else 1
    frames = sorted({*range(scene.frame_start, scene.frame_end, step), scene.frame_end})
    matrices, poses = [], []
    for frame in frames:
        scene.frame_set(frame)
        matrices.append(Matrix.Scale(job["metres"], 4) @ _evaluated(sheet).matrix_world)
        if baked:
            if frame == frames[0]:
                graph = bpy.context.evaluated_depsgraph_get()
                first = bpy.data.meshes.new_from_object(
                    _evaluated(obj), preserve_all_data_layers=True, depsgraph=graph
                )
            poses.append(_positions(_evaluated(obj).data, first, frame))
    _key_transform(obj, frames, matrices)
    if baked:
        # Stored normals would not turn with the shape keys.
        if normals := first.attributes.get("custom_normal"):
            first.attributes.remove(normals)
            first.shade_flat()
        obj.data = first
        obj.modifiers.clear()
        _key_shapes(obj, frames, poses)
    obj.data.rename(name, mode="ALWAYS")


def _positions(mesh: Any, first: Any, frame: int) -> Any:
    """Return the flattened vertices of a mesh that must still be made as it was on the `first` frame."""
    if (len(mesh.vertices), len(mesh.loops)) != (len(first.vertices), len(first.loops)):
        raise RefusalError(
            f"A modifier changes the number of vertices or faces at frame {frame}, which shape keys cannot "
            "follow. Turn that modifier off, or export Alembic or USD."
        )
    positions = np.empty(3 * len(mesh.vertices), np.float32)
    mesh.vertices.foreach_get("co", positions)
    return positions


def _key_transform(obj: Object, frames: list[int], matrices: list[Matrix]) -> None:
    bpy.context.preferences.edit.keyframe_new_interpolation_type = "LINEAR"
    obj.rotation_mode, obj.matrix_world = "QUATERNION", matrices[0]
    if all(matrix == matrices[0] for matrix in matrices):
        return
    previous = Quaternion()
    for frame, matrix in zip(frames, matrices, strict=True):
        obj.location, rotation, obj.scale = matrix.decompose()
        rotation.make_compatible(previous)
        obj.rotation_quaternion = previous = rotation
        for channel in ("location", "rotation_quaternion", "scale"):
            obj.keyframe_insert(channel, frame=frame)


def _borrow_geometry(obj: Object, sheet: Object, backs: dict[Any, Any], back_faces: bool) -> None:
    """Make `obj` show the sheet's mesh of each frame, with a material of their own on faces at the back."""
    tree: Any = bpy.data.node_groups.new("Borrow", "GeometryNodeTree")
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")

    def node(kind: str, inputs: dict[Any, Any], **options: str) -> Any:
        made = tree.nodes.new(kind)
        for option, choice in options.items():
            setattr(made, option, choice)
        for socket, value in inputs.items():
            if isinstance(value, bpy.types.NodeSocket):
                tree.links.new(value, made.inputs[socket])
            else:
                made.inputs[socket].default_value = value
        return made.outputs

    source = node("GeometryNodeObjectInfo", {"Object": sheet})["Geometry"]
    mesh = node("GeometryNodeSeparateComponents", {0: source})["Mesh"]
    thick, fronts = BACK in _evaluated(sheet).data.attributes, _materials(sheet)
    if back_faces and not thick:
        marked = {0: node("GeometryNodeFlipFaces", {0: mesh})[0], "Name": BACK, "Value": True}
        flipped = node("GeometryNodeStoreNamedAttribute", marked, data_type="BOOLEAN", domain="FACE")[0]
        both = node("GeometryNodeJoinGeometry", {0: flipped})[0]
        tree.links.new(mesh, both.node.inputs[0])
        mesh = both
        for front in fronts:
            front.use_backface_culling = backs[front].use_backface_culling = True
    at_back = node("GeometryNodeInputNamedAttribute", {"Name": BACK}, data_type="BOOLEAN")[0]
    for front in fronts if thick or back_faces else ():
        wears = node("GeometryNodeMaterialSelection", {"Material": front})[0]
        chosen = node("FunctionNodeBooleanMath", {0: wears, 1: at_back}, operation="AND")[0]
        mesh = node("GeometryNodeSetMaterial", {0: mesh, "Selection": chosen, "Material": backs[front]})[0]
    node("NodeGroupOutput", {0: mesh})
    modifier: Any = obj.modifiers.new("Borrow", "NODES")
    modifier.node_group = tree


def _key_shapes(obj: Object, frames: list[int], poses: list[Any]) -> None:
    """Give each distinct pose a shape key, full on its frames and fading to the frames beside them."""
    keys: dict[bytes, Any] = {poses[0].tobytes(): None}
    obj.shape_key_add(name="Basis", from_mix=False)
    shown = []
    for frame, pose in zip(frames, poses, strict=True):
        identity = pose.tobytes()
        if identity not in keys:
            keys[identity] = obj.shape_key_add(name=f"Frame {frame}", from_mix=False)
            keys[identity].data.foreach_set("co", pose)
        shown.append(keys[identity])
    for place, frame in enumerate(frames):
        for key in set(shown[max(place - 1, 0) : place + 2]) - {None}:
            key.value = float(key == shown[place])
            key.keyframe_insert("value", frame=frame)


def _bypass_detail(material: Material) -> None:
    """Leave the colours and images of a procedural finish, which exporters can follow."""
    tree = material.node_tree
    for node in [node for node in (tree.nodes if tree else ()) if node.get(DETAIL)]:
        for target in [link.to_socket for link in node.outputs[0].links]:
            if node.inputs[0].is_linked:
                tree.links.new(node.inputs[0].links[0].from_socket, target)
        tree.nodes.remove(node)


def _back_of(front: Material) -> Any:
    """Return a material that shows the back of a two-sided one, or else the same material."""
    if not _side_choices(front):
        return front
    back = front.copy()
    back.name = f"{front.name} Back"
    _show_one_side(back, 1)
    return back


def _side_choices(material: Material) -> list[tuple[Any, list[Any]]]:
    """Return each node that picks a colour or a shader by the side seen, with its front and back inputs."""

    def sees_side(socket: Any) -> bool:
        sources = [link.from_socket for link in socket.links]
        return any(
            source.name == "Backfacing" or any(map(sees_side, source.node.inputs)) for source in sources
        )

    return [
        (node, sides)
        for node in (material.node_tree.nodes if material.node_tree else ())
        if node.type in ("MIX", "MIX_SHADER") and sees_side(node.inputs[0])
        if (
            sides := [
                socket for socket in node.inputs if socket.enabled and socket.type in ("RGBA", "SHADER")
            ]
        )
    ]


def _show_one_side(material: Material, side: int) -> None:
    """Bypass the choice of side, which no exporter understands: the paper would come out white."""
    tree = material.node_tree
    for node, sides in _side_choices(material):
        chosen = sides[side]
        for target in [link.to_socket for output in node.outputs for link in output.links]:
            if chosen.is_linked:
                tree.links.new(chosen.links[0].from_socket, target)
            elif target.type == chosen.type == "RGBA":
                material.diffuse_color = target.default_value = chosen.default_value
        tree.nodes.remove(node)


def _export(kind: str, path: str, scene: Scene, collection: str) -> set[Any]:
    target: dict[str, Any] = {"filepath": path, "collection": collection}
    if kind == "ALEMBIC":
        frames: dict[str, Any] = {"start": scene.frame_start, "end": scene.frame_end}
        return bpy.ops.wm.alembic_export(**target, **frames, face_sets=True, evaluation_mode="VIEWPORT")
    if kind == "USD":
        return bpy.ops.wm.usd_export(
            **target, export_animation=True, evaluation_mode="VIEWPORT", convert_world_material=False
        )
    if kind == "GLTF":
        return bpy.ops.export_scene.gltf(
            **target,
            export_format="GLB" if path.lower().endswith(".glb") else "GLTF_SEPARATE",
            export_animation_mode="ACTIVE_ACTIONS",
            export_nla_strips_merged_animation_name="Fold",
            export_texture_dir="textures",
            export_frame_range=True,
            export_frame_step=1,
            use_active_scene=True,
        )
    return bpy.ops.export_scene.fbx(
        **target,
        use_mesh_modifiers=False,
        mesh_smooth_type="FACE",
        bake_anim_use_all_actions=False,
        bake_anim_use_nla_strips=False,
        bake_anim_simplify_factor=0.0,
        path_mode="COPY",
        embed_textures=True,
    )


def main() -> None:
    """Do the job and write its outcome: nothing for success, or else why it failed."""
    job = json.loads(Path(sys.argv[-1]).read_bytes())
    try:
        run(job)
        outcome = ""
    except RefusalError as refusal:
        outcome = str(refusal)
    draft = Path(job["outcome"]).with_suffix(".part")
    draft.write_text(outcome, encoding="utf-8")
    draft.replace(job["outcome"])


if __name__ == "__main__":
    main()
