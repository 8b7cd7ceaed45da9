"""Blender's ordinary habits, as steps of the session in `real_use.py`. Each checks its own promise."""

import collections
import json
import math
from pathlib import Path

import bpy
import numpy as np

from tests.addon.geometry import size
from tests.addon.harness import delete_faces, evaluated, values, world_points

MOST_SHEETS = 4


def sheets():
    return sorted(
        (obj for obj in bpy.context.scene.objects if "quadfold_design" in obj), key=lambda o: o.name
    )


def inputs(obj):
    return json.loads(obj["quadfold_design"]).get("inputs", {})


def fold_keys(obj):
    """Return the keyed angles, in the object's action and in its NLA strips."""
    data = obj.animation_data
    holders = [data, *(strip for track in data.nla_tracks for strip in track.strips)] if data else []
    bags = [bag for item in holders if item.action for bag in item.action.layers[0].strips[0].channelbags]
    curves = [curve for bag in bags for curve in bag.fcurves if curve.data_path == '["fold_angle"]']
    return np.array([key.co.y for curve in curves for key in curve.keyframe_points])


def keys_play(obj):
    """Return whether the sheet has keys that differ, and all lie within its range."""
    angles, limits = fold_keys(obj), obj.id_properties_ui("fold_angle").as_dict()
    return len(angles) > 1 and limits["min"] - 1e-5 < angles.min() < angles.max() < limits["max"] + 1e-5


def paint_by_cell(obj, cells):
    """Return what `Habits.paint` put on each panel: on the face, and on the corners if it is uncut."""
    mesh, found = obj.data, {}
    if "Tag" not in mesh.attributes:
        return found
    whole = not {"outline", "pierce"} & inputs(obj).keys()
    group = obj.vertex_groups["Weights"].index
    for face, cell in zip(mesh.polygons, cells, strict=True):
        if tag := mesh.attributes["Tag"].data[face.index].value:
            row = [tag, face.material_index, *mesh.attributes["Ink"].data[face.loop_start].color]
            for loop in sorted((mesh.loops[k] for k in face.loop_indices), key=lambda c: c.vertex_index):
                weights = [
                    item.weight for item in mesh.vertices[loop.vertex_index].groups if item.group == group
                ]
                uvs = [x for name in ("UVMap", "Painted") for x in mesh.uv_layers[name].uv[loop.index].vector]
                row += [*uvs, sum(weights)] * whole
            row += [sum(mesh.edges[mesh.loops[k].edge_index].use_seam for k in face.loop_indices)] * whole
            found[cell] = row
    return found


