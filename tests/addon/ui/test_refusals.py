"""What any operator does with arguments or a scene that it cannot use."""

import bpy
import pytest

from extension.engine.composing import search
from extension.quadfold_addon.ui import design_properties
from tests.addon.harness import add, belongings


def contents(obj):
    counts = [len(getattr(bpy.data, kind)) for kind in ("objects", "actions", "materials", "scenes")]
    return counts, belongings(obj), obj.modifiers.keys(), obj["quadfold_design"], obj["fold_angle"]


def test_nan_in_any_number_is_refused_by_its_name():
    obj = add("miura", (1, 1))
    before, tried = contents(obj), set()
    for name in dir(bpy.ops.quadfold):
        operator = getattr(bpy.ops.quadfold, name)
        for setting in operator.get_rna_type().properties if operator.poll() else ():
            if setting.type == "FLOAT":
                value = [float("nan")] * setting.array_length or float("nan")
                with pytest.raises(RuntimeError) as refusal:
                    operator(**{setting.identifier: value})
                assert str(refusal.value).strip() == f'Error: "{setting.name}" is nan. Give a finite number.'
                tried.add(name)
    assert {"add", "thick_panels", "studio_shot", "export_cutting"} <= tried and contents(obj) == before


def test_panels_thicker_than_the_sheet_is_long_are_refused():
    obj = add("miura", (1, 1))
    with pytest.raises(RuntimeError, match="cannot be 3 thick on a sheet that is 2 long"):
        bpy.ops.quadfold.thick_panels(thickness=3)
    assert len(obj.modifiers) == 1


def test_a_refused_studio_shot_leaves_no_action_behind():
    obj = add("miura", (1, 1))
    obj.scale, bpy.context.scene.frame_end = (0, 0, 0), 3
    before = contents(obj)
    with pytest.raises(RuntimeError, match="nothing to frame"):
        bpy.ops.quadfold.studio_shot()
    assert contents(obj) == before


def test_edit_mode_is_refused_before_the_search_and_not_after_it(monkeypatch):
    def varying(*arguments):
        yield pytest.fail("The search began")

    monkeypatch.setattr(search, "varying", varying)
    add("miura", (1, 1))
    bpy.ops.object.mode_set(mode="EDIT")
    with pytest.raises(RuntimeError, match="not in Object Mode"):
        bpy.ops.quadfold.vary()


def test_a_setting_for_another_kind_of_sheet_says_so():
    obj = add("miura", (1, 1))
    obj.quadfold_hedra.vertices = "hybrid"
    assert "Only a V-hedron" in design_properties.refusal(obj)


def test_a_shared_design_gets_its_extension_and_needs_a_name(tmp_path):
    add("miura", (1, 1))
    bpy.ops.quadfold.export_preset(filepath=str(tmp_path / "mine"))
    with pytest.raises(RuntimeError, match="no name"):
        bpy.ops.quadfold.export_preset(filepath=f"{tmp_path}/")
    assert [path.name for path in tmp_path.iterdir()] == ["mine.json"]
