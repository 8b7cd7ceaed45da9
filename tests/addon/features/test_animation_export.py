"""Each animation export is imported again and compared with the engine, frame by frame."""

import json
import subprocess

import bpy
import numpy as np
import pytest
from PIL import Image

from extension import engine
from extension.quadfold_addon.features.animation_export import writing
from extension.quadfold_addon.sheet import keys, materials, sheets
from tests.addon.harness import add, belongings, evaluated, evaluated_points, set_angle, values
from tests.engine.oracle import assert_rigid_frames

FRAMES = range(3, 10)
METRES = 0.5
IMPORTERS = {
    "abc": lambda path: bpy.ops.wm.alembic_import(filepath=path, set_frame_range=False),
    "usdc": lambda path: bpy.ops.wm.usd_import(filepath=path, set_frame_range=False),
    "glb": lambda path: bpy.ops.import_scene.gltf(filepath=path),
    "fbx": lambda path: bpy.ops.import_scene.fbx(filepath=path, anim_offset=0),
}


@pytest.fixture
def sheet():
    """A looping sheet on a turning parent, in a scene whose unit is not the metre."""
    scene = bpy.context.scene
    scene.frame_start, scene.frame_end, scene.unit_settings.scale_length = FRAMES[0], FRAMES[-1], METRES
    obj = add("isogram-deltoid2", (2, 1))
    obj.name, obj.location, obj.scale = "Gewölbe <1>", (1, 2, 3), (1.5,) * 3
    bpy.ops.quadfold.animate(motion="LOOP", avoid_collisions=False)
    obj.parent = bpy.data.objects.new("Turntable", None)
    scene.collection.objects.link(obj.parent)
    for frame in (FRAMES[0], FRAMES[-1]):
        obj.parent.rotation_euler = (0.2, 0, frame / 4)
        obj.parent.keyframe_insert("rotation_euler", frame=frame)
    scene.frame_set(5)
    return obj


def in_world(obj, points):
    matrix = np.array(obj.matrix_world)
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def engine_frames(obj):
    """Return the engine's vertices on each frame, in the world, in metres."""
    design, frames = sheets.stored(obj), []
    for frame in FRAMES:
        bpy.context.scene.frame_set(frame)
        angle = np.clip(keys.fold_curve(obj).evaluate(frame), *design.sheet.fold_range)
        frames.append(METRES * in_world(obj, engine.fold(design.sheet, angle).points))
    return np.array(frames)


def state(obj):
    scene = bpy.context.scene
    counts = [
        len(getattr(bpy.data, kind)) for kind in ("objects", "meshes", "scenes", "actions", "materials")
    ]
    return belongings(obj), obj["fold_angle"], obj.name, scene.frame_current, counts, bpy.data.filepath


def export(path, **options):
    assert bpy.ops.quadfold.export_animation(filepath=str(path), **options) == {"FINISHED"}


def imported(path):
    scene = bpy.context.window.scene = bpy.data.scenes.new("Imported")
    IMPORTERS[path.suffix[1:]](str(path))
    (obj,) = (obj for obj in scene.objects if obj.type == "MESH")
    return obj


