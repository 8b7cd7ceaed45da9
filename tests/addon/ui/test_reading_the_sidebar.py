"""What the sidebar, the dialogs and the viewport tell an artist."""

import bpy
import numpy as np
import pytest
import trimesh

from extension.engine.base.errors import QuadfoldError
from extension.quadfold_addon.blender import versions
from extension.quadfold_addon.features.animation_export import writing
from extension.quadfold_addon.features.core import add as adding
from extension.quadfold_addon.features.core import crease_overlay
from extension.quadfold_addon.features.core.export_stl import ExportStl
from extension.quadfold_addon.features.core.panels import NotesPanel, SheetPanel
from extension.quadfold_addon.sheet import fold_nodes, repair, rig
from extension.quadfold_addon.ui import library
from tests.addon.harness import add, draw, draw_operator, drawn_text, edge_attribute, set_angle, viewport


def test_a_refusal_moves_no_field():
    obj = add("miura", (2, 2))
    before = len(draw(SheetPanel))
    obj.quadfold.size = -1
    assert len(draw(SheetPanel)) == before
    assert "Not changed" in drawn_text(SheetPanel) and "-1" in drawn_text(NotesPanel)


def test_the_first_panel_tells_of_collisions():
    obj = add("isogram-deltoid2", (2, 2))
    assert "collide" not in drawn_text(SheetPanel)
    obj.quadfold.units = (24, 2)  # which coils more than once round
    texts = []
    for angle in np.linspace(*rig.angle_limits(obj), 4):
        set_angle(obj, angle)
        texts.append(drawn_text(SheetPanel))
    assert any("Pink panels collide" in text for text in texts)


def test_playback_examines_the_mesh_once_and_still_shows_an_edit(monkeypatch):
    obj, examined, damage = add("miura", (2, 2)), [], repair.damage
    bpy.ops.quadfold.animate(avoid_collisions=False)
    monkeypatch.setattr(repair, "damage", lambda obj: examined.append(obj) or damage(obj))
    with viewport():
        bpy.ops.screen.animation_play()
        try:
            for frame in (2, 3, 4):
                bpy.context.scene.frame_set(frame)
                assert "25 panels" in drawn_text(SheetPanel)
            assert len(examined) == 1
            obj.quadfold.units = (3, 3)
            assert "49 panels" in drawn_text(SheetPanel) and tuple(obj.quadfold.units) == (3, 3)
        finally:
            bpy.ops.screen.animation_cancel()


def test_the_overlay_covers_mountains_in_red_and_valleys_in_blue():
    obj = add("miura", (2, 2))
    assert crease_overlay.lines(obj, bpy.context.evaluated_depsgraph_get()) == []
    versions.set_modifier_input(rig.modifier(obj), fold_nodes.SHOW_CREASES, True)
    lines = crease_overlay.lines(obj, bpy.context.evaluated_depsgraph_get())
    ends = {"mountain" if red > blue else "valley": len(points) for (red, _, blue, _), points in lines}
    # A six-sided tube has 18 edges.
    assert ends == {tag: 2 * 18 * edge_attribute(obj, tag, bool).sum() for tag in ("mountain", "valley")}


@pytest.mark.parametrize(("scale", "millimetres"), [(1, 2000), (0.3048, 2000), (0.01, 200), (0.001, 200)])
def test_a_new_sheet_suits_the_scene_s_units(scale, millimetres):
    bpy.context.scene.unit_settings.scale_length = scale
    assert adding.usual_size(bpy.context.scene) * scale * 1000 == pytest.approx(millimetres)


@pytest.mark.parametrize("sizing", ["SCENE", "FIT", "CUSTOM"])
def test_the_dialog_shows_the_size_that_it_writes(sizing, tmp_path):
    add("isogram-deltoid2", (2, 2), on_floor=True).rotation_euler.z = 0.5
    bpy.context.view_layer.update()
    settings = bpy.context.window_manager.operator_properties_last("quadfold.export_stl")
    settings.sizing, settings.size = sizing, 333
    try:
        (shown,) = (
            text for item in draw_operator(ExportStl) if "About" in (text := item.get("draw_string", ""))
        )
    finally:
        settings.property_unset("sizing")
        settings.property_unset("size")
    bpy.ops.quadfold.export_stl(filepath=str(tmp_path / "a.stl"), sizing=sizing, size=333, thickness=0)
    sides = [float(word.replace(",", "")) for word in shown.split()[1::2]]
    assert sides == pytest.approx(trimesh.load(tmp_path / "a.stl").extents, abs=0.51)


def test_a_format_that_this_blender_lacks_is_refused_in_words(monkeypatch, tmp_path):
    assert all(map(writing.is_available, writing.SUFFIXES))
    monkeypatch.setattr(writing, "is_available", lambda kind: kind != "ALEMBIC")
    with pytest.raises(QuadfoldError, match=r"without \.abc files. Export one of \.usdc"):
        next(writing.steps(bpy.context.scene, [add("miura", (1, 1))], tmp_path / "a.abc"))


def test_many_presets_of_one_s_own_fill_several_groups(monkeypatch, tmp_path):
    monkeypatch.setattr(library, "folder", lambda: tmp_path)
    for number in range(14):
        (tmp_path / f"{number}.json").touch()
    assert [len(library.groups()[title]) for title in ("Your Presets", "Your Presets 2")] == [12, 2]
