"""The closed shapes of an SVG file, as an outline to trim to."""

import numpy as np
import pytest
import shapely

from quadfold.base.errors import QuadfoldError
from quadfold.importing.outline_file import read_outline
from tests.engine.importing.patterns import line, page

SHAPES = {
    "circle": ('<circle cx="5" cy="5" r="2" fill="teal"/>', [4 * np.pi]),
    "scaled ellipse": ('<ellipse rx="2" ry="1" transform="rotate(30) scale(3)"/>', [18 * np.pi]),
    "rounded rectangle": ('<rect width="10" height="6" rx="2"/>', [44 + 4 * np.pi]),
    "parabola": ('<path d="M0 0Q1 3 2 0Z"/>', [2]),
    "one curve": ('<path d="M0 0C10 0 0 10 0 0"/>', [15]),
    "with a hole": ('<path d="M0 0H4V4H0Z M1 1H2V2H1Z"/>', [16, 1]),
    "touching": ('<path d="M0 0H1V1H0Z M1 1H3V3H1Z"/>', [1, 4]),
    "loose lines": (line(0, 0, 4, 0) + line(0, 0, 0, 3) + line(4, 0, 0, 3), [6]),
    "copies": ('<defs><polygon id="t" points="0,0 2,0 0,1"/></defs><use href="#t" x="7"/>', [1]),
    "hidden": ('<rect width="1" height="2"/><circle r="9" display="none"/><circle r="9" fill="none"/>', [2]),
}


@pytest.mark.parametrize("name", SHAPES)
def test_each_closed_shape_is_a_loop_of_its_own_area(name):
    body, areas = SHAPES[name]
    loops, notes = read_outline(page(body))
    assert [shapely.Polygon(loop).area for loop in loops] == pytest.approx(areas, rel=5e-4)
    assert all(len(np.unique(loop, axis=0)) == len(loop) for loop in loops)
    assert not notes


def test_the_y_axis_points_up_and_text_is_noted():
    loops, notes = read_outline(page('<polygon points="0,1 2,1 0,5"/><text>A</text>'))
    assert loops[0].tolist() == [[0, -1], [2, -1], [0, -5]]
    assert "1 text or image" in notes[0]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<path d="M1 2H4V4"/>', r"open: the <path> on line 2 ends at \(1, 2\)"),
        ("", "no shapes"),
        ("<text>A</text>", "Convert its text"),
    ],
)
def test_what_is_no_outline_is_refused(body, cause):
    with pytest.raises(QuadfoldError, match=cause):
        read_outline(page(body))
