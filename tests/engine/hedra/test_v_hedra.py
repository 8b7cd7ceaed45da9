"""V-hedra, anti-V-hedra, hybrids and the helicoid, judged from their vertices."""

import numpy as np
import pytest

from quadfold import load
from quadfold.base.errors import QuadfoldError
from quadfold.folding.construct import sheet_from_vertices
from quadfold.hedra import helicoid, voss
from tests.engine.oracle import assert_folds_rigidly, rigid_distance

TYPES = {"isogram": [False] * 6, "anti": [True] * 6, "hybrid": [False, True, True, False, False, True]}


def sectors(vertices):
    """Return the NE, NW, SW and SE sector of each inner vertex."""
    ends = [vertices[1:-1, 2:], vertices[:-2, 1:-1], vertices[1:-1, :-2], vertices[2:, 1:-1]]
    spokes = np.stack(ends, axis=2) - vertices[1:-1, 1:-1, None]
    spokes /= np.linalg.norm(spokes, axis=-1, keepdims=True)
    return np.arccos((spokes * np.roll(spokes, -1, axis=2)).sum(axis=-1))


def boundary(anti, seed=0):
    """Return a rough zigzag row of 8 creases and column of 7."""
    rng = np.random.default_rng(seed)
    across = np.column_stack([np.ones(8), np.zeros(8), 0.8 * (-1) ** np.arange(8)])
    sideways, upwards = (np.cumprod(np.append(1, np.where(f, -1, 1))) for f in (anti, np.logical_not(anti)))
    down = np.column_stack([0.5 * sideways, -np.ones(7), 0.6 * upwards])
    steps = (edges + rng.uniform(-0.015, 0.015, edges.shape) for edges in (across, down))
    return [np.vstack([np.zeros(3), np.cumsum(edges, axis=0)]) for edges in steps]


@pytest.mark.parametrize("at", [(1, 1), (3, 4), (6, 2), (5, 7)])
@pytest.mark.parametrize("name", TYPES)
def test_two_curves_give_a_flexible_sheet_that_contains_them(name, at):
    anti = np.array(TYPES[name])
    row, column = boundary(anti)
    vertices = voss.from_curves(row, column, at, anti).vertices
    assert np.abs(vertices[at[0]] - row).max() < 1e-13
    assert rigid_distance(vertices[:, at[1]], column) < 1e-13
    angles = sectors(vertices)
    opposite = np.where(anti[:, None, None], np.pi - angles[..., 2:], angles[..., 2:])
    assert np.abs(angles[..., :2] - opposite).max() < 1e-12
    assert_folds_rigidly(sheet_from_vertices(vertices))


@pytest.mark.parametrize("at", [(1, 1), (3, 4), (6, 7)])
@pytest.mark.parametrize("name", TYPES)
def test_sector_angles_and_lengths_give_a_sheet_that_has_them(name, at):
    anti, (i, j) = np.array(TYPES[name]), at
    rng = np.random.default_rng(1)
    given = sectors(voss.from_curves(*boundary(anti), at, anti).vertices)[..., 1:3]
    given += rng.uniform(-0.005, 0.005, given.shape)
    across, down = rng.uniform(1, 1.2, 8), rng.uniform(1, 1.2, 7)
    sheets = [
        voss.from_angles(given[i - 1], given[:, j - 1], across, down, at, fold, anti) for fold in (1, 2)
    ]
    vertices = sheets[0].vertices
    found = sectors(vertices)[..., 1:3]
    assert np.abs(found[i - 1] - given[i - 1]).max() < 1e-12
    assert np.abs(found[:, j - 1] - given[:, j - 1]).max() < 1e-12
    assert np.allclose(np.linalg.norm(np.diff(vertices[i], axis=0), axis=1), across, rtol=1e-12)
    assert np.allclose(np.linalg.norm(np.diff(vertices[:, j], axis=0), axis=1), down, rtol=1e-12)
    # Two fold angles give two shapes of the same panels, which is what flexible means.
    assert np.abs(sectors(sheets[1].vertices) - sectors(vertices)).max() < 1e-11
    assert rigid_distance(sheets[1].vertices, vertices) > 0.5


def test_the_pseudosphere_is_a_k_hedron():
    i, j = np.indices((6, 6))
    normals, east, south = helicoid.pseudosphere(0.3 + (i + j) * np.arcsinh(np.tan(0.2)), 0.2 * (j - i))
    assert np.abs(np.diff(east, axis=0) - np.diff(south, axis=1)).max() < 1e-15
    for edges, ends in ((east, (normals[:, :-1], normals[:, 1:])), (south, (normals[:-1], normals[1:]))):
        assert np.allclose(np.linalg.norm(edges, axis=-1), np.sin(0.2), rtol=1e-13)
        assert np.abs([(edges * end).sum(axis=-1) for end in ends]).max() < 1e-15


def test_the_helicoid_lies_on_a_helicoid_and_folds():
    net = helicoid.helicoid(16, 2 * np.pi, 0.5, 3)
    sheet = sheet_from_vertices(net.vertices, net.present)
    x, y, z = net.vertices.reshape(-1, 3)[sheet.topology.vertices].T
    # On a right helicoid of pitch one, each point lies on the level ray at heading ±z.
    residuals = [
        np.linalg.svd(np.column_stack([x * s - y * c, x * c + y * s, s, c]))[1][-1]
        for s, c in ((np.sin(z), np.cos(z)), (-np.sin(z), np.cos(z)))
    ]
    assert min(residuals) < 1e-12
    assert np.ptp(z) > 5
    assert_folds_rigidly(sheet)


def test_curves_that_fix_no_sheet_are_refused_with_the_place():
    row, column = boundary(np.zeros(6, dtype=bool))
    straight, doubled = row.copy(), row.copy()
    straight[3], doubled[3] = (row[2] + row[4]) / 2, row[2]
    with pytest.raises(QuadfoldError, match="row is straight at point 4"):
        voss.from_curves(straight, column, (1, 1), np.zeros(6, dtype=bool))
    with pytest.raises(QuadfoldError, match="Points 3 and 4 of the row coincide"):
        voss.from_curves(doubled, column, (1, 1), np.zeros(6, dtype=bool))


def test_lines_cannot_cross_on_the_border():
    with pytest.raises(QuadfoldError, match="first number of at is 0"):
        load("v-hedron", units=(2, 2)).edit(construction="curves", at=[0, 1])
