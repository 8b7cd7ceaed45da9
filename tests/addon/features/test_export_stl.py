import bpy
import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree

from tests.addon.harness import add, evaluated_points, set_angle


@pytest.mark.parametrize("scale", [(2, 2, 2), (-1, 1, 1)])
@pytest.mark.parametrize("preset", ["isogram-deltoid2", "miura", "t-hedron"])
@pytest.mark.parametrize("anchored", [False, True])
def test_the_bare_surface_is_what_the_scene_shows_in_millimetres(tmp_path, preset, scale, anchored):
    obj = add(preset, (3, 3))
    obj.quadfold.use_anchor = anchored
    obj.location, obj.rotation_euler, obj.scale = (1, 2, 3), (0.3, 0.2, 1), scale
    set_angle(obj, 0.9 * obj["fold_angle"])
    bpy.context.scene.unit_settings.scale_length = 0.1
    bpy.ops.quadfold.export_stl(filepath=str(tmp_path / "sheet"), thickness=0)
    matrix = np.array(obj.matrix_world)
    shown = 100 * (evaluated_points(obj) @ matrix[:3, :3].T + matrix[:3, 3])
    written = trimesh.load(tmp_path / "sheet.stl").vertices
    assert len(written) == len(shown) and KDTree(written).query(shown)[0].max() < 4e-3


def test_the_solid_is_watertight_and_of_the_size_asked_for(tmp_path):
    add("isogram-deltoid2", (2, 2))
    bpy.ops.quadfold.export_stl(filepath=str(tmp_path / "sheet.stl"), size=150, thickness=1.5)
    solid = trimesh.load(tmp_path / "sheet.stl")
    assert solid.is_watertight and solid.volume > 0
    assert solid.extents.max() == pytest.approx(150, rel=1e-3)


@pytest.mark.parametrize("preset", ["isogram-deltoid2", "t-hedron"])
def test_a_path_is_enough_even_for_a_new_sheet_in_a_millimetre_scene(tmp_path, preset):
    bpy.context.scene.unit_settings.scale_length = 0.001
    shown = np.ptp(evaluated_points(add(preset)), axis=0)
    bpy.ops.quadfold.export_stl(filepath=str(tmp_path / "sheet.stl"))
    solid = trimesh.load(tmp_path / "sheet.stl")
    assert solid.is_watertight and solid.volume > 0 and solid.extents == pytest.approx(shown, abs=0.06)
    with pytest.raises(RuntimeError, match="largest thickness that works"):
        bpy.ops.quadfold.export_stl(filepath=str(tmp_path / "thick.stl"), thickness=1)


def test_an_edited_mesh_is_not_taken_for_what_was_written(tmp_path, capfd):
    obj = add("miura", (1, 1))
    for edited in (False, True):
        obj.data.vertices[0].co.z += edited
        bpy.ops.quadfold.export_stl(filepath=str(tmp_path / "sheet.stl"))
        assert ("not its mesh" in "".join(capfd.readouterr())) == edited


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("missing/sheet.stl", {}, "missing"),
        ("", {"filepath": ""}, "no name"),
        ("sheet.stl", {"thickness": float("nan")}, "nan"),
        ("sheet.stl", {"size": -5}, "-5"),
    ],
)
def test_a_refused_export_gives_one_message_and_writes_nothing(tmp_path, name, settings, message):
    add("miura", (2, 2))
    with pytest.raises(RuntimeError, match=f"(?i){message}") as refusal:
        bpy.ops.quadfold.export_stl(
            **{"filepath": str(tmp_path / name), "size": 100, "thickness": 1} | settings
        )
    assert "Traceback" not in str(refusal.value) and not list(tmp_path.iterdir())
