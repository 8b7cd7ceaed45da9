import pytest

from extension.quadfold_addon.features.proportions import ProportionsPanel
from tests.addon.harness import add, drawn_text


def test_a_carton_s_sides_can_be_changed():
    obj = add("carton")
    assert "Height" in drawn_text(ProportionsPanel) and "Rings" not in drawn_text(ProportionsPanel)
    obj.quadfold_proportions.width = 1.5
    base = max(obj.data.polygons, key=lambda face: face.area)
    sides = sorted((obj.data.vertices[a].co - obj.data.vertices[b].co).length for a, b in base.edge_keys)
    assert sides[-1] / sides[0] == pytest.approx(3 / 1.5, rel=1e-4)
