"""Materials, pictures and textures, judged by small renders."""

import json

import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from PIL import Image

from extension.quadfold_addon.blender import versions
from extension.quadfold_addon.features import looks
from extension.quadfold_addon.sheet import materials, sheets
from extension.quadfold_addon.ui import design_properties
from tests.addon.harness import add, drawn_text, evaluated, evaluated_points, set_angle, values

SIZE = 64


def photographed(tmp_path, rotation=(0, 0, 0), sun=False):
    """Render through a parallel camera that starts out looking down, under an even sky or a sun behind it."""
    scene = bpy.context.scene
    if scene.camera is None:
        scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
        scene.collection.objects.link(scene.camera)
        scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 3.0
        scene.world = bpy.data.worlds.new("Sky")
        versions.shader_tree(scene.world).nodes["Background"].inputs[0].default_value = (not sun,) * 4
        if sun:
            lamp = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
            lamp.parent, lamp.data.energy = scene.camera, 3
            scene.collection.objects.link(lamp)
    scene.camera.rotation_euler = rotation
    scene.camera.location = scene.camera.rotation_euler.to_matrix() @ Vector((0, 0, 6))
    render = scene.render
    render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 4, False
    render.resolution_x = render.resolution_y = SIZE
    render.film_transparent, scene.view_settings.view_transform = True, "Standard"
    render.filepath = str(tmp_path / "shot.png")
    bpy.ops.render.render(write_still=True)
    return np.array(Image.open(render.filepath)).astype(int)


def seen_at(picture, points):
    scene = bpy.context.scene
    x, y, _ = np.array([world_to_camera_view(scene, scene.camera, Vector(point)) for point in points]).T
    return picture[((1 - y) * SIZE).astype(int), (x * SIZE).astype(int), :3]


def test_a_checker_stays_on_the_panels_once_it_is_stuck(tmp_path):
    obj, own = add("miura", (2, 2)), bpy.data.materials.new("Mine")
    tree, sheet = versions.shader_tree(own), sheets.stored(obj).sheet
    checker = tree.nodes.new("ShaderNodeTexChecker")
    checker.inputs["Color1"].default_value, checker.inputs["Color2"].default_value = (
        (1, 1, 1, 1),
        (0, 0, 0, 1),
    )
    tree.links.new(checker.outputs[0], tree.nodes["Material Output"].inputs[0])
    obj.active_material = own

    def change():
        colours, weights = [], np.random.default_rng(1).dirichlet([4] * 4, 9)
        for angle in (0.3 * sheet.rest_angle, sheet.rest_angle):
            set_angle(obj, angle)
            spots = (weights @ evaluated_points(obj)[sheet.mesh.faces]).reshape(-1, 3)
            colours.append(seen_at(photographed(tmp_path), spots)[:, 0])
        assert np.ptp(colours) > 200
        return (np.abs(colours[0] - colours[1]) > 200).mean()

    assert change() > 0.15 and "slides" in drawn_text(looks.MaterialPanel)
    bpy.ops.quadfold.stick_textures()
    assert change() < 0.03 and "slides" not in drawn_text(looks.MaterialPanel)


@pytest.mark.parametrize("thickness", [0, 0.01])
def test_a_pose_folded_flat_is_not_black(tmp_path, thickness):
    obj = add("miura", (2, 2))
    bpy.ops.quadfold.set_material(material="PAPER", thicken=False)
    obj.quadfold_look.thickness = thickness
    set_angle(obj, max(sheets.stored(obj).sheet.fold_range, key=abs))
    facing = evaluated(obj).data.polygons[0].normal.to_track_quat("Z", "Y").to_euler()
    picture = photographed(tmp_path, facing, sun=True)
    covered = picture[picture[..., 3] == 255]
    assert len(covered) > 50 and (covered[:, 0] < 100).mean() < 0.02


