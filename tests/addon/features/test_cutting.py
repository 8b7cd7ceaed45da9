"""Cut files from Blender, against the mesh that the viewport shows."""

import csv
import types

import bpy
import numpy as np
import pytest

from extension.quadfold_addon.features.cutting import ExportCutting
from extension.quadfold_addon.sheet import sheets
from tests.addon.harness import add, belongings, draw_operator, evaluated_points
from tests.engine.cutting.cut_checks import check, check_packing, pages_of


def shown_in_millimetres(obj):
    bpy.context.view_layer.update()
    matrix = np.array(obj.matrix_world)
    points = 1000 * bpy.context.scene.unit_settings.scale_length * evaluated_points(obj) @ matrix[:3, :3].T
    return types.SimpleNamespace(points=points, sheet=sheets.stored(obj).sheet)


def cut(folder, name, **options):
    assert bpy.ops.quadfold.export_cutting(filepath=str(folder / name), **options) == {"FINISHED"}
    return types.SimpleNamespace(paths=sorted(folder.iterdir()))


@pytest.mark.parametrize(
    ("unit", "scale"), [(0.001, (150, 150, 150)), (1, (-0.1, 0.1, 0.1)), (0.0254, (-4, -4, -4))]
)
@pytest.mark.parametrize(("preset", "name"), [("miura", "a.dxf"), ("isogram-deltoid2", "a.pdf")])
def test_unit_scale_and_object_scale_give_the_size_and_the_handedness(preset, name, unit, scale, tmp_path):
    bpy.context.scene.unit_settings.scale_length = unit
    obj = add(preset, (2, 1))
    obj.scale, obj.rotation_euler, obj.location = scale, (0.3, 1.1, 2.0), (5, 6, 7)
    before = belongings(obj)
    check(cut(tmp_path, name), shown_in_millimetres(obj))
    assert belongings(obj) == before


def test_the_dialog_passes_on_its_settings(tmp_path):
    add("eggbox", (2, 2))
    options = {"size": 300, "parts": "PANELS", "stock": "CUSTOM", "stock_size": (240, 180), "margin": 8}
    exported = cut(tmp_path, "parts", file_format="SVG", kerf=0.5, tabs=5, labels="STROKES", **options)
    pages = pages_of(exported)
    assert exported.paths[1].name == "parts-02.svg"
    check_packing(pages, (240, 180), margin=8, gap=2.5)
    assert all(page.lines["labels"] and not page.texts for page in pages)
    assert any(page.creases() for page in pages)
    bpy.context.window_manager.operator_properties_last(ExportCutting.bl_idname).stock = "CUSTOM"
    assert "Width (mm)" in str(draw_operator(ExportCutting))


def test_the_schedule_is_in_millimetres(tmp_path):
    bpy.context.scene.unit_settings.scale_length = 0.5
    obj = add("eggbox", (1, 1))
    (path,) = cut(tmp_path, "table", file_format="CSV").paths
    area = sum(float(row["area_mm2"] or 0) for row in csv.DictReader(path.read_text().splitlines()))
    shown = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    assert area == pytest.approx(500**2 * sum(face.area for face in shown.polygons), rel=1e-5)


def test_what_cannot_be_cut_is_refused_with_its_cause(tmp_path):
    obj = add("miura", (1, 1))
    with pytest.raises(RuntimeError, match=r"does not fit on 297 × 210 mm.*a size of at most \d+mm"):
        cut(tmp_path, "a.pdf", stock="A4", size=900)
    obj.scale.x = 2
    with pytest.raises(RuntimeError, match="scaled unevenly"):
        cut(tmp_path, "a.svg")
    assert not list(tmp_path.iterdir())
