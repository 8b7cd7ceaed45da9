import numpy as np
import pytest

from tests.engine.oracle import motion_figures

PENTAGON = np.array([(np.cos(a), np.sin(a), 0) for a in np.arange(5) * 2 * np.pi / 5])
EDGES = [(k, (k + 1) % 5) for k in range(5)]


@pytest.mark.parametrize(("figure", "move"), [("stretch", (0.01, 0, 0)), ("warp", (0, 0, 0.01))])
def test_the_oracle_sees_a_fifth_corner_move(figure, move):
    moved = PENTAGON.copy()
    moved[4] += move
    assert motion_figures([PENTAGON, moved], [range(5)], EDGES, np.zeros((2, 5)))[figure] > 1e-3
    assert motion_figures([PENTAGON, PENTAGON], [range(5)], EDGES, np.zeros((2, 5)))[figure] == 0


def test_the_oracle_sees_a_star_as_crossed():
    assert motion_figures([PENTAGON] * 2, [[0, 2, 4, 1, 3]], EDGES, np.zeros((2, 5)))["crossed"] == 1