class Habits:
    """The part of `real_use.Session` that does what any Blender user would."""

    def habits(self):
        often = [self.paint, self.apply_transform, self.set_origin, self.cut_window, self.change_keyed]
        return [
            *often * 3,
            *(self.link_animation, self.append, self.push_down, self.bend, self.animate_several) * 2,
            *(self.hang_from_a_vertex, self.second_studio_shot, self.make_foldable, self.through_obj),
        ]

    def mend(self, obj):
        if self.is_damaged(obj):
            self.rebuild(obj)
        return self.select(obj)

    def select_all(self):
        for sheet in sheets():
            self.mend(sheet)
        for sheet in sheets():
            sheet.select_set(True)

    def paint(self, obj):
        mesh, cells = self.mend(obj).data, np.array(self.cells(obj))
        random = np.random.default_rng(self.random.randrange(1000))
        tags = random.integers(1, 250, cells.max(axis=0) + 1)[tuple(cells.T)]
        totals = values(mesh.polygons, "loop_total", dtype=np.int32)
        (mesh.attributes.get("Tag") or mesh.attributes.new("Tag", "INT", "FACE")).data.foreach_set(
            "value", tags
        )
        ink = mesh.attributes.get("Ink") or mesh.color_attributes.new("Ink", "FLOAT_COLOR", "CORNER")
        ink.data.foreach_set("color", np.repeat(tags / 250, 4 * totals))
        mesh.polygons.foreach_set("material_index", tags % len(mesh.materials))
        mesh.edges.foreach_set("use_seam", random.random(len(mesh.edges)) < 0.5)
        for name in ("UVMap", "Painted"):
            uv_map = mesh.uv_layers.get(name) or mesh.uv_layers.new(name=name)
            uv_map.uv.foreach_set("vector", random.random(2 * len(mesh.loops)))
        group = obj.vertex_groups.get("Weights") or obj.vertex_groups.new(name="Weights")
        for vertex in range(len(mesh.vertices)):
            group.add([vertex], random.random(), "REPLACE")

    def without_a_jump(self, obj, change):
        def shown():
            for frame in (3, 11):
                bpy.context.scene.frame_set(frame)
                yield world_points(obj)

        before = np.vstack(list(shown()))
        change()
        assert np.abs(np.vstack(list(shown())) - before).max() < 1e-4 * max(size(before), 1)

    def apply_transform(self, obj):
        if self.mend(obj).data.users > 1:
            obj.data = obj.data.copy()
        obj.location.y, obj.rotation_euler.x = self.random.uniform(-2, 2), self.random.uniform(-3, 3)
        obj.scale = self.random.choice([(1.3, 1.3, 1.3), (-0.8, 0.8, 0.8), (1.2, 0.9, 1.0)])
        parts = {name: self.random.random() < 0.7 for name in ("location", "rotation")}
        self.without_a_jump(obj, lambda: bpy.ops.object.transform_apply(**parts))

    def set_origin(self, obj):
        kind = self.random.choice(["ORIGIN_CURSOR", "ORIGIN_GEOMETRY"])
        self.without_a_jump(self.mend(obj), lambda: bpy.ops.object.origin_set(type=kind))

    def cut_window(self, obj):
        cells = self.cells(self.mend(obj))
        face = self.random.randrange(len(cells))
        delete_faces(obj, [face])
        if list(cells[face]) in inputs(obj).get("omit", []):
            assert cells[face] not in self.cells(obj)
            self.mended(obj)
            self.done["window"] += 1
        else:  # it would have parted the sheet
            obj.data["test_damaged"] = True

    def change_keyed(self, obj):
        self.animate(self.mend(obj))
        if self.random.random() < 0.5:
            self.push_down(obj)
        self.edit(obj, self.random.choice(["pattern", "flip", "units", "outline"]))

    def push_down(self, obj):
        data = obj.animation_data
        if data and data.action:
            for track in list(data.nla_tracks):
                data.nla_tracks.remove(track)
            data.nla_tracks.new().strips.new("Fold", 1, data.action)
            data.action = None

    def bend(self, obj):
        obj = self.own_sheet("isogram-deltoid2", (3, 3))
        bpy.ops.quadfold.animate(motion="CLOSE", frame_end=20, avoid_collisions=False)
        bpy.context.scene.frame_set(self.random.randint(8, 11))
        frame, wanted = bpy.context.scene.frame_current, obj.quadfold_form.bend + math.radians(10)
        obj.quadfold_form.bend = wanted
        for shown in (1, frame):
            bpy.context.scene.frame_set(shown)
        assert abs(obj.quadfold_form.bend - wanted) < math.radians(1.5) and keys_play(obj)

    def link_animation(self, obj):
        other = self.mend(self.random.choice(sheets()))
        self.animate(self.mend(obj))
        other.select_set(True)
        bpy.ops.object.make_links_data(type="ANIMATION")
        if other != obj:
            # The session then checks that it shows this angle.
            other.animation_data.action = None
            for track in list(other.animation_data.nla_tracks):
                other.animation_data.nla_tracks.remove(track)
            self.pose(other)

    def animate_several(self, obj):
        self.select_all()
        bpy.ops.quadfold.animate(motion="OPEN", frame_end=17, avoid_collisions=False)
        for sheet in sheets():
            assert sheet.animation_data.action.frame_range[1] == 17

    def append(self, obj):
        name, groups = self.mend(obj).name, len(bpy.data.node_groups)
        bpy.data.libraries.write(str(Path("library.blend").absolute()), {obj})
        before = world_points(obj)
        with bpy.data.libraries.load(str(Path("library.blend").absolute())) as (_, wanted):
            wanted.objects = [name]
        bpy.context.scene.collection.objects.link(copy := wanted.objects[0])
        assert len(bpy.data.node_groups) == groups and world_points(copy).shape == before.shape
        if len(sheets()) > MOST_SHEETS:
            bpy.data.objects.remove(obj)

    def hang_from_a_vertex(self, obj):
        obj, child = self.own_sheet("miura", (2, 2)), bpy.data.objects.new("Child", None)
        bpy.context.scene.collection.objects.link(child)
        child.parent, child.parent_type, child.parent_vertices[0] = obj, "VERTEX", 14
        place = evaluated(child).matrix_world.translation.copy()
        bpy.ops.quadfold.thick_panels(thickness=0.01)
        assert (evaluated(child).matrix_world.translation - place).length < 0.02
        bpy.ops.quadfold.thick_panels(thickness=0)
        self.fold_exactly(obj)
        bpy.data.objects.remove(child)

    def second_studio_shot(self, obj):
        scene, before = bpy.context.scene, set(bpy.data.objects.keys())
        scene.frame_end = 4
        self.select_all()
        bpy.ops.quadfold.studio_shot(animate=False)
        camera, light = scene.camera, next(item for item in scene.objects if item.type == "LIGHT")
        camera.location.z += 1
        camera.keyframe_insert("location", frame=2)
        light.data.energy, action = 123.0, camera.animation_data.action.name
        if bpy.app.version >= (5, 0):
            scene.render.image_settings.media_type = "IMAGE"
        scene.render.image_settings.file_format = "OPEN_EXR"
        names = camera.name, light.name
        bpy.ops.quadfold.studio_shot(animate=False)
        camera, light = (bpy.data.objects[name] for name in names)
        assert camera.animation_data.action.name == action and light.data.energy == 123
        assert scene.render.image_settings.file_format == "OPEN_EXR"
        bpy.data.batch_remove([item for item in bpy.data.objects if item.name not in before])
        for sheet in sheets():
            self.fold_exactly(sheet)

    def make_foldable(self, obj):
        bpy.ops.mesh.primitive_grid_add(x_subdivisions=3, y_subdivisions=3)
        source = bpy.context.object
        source.data.materials.append(material := bpy.data.materials.new("Source"))
        uvs = 3 * values(source.data.uv_layers[0].uv, "vector", 2)
        source.data.uv_layers[0].uv.foreach_set("vector", uvs.ravel())
        bpy.ops.quadfold.make_foldable()
        made = bpy.context.object
        assert list(made.data.materials) == [material]
        made.quadfold.size = 3
        assert _counted(values(made.data.uv_layers["UVMap"].uv, "vector", 2)) == _counted(uvs)
        bpy.data.batch_remove([source, made])

    def through_obj(self, obj):
        obj = self.own_sheet("miura", (2, 2))
        uvs = 3 * values(obj.data.uv_layers["UVMap"].uv, "vector", 2) + 1
        obj.data.uv_layers["UVMap"].uv.foreach_set("vector", uvs.ravel())
        bpy.context.scene.frame_end = 3
        bpy.ops.quadfold.animate(motion="CLOSE", avoid_collisions=False)
        bpy.ops.quadfold.export_animation(filepath=str(Path("out").absolute()), file_format="OBJ")
        bpy.ops.quadfold.import_pattern(filepath=str(Path("out-0002.obj").absolute()))
        back = bpy.context.object
        assert _counted(values(back.data.uv_layers["UVMap"].uv, "vector", 2)) == _counted(uvs)
        bpy.data.objects.remove(back)


def _counted(uvs):
    return collections.Counter(map(tuple, np.round(uvs + 0.0001, 3).tolist()))