def base_colour(material):
    shader = next(node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    assert not shader.inputs["Base Color"].is_linked
    return shader.inputs["Base Color"].default_value[:3]


@pytest.mark.parametrize("suffix", IMPORTERS)
def test_an_export_moves_as_the_engine_does_with_its_uvs_and_material(sheet, suffix, tmp_path):
    expected, uvs = engine_frames(sheet), sheets.stored(sheet).sheet.uvs
    set_angle(sheet, float(np.mean(sheets.stored(sheet).sheet.fold_range)))  # a change that is not keyed
    before, path = state(sheet), tmp_path / f"fold.{suffix}"
    export(path, back_faces=suffix == "glb")
    assert state(sheet) == before
    assert list(tmp_path.iterdir()) == [path]

    obj, worst = imported(path), 0.0
    for frame, points in zip(FRAMES, expected, strict=True):
        bpy.context.scene.frame_set(frame)
        mesh = evaluated(obj).data
        # Formats split and reorder vertices, so each corner is known by its UV.
        apart = np.linalg.norm(values(mesh.uv_layers[0].data, "uv", 2)[:, None] - uvs, axis=-1)
        assert apart.min(axis=0).max() < 1e-5 and apart.min(axis=1).max() < 1e-5
        corners = in_world(obj, evaluated_points(obj))[values(mesh.loops, "vertex_index", dtype=np.int32)]
        worst = max(
            worst, np.abs(corners - points[apart.argmin(axis=1)]).max() / np.ptp(points, axis=0).max()
        )
    print(f"{suffix}: {worst:.1e} of the sheet's size")
    assert worst < 1e-5
    assert "Paper" in obj.material_slots[0].name
    if suffix != "abc":  # Alembic holds only a material's name
        assert base_colour(obj.material_slots[0].material) == pytest.approx(materials.FRONT[:3], abs=1e-3)
    if suffix == "glb":
        assert base_colour(obj.material_slots[1].material) == pytest.approx(materials.BACK[:3], abs=1e-3)


def test_several_sheets_keep_their_thickness_colours_and_textures(sheet, tmp_path):
    bpy.ops.quadfold.thick_panels()
    painted = add("miura", (1, 1))
    painted.name, painted.scale.x = "Painted", -1
    paper = painted.material_slots[0].material
    texture = paper.node_tree.nodes.new("ShaderNodeTexImage")
    Image.new("RGB", (4, 4), "green").save(tmp_path / "paint.png")
    texture.image = bpy.data.images.load(str(tmp_path / "paint.png"))
    paper.node_tree.links.new(texture.outputs[0], materials.paper_colours(paper)[0])
    (tmp_path / "textures").mkdir()
    (tmp_path / "textures" / "paint.png").write_text("mine")
    sheet.select_set(True)
    export(tmp_path / "both.gltf")

    gltf = json.loads((tmp_path / "both.gltf").read_text(encoding="utf-8"))
    looks = [material["pbrMetallicRoughness"] for material in gltf["materials"]]
    worn = {mesh["name"]: [looks[part["material"]] for part in mesh["primitives"]] for mesh in gltf["meshes"]}
    colours = np.array([look["baseColorFactor"] for look in worn[sheet.name]])
    assert colours == pytest.approx(np.array([materials.FRONT, materials.BACK]), abs=1e-3)
    assert "baseColorTexture" in worn["Painted"][0] and gltf["images"][0]["uri"] == "textures/paint.png"
    assert (tmp_path / "textures" / "paint.png").read_text() == "mine"


@pytest.mark.parametrize("mirror", [1, -1])
def test_fold_and_sequences_hold_the_keyed_frames_in_millimetres(sheet, mirror, tmp_path):
    sheet.scale.x *= mirror
    expected = 1000 * engine_frames(sheet)
    set_angle(sheet, float(np.mean(sheets.stored(sheet).sheet.fold_range)))
    before = state(sheet)
    export(tmp_path / "motion.fold")
    export(tmp_path / "motion", file_format="OBJ")
    export(tmp_path / "motion.STL")
    assert state(sheet) == before

    fold = json.loads((tmp_path / "motion.fold").read_text())
    points, angles = (
        [f[key] for f in (fold, *fold["file_frames"])] for key in ("vertices_coords", "edges_foldAngle")
    )
    assert_rigid_frames(points, fold["faces_vertices"], fold["edges_vertices"], np.radians(angles))
    tolerance = 1e-5 * np.ptp(expected[0], axis=0).max()
    assert np.abs(points - expected).max() < tolerance
    for frame, vertices in zip(FRAMES, expected, strict=True):
        rows = (tmp_path / f"motion-{frame:04}.obj").read_text().splitlines()
        assert np.abs(np.loadtxt([row[2:] for row in rows if row[:2] == "v "]) - vertices).max() < tolerance
        facets = np.fromfile(tmp_path / f"motion-{frame:04}.STL", "(4,3)<f4,<u2", offset=84)["f0"][:, 1:]
        assert np.linalg.norm(facets.reshape(-1, 1, 3) - vertices, axis=-1).min(axis=0).max() < tolerance


@pytest.mark.parametrize("name", ["old.glb", "old.fold", "old.obj"])
def test_cancelling_leaves_no_file_no_process_and_the_old_file_whole(sheet, name, tmp_path, monkeypatch):
    (tmp_path / name).write_text("old")
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1])
    before = state(sheet)
    steps = writing.steps(bpy.context.scene, [sheet], tmp_path / name)
    assert 0 <= next(steps) <= next(steps) <= next(steps) < 1
    steps.close()
    assert [process.poll() is not None for process in started] == [True] * name.endswith("glb")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "old"}
    assert state(sheet) == before


def test_what_cannot_be_exported_is_refused_with_its_cause(sheet, tmp_path):
    def refusal(path):
        with pytest.raises(RuntimeError) as error:
            export(path)
        assert not list(tmp_path.iterdir())
        return str(error.value)

    assert "no such file or folder" in refusal(tmp_path / "absent" / "a.abc")
    bpy.context.scene.frame_end = 5000
    assert "limit of 1,000 frames" in refusal(tmp_path / "a.fbx")
    bpy.context.scene.frame_end = FRAMES[-1]
    sheet.scale.z = 2
    assert "scaled unevenly" in refusal(tmp_path / "a.usd")
    add("miura", (1, 1))
    assert "Press Animate" in refusal(tmp_path / "a.glb")
