"""Each coupling formula, the solver's and the paper's, against vertices folded in space."""

import itertools
from functools import cache

import numpy as np
import pytest
from numpy import cos, pi, sin, tan
from scipy.optimize import approx_fprime

from quadfold.analysis.vertices import _turning_points
from quadfold.solving.equations import Equations, _biquadratic, _row_closure
from quadfold.solving.families import VERTEX_TYPES, Family, conic_gaps
from tests.engine.space_vertex import poses

VERTEX = {
    "isogram": lambda a, b: (a, b, a, b),
    "antiisogram": lambda a, b: (a, b, pi - a, pi - b),
    "deltoid1": lambda a, b: (a, b, b, a),
    "antideltoid1": lambda a, b: (a, b, pi - b, pi - a),
    "deltoid2": lambda a, g: (a, a, g, g),
    "antideltoid2": lambda a, g: (a, pi - a, g, pi - g),
    "conic1": lambda a, b, g: (a, b, g, a + g - b),
    "conic2": lambda a, b, g: (a, b, g, b + g - a),
    "conic3": lambda a, b, g: (a, b, g, a + b - g),
    "conic4": lambda a, b, g: (a, b, g, 2 * pi - a - b - g),
    "elliptic": lambda a, b, g, d: (a, b, g, d),
}
NORTH_EAST_FIRST = [2, 3, 0, 1]


def against_conjugates(vertex, *places):
    sectors = np.array(vertex)[list(places)]
    return np.prod(sin(sectors) / sin(sum(vertex) / 2 - sectors))


def linear_invariants(kind, vertex):
    """Return what the paper asks two linearly coupled vertices to share."""
    a, b, g, d = vertex
    if kind.endswith("deltoid1"):
        return [np.arctan(tan(a) / tan(b))]
    if kind.endswith("deltoid2"):
        return [sin(b) / sin(g)]
    if kind == "elliptic":
        return [against_conjugates(vertex, *places) for places in ((0, 1), (2, 3), (0, 2))]
    return [sin(d) / sin(a), sin(b) / sin(g)] if "conic" in kind else [0.0]


@cache
def pairs(kind, invariants=linear_invariants, count=4):
    """Return random (upper, lower) vertices that share their `invariants` and a range of folds."""
    random, make, found = np.random.default_rng(1), VERTEX[kind], []
    for _ in range(300):
        upper, (first, *rest) = random.uniform(0.6, 2.5, (2, make.__code__.co_argcount))
        upper = np.array(make(*upper))

        def misfit(rest, first=first, upper=upper):
            return np.subtract(invariants(kind, make(first, *rest)), invariants(kind, upper))

        for _ in range(9):
            slopes = np.atleast_2d(approx_fprime(rest, misfit))
            rest = rest - np.linalg.lstsq(slopes, misfit(rest), rcond=None)[0].clip(-0.3, 0.3)
        pair = np.array([upper, make(first, *rest)])
        is_valid = np.abs(misfit(rest)).max() < 1e-14 and np.abs(pair - pi / 2).max() < 1.3
        if is_valid and min(poses(*pair).shape[1], poses(*pair[:, ::-1]).shape[1]) > 3:
            found.append(pair)
        if len(found) == count:
            return found
    raise AssertionError(f"Too few coupled {kind} vertices were found")


def steady_ratios(upper, lower, crease):
    """Return the ratios of tan(ρ/2), lower over upper, that hold in every pose with x shared."""
    above, below = tan(poses(upper, lower)[..., crease] / 2)
    with np.errstate(all="ignore"):
        ratios = (below[:, :, None] / above[:, None]).reshape(-1, 4)
    return [r for r in ratios[0] if 1e-6 < abs(r) < 1e6 and np.isclose(ratios, r, 1e-8, 0).any(axis=1).all()]


def space_ratios(upper, lower):
    """Return the steady ratios of y and w across x, and of y and w across z."""
    return [
        *(steady_ratios(upper, lower, crease) for crease in (1, 3)),
        *(steady_ratios(upper[::-1], lower[::-1], crease) for crease in (1, 3)),
    ]


def holds(ratio, steady):
    return bool(np.isclose(steady, ratio, 1e-8, 0).any())


def solver_couplings(kind, pair, branches=(False, False)):
    equations = Equations(Family("pair", (VERTEX_TYPES[kind],) * 2))
    sectors = np.repeat(pair[:, None], 2, axis=1).ravel()[equations._sectors]
    ratios, misfits = equations._couplings(sectors, np.repeat(np.array(branches)[:, None], 2, axis=1))
    return [*ratios[0, 0], *1 / ratios[1, 0]], np.abs(misfits).max()


@pytest.mark.parametrize("kind", VERTEX)
def test_a_type_meets_its_conic_identities_and_no_others(kind):
    met = np.flatnonzero(conic_gaps(pairs(kind)[0][0]) < 1e-12) + 1
    assert tuple(met) == VERTEX_TYPES[kind].conics


@pytest.mark.parametrize("kind", VERTEX)
def test_the_solvers_ratios_hold_in_space(kind):
    choices = list(itertools.product((False, True), repeat=2)) if kind == "antiisogram" else [(False, False)]
    for pair in pairs(kind):
        steady = space_ratios(*pair)
        found = [solver_couplings(kind, pair, branches) for branches in choices]
        assert len({round(ratios[0], 6) for ratios, _ in found}) == len(choices)
        for ratios, misfit in found:
            assert misfit < 1e-10
            assert all(map(holds, ratios, steady))