def test_each_side_shows_its_picture_the_right_way_round(tmp_path):
    obj, path = add("miura", (2, 2)), tmp_path / "flag.png"
    Image.fromarray(np.uint8([[(255, 0, 0)] * 8 + [(0, 0, 255)] * 8] * 8)).save(path)
    set_angle(obj, 0.1 * obj["fold_angle"])
    obj.quadfold_look.front_image = obj.quadfold_look.back_image = str(path)
    bpy.ops.quadfold.set_material(material="CARD")
    for rotation in ((0, 0, 0), (0, np.pi, 0)):
        left, right = photographed(tmp_path, rotation)[SIZE // 2, [SIZE // 2 - 8, SIZE // 2 + 8]]
        assert left[0] > 150 > left[2] and right[2] > 150 > right[0]
    obj.quadfold_look.front_image = ""
    assert not materials.paper_colours(obj.active_material)[0].is_linked
    assert obj.quadfold_look.back_image == str(path)


@pytest.mark.parametrize(("name", "cause"), [("missing.png", "no file"), ("text.png", "cannot read")])
def test_a_file_that_is_no_picture_is_refused(tmp_path, name, cause):
    obj = add("miura", (1, 1))
    (tmp_path / "text.png").write_text("no picture")
    before = len(obj.active_material.node_tree.nodes), len(bpy.data.images)
    obj.quadfold_look.front_image = str(tmp_path / name)
    assert cause in design_properties.refusal(obj)
    assert (len(obj.active_material.node_tree.nodes), len(bpy.data.images)) == before


def test_a_material_has_its_real_thickness_and_keeps_what_the_user_chose():
    obj, own = add("miura", (1, 1)), bpy.data.materials.new("Mine")
    obj.scale, green = (2, 2, 2), (0.0, 0.5, 0.0, 1.0)
    materials.paper_colours(obj.active_material)[0].default_value = green
    for name, stock in materials.STOCKS.items():
        bpy.ops.quadfold.set_material(material=name)
        assert 2000 * obj.quadfold_look.thickness == pytest.approx(stock.thickness)
        assert [socket.default_value[:] for socket in materials.paper_colours(obj.active_material)] == [
            green,
            pytest.approx(stock.colours[1]),
        ]
    assert sum(bool(materials.stock_of(material)) for material in bpy.data.materials) == 1
    obj.quadfold_look.thickness, obj.active_material = 0.03, own
    bpy.ops.quadfold.set_material(material="CARD")
    assert obj.quadfold_look.thickness == pytest.approx(0.03) and own.users


def test_solid_view_follows_both_colours():
    obj = add("miura", (1, 1))
    front, back = materials.paper_colours(obj.active_material)
    front.default_value, back.default_value = (0, 0.5, 0, 1), (0, 0, 0.25, 1)
    bpy.context.view_layer.update()
    # Blender 5's driver passes the colour on to within one step of single precision.
    assert obj.active_material.diffuse_color[:] == pytest.approx((0, 0.5, 0, 1), abs=1e-7)
    assert looks.solid_view.tint(obj) == pytest.approx((0, 0, 0.25), abs=1e-7)


def test_the_undistorted_map_follows_edits_until_the_user_edits_it():
    obj = add("eggbox", (2, 2))
    sheets.edit(obj, units=[3, 2], size=3.0, pierce=0.4)
    mesh = obj.data
    uvs = (
        values(mesh.uv_layers["UVPanels"].uv, "vector", 2) * mesh.attributes["panel_uv_length"].data[0].value
    )
    points = evaluated_points(obj)[values(mesh.loops, "vertex_index", dtype=np.int32)]
    for face in mesh.polygons:
        flat, real = (
            np.linalg.norm(p[face.loop_indices][:, None] - p[face.loop_indices], axis=2)
            for p in (uvs, points)
        )
        assert flat == pytest.approx(real, abs=1e-5)
    assert mesh.uv_layers[0].name == mesh.uv_layers.active.name == "UVMap"
    mesh.uv_layers["UVPanels"].uv[0].vector = (5, 5)
    obj.quadfold.size = 2.0
    assert obj.data.uv_layers["UVPanels"].uv[0].vector[:] == (5, 5)


def test_a_pierced_plywood_sheet_is_exported_with_its_picture(tmp_path):
    obj = add("eggbox", (1, 1))
    sheets.edit(obj, pierce=0.4)
    bpy.context.scene.frame_end = 3
    bpy.ops.quadfold.animate(motion="CLOSE")
    bpy.ops.quadfold.set_material(material="PLYWOOD")
    Image.new("RGB", (4, 2), "green").save(tmp_path / "paint.png")
    obj.quadfold_look.front_image = str(tmp_path / "paint.png")
    bpy.ops.quadfold.export_animation(filepath=str(tmp_path / "wood.gltf"))
    gltf = json.loads((tmp_path / "wood.gltf").read_text(encoding="utf-8"))
    front, back = (material["pbrMetallicRoughness"] for material in gltf["materials"])
    assert "baseColorTexture" in front and gltf["meshes"][0]["primitives"][0]["targets"]
    assert back["baseColorFactor"] == pytest.approx(materials.STOCKS["PLYWOOD"].colours[1], abs=1e-3)


def test_a_duplicate_gets_a_picture_of_its_own(tmp_path):
    first = add("miura", (1, 1))
    bpy.ops.object.duplicate()
    second = bpy.context.object
    Image.new("RGB", (4, 2), "green").save(tmp_path / "paint.png")
    second.quadfold_look.back_image = str(tmp_path / "paint.png")
    materials.paper_colours(second.active_material)[0].default_value = (0, 0, 1, 1)
    bpy.context.view_layer.update()
    assert second.active_material.diffuse_color[:] == (0, 0, 1, 1) and not first.quadfold_look.back_image
    assert first.active_material.diffuse_color[:] == pytest.approx(materials.FRONT)
