"""Cut files from Blender, against the mesh that the viewport shows."""

import csv
import types
from collections import Counter
from xml.etree import ElementTree

import bpy
import numpy as np
import pytest

from extension import engine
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


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ({"material": "BOARD"}, {"thickness": 3}),
        (
            {"material": "BOARD", "joints": "RANGE", "fold_range": (0.5, 1)},
            {"thickness": 3, "fold_range": (0.5, 1)},
        ),
        ({"material": "METAL", "k_factor": 0.25}, {"thickness": 3, "bend_radius": 3, "k_factor": 0.25}),
        ({"creases": "PERFORATED", "back": True}, {"creases": "perforated", "back": True}),
        (
            {"parts": "TILES", "labels": "TEXT", "guide": True},
            {"layout": "tiles", "labels": "text", "guide": True},
        ),
        ({"creases": "AUTO"}, {"creases": "solid"}),
        ({}, {}),
    ],
)
def test_the_dialog_writes_what_the_engine_does(settings, options, tmp_path):
    obj = add("miura", (1, 1))
    (tmp_path / "dialog").mkdir()
    paths = cut(tmp_path / "dialog", "a.svg", size=400, **settings).paths
    expected = sorted(engine.export(sheets.read(obj), tmp_path / "a.svg", size=400, **options).paths)
    assert [path.name for path in paths] == [path.name for path in expected]
    for ours, theirs in zip(paths, expected, strict=True):
        if ours.suffix == ".svg":
            assert contents(ours) == contents(theirs)
    last = bpy.context.window_manager.operator_properties_last(ExportCutting.bl_idname)
    last.material = settings.get("material", "PAPER")
    assert ("thickness" in str(draw_operator(ExportCutting))) == ("material" in settings)
    last.material = "PAPER"


def contents(path):
    """Return an SVG's words, and how many lines of each style it has."""
    items = list(ElementTree.parse(path).iter())
    styles = [
        (item.tag, *(name for name in item.attrib if name[0] in "os"), item.get("stroke")) for item in items
    ]
    return sorted(item.text or "" for item in items), Counter(styles)


def test_a_mirrored_sheet_is_mitred_for_its_pose(tmp_path):
    add("eggbox", (1, 1)).scale = -1, 1, 1
    (path,) = cut(tmp_path, "a.svg", size=400, material="BOARD", joints="MITRED").paths
    assert "mitred for -80.2°" in path.read_text()


def test_a_curved_crease_is_one_line(tmp_path):
    obj = add("curved-creases")
    (path,) = cut(tmp_path, "a.svg", size=300).paths
    assert path.read_text().count("<polyline") == min(sheets.read(obj).sheet.shape) - 1


def test_a_pattern_can_be_fitted_to_the_stock(tmp_path):
    add("miura", (2, 3))
    (page,) = pages_of(cut(tmp_path, "a.pdf", sizing="FIT", stock="A4", creases="AUTO"))
    assert 0.95 < (np.ptp(page.lines["cut"][0], axis=0) / (287, 194)).max() < 1.001