@pytest.mark.parametrize("kind", [kind for kind in VERTEX if "isogram" not in kind])
def test_vertices_that_are_not_linearly_coupled_are_told_apart(kind):
    (upper, lower), make = pairs(kind)[0], VERTEX[kind]
    free = lower[[0, 2]] if kind.endswith("deltoid2") else lower[: make.__code__.co_argcount]
    lower = np.array(make(free[0] + 0.03, *free[1:]))
    assert not steady_ratios(upper, lower, 1)
    assert solver_couplings(kind, np.array([upper, lower]))[1] > 1e-4


@pytest.mark.parametrize("kind", VERTEX)
def test_any_vertex_is_linearly_coupled_to_its_supplement(kind):
    vertex = pairs(kind)[0][0]
    assert all(holds(-1, steady) for steady in space_ratios(vertex, pi - vertex))


@pytest.mark.parametrize("kind", VERTEX)
def test_the_biquadratic_and_the_map_along_a_row_hold_in_space(kind):
    vertex = pairs(kind)[0][0]
    x, y, _, w = np.moveaxis(poses(vertex)[0], -1, 0)
    sectors = vertex[NORTH_EAST_FIRST]
    # Multiplied through by cosines, so that a crease may be folded right over.
    (su, sv), (cu, cv) = sin([x / 2, y / 2]), cos([x / 2, y / 2])
    terms = np.stack([su * sv, cu * sv, su * cv, cu * cv], axis=-1) ** 2 @ _biquadratic(sectors)[:, 3]
    assert (
        np.abs(terms - 4 * su * sv * cu * cv).max() < 1e-11
        or np.abs(terms + 4 * su * sv * cu * cv).max() < 1e-11
    )
    growth, shift = _row_closure(sectors[None])
    assert np.abs((growth + 1) * (cos(w) + shift) - cos(y)).max() < 1e-11


def printed_ratios(kind, upper, lower):
    """Return the paper's four ratios, with its two misprints mended."""

    def ratio(term):
        return term(*lower) / term(*upper)

    def root(term, side):
        return np.sign(ratio(side)) * np.sqrt(ratio(term))

    if kind == "isogram":
        return [ratio(lambda a, b, g, d: cos((a + b) / 2) / cos((a - b) / 2))] * 4
    if kind.endswith("deltoid1"):
        return (cos(lower) / cos(upper))[[1, 0, 1, 0]] ** (1 if kind == "deltoid1" else -1)
    if kind.endswith("deltoid2"):
        return [root(lambda a, b, g, d: sin(b + g) / sin(b - g), lambda a, b, g, d: pi - b - g)] * 4
    if kind == "conic4":
        amplitudes = (
            lambda *v, k=k: (sin(v[1]) * sin(v[2]) / sin(v[0]) / sin(v[3])) ** k - 1 for k in (1, -1)
        )
        return [1 / root(term, lambda a, b, g, d: a - b + g - d) for term in amplitudes] * 2
    amplitudes = (lambda *v, at=at: against_conjugates(v, *at) - 1 for at in ((1, 2), (0, 3)))
    return [root(term, lambda *v: 2 * pi - sum(v)) for term in amplitudes] * 2


@pytest.mark.parametrize("kind", [kind for kind in VERTEX if kind not in ("antiisogram", "conic2", "conic3")])
def test_the_papers_ratios_hold_in_space_once_mended(kind):
    for pair in pairs(kind):
        assert all(map(holds, printed_ratios(kind, *pair), space_ratios(*pair)))


def test_the_last_three_ratios_of_anti_deltoid_2_are_misprinted():
    for upper, lower in pairs("antideltoid2"):
        printed = (cos(upper) / cos(lower))[[0, 1, 0]]
        assert not any(map(holds, printed, space_ratios(upper, lower)[1:]))


def test_the_sign_of_two_ratios_of_conic_4_is_misprinted():
    # With π + σ, as printed, these two would always be positive.
    assert any(max(space_ratios(*pair)[1] + space_ratios(*pair)[2]) < 0 for pair in pairs("conic4", count=8))


def conic_amplitude(kind, vertex):
    a, b, g, d = sin(vertex)
    return [a * b / (g * d), *([against_conjugates(vertex, 0, 1, 2, 3)] if kind == "elliptic" else [])]


def elliptic_amplitude(kind, vertex):
    return [against_conjugates(vertex, 0, 1), against_conjugates(vertex, 0, 1, 2, 3)]


def turning_points_in_space(vertex):
    """Return sin²(x/2) where z would lie flat or be folded right over, which is where x turns back."""
    x, _, z, _ = poses(vertex)[0, :, 0].T
    return np.sort(np.polyval(np.polyfit(cos(z), sin(x / 2) ** 2, 1), [1, -1]))


@pytest.mark.parametrize("kind", ["conic1", "conic2", "conic3", "conic4", "elliptic"])
def test_equimodular_vertices_turn_back_together(kind):
    for pair in pairs(kind, elliptic_amplitude if kind == "elliptic" else conic_amplitude, 2):
        in_space = [turning_points_in_space(vertex) for vertex in pair]
        assert np.allclose(_turning_points(pair[:, NORTH_EAST_FIRST], 3), in_space, atol=1e-9)
        assert np.allclose(*in_space, atol=1e-8)


def test_the_conic_amplitude_that_is_printed_for_elliptic_vertices_is_not_enough():
    upper = np.radians([80, 65, 105, 125])
    lower = np.radians([80, 115, 75, 125])
    assert np.allclose(conic_amplitude("elliptic", upper), conic_amplitude("elliptic", lower))
    assert not np.allclose(turning_points_in_space(upper), turning_points_in_space(lower), atol=0.01)
