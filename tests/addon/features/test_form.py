import numpy as np
import pytest

from extension.quadfold_addon.ui import design_properties
from tests.addon.harness import add, evaluated_points


def extent(obj):
    return np.ptp(evaluated_points(obj), axis=0)


def test_dragging_the_units_keeps_a_curved_sheets_form_unless_that_is_turned_off():
    obj = add("isogram-deltoid2")
    before, bend = extent(obj), obj.quadfold_form.bend
    for rows in (7, 9, 14):
        obj.quadfold_form.units = rows, 8
    assert len(obj.data.polygons) == 29 * 33
    assert extent(obj) == pytest.approx(before, abs=0.06 * before.max())
    assert obj.quadfold_form.bend == pytest.approx(bend, abs=0.02)
    obj.quadfold_form.keep = False
    obj.quadfold_form.units = 21, 8
    assert obj.quadfold_form.bend > 1.4 * bend


def test_a_flat_sheet_just_gains_units_and_a_refusal_keeps_the_sheet():
    obj = add("miura", (4, 4))
    obj.quadfold_form.units = 4, 8
    assert extent(obj)[0] > 1.5 * extent(obj)[1]
    obj.quadfold_form.units = 4000, 8000
    assert tuple(obj.quadfold_form.units) == (4, 8)
    assert "limit" in design_properties.refusal(obj)
