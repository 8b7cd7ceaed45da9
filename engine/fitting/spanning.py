"""Grids that reach past a target's outline on every side, for a sheet that will be trimmed to it."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.legendre import legder, leggauss, legvander

from ..base.arrays import Floats, dot, normalised
from .charts import Chart, Plane
from .guide import Guide

_SAMPLES, _TERMS = 5000, 13
# The weights of the third and second derivatives, which carry the surface on past its border.
_FAIRING = {3: 1e-7, 2: 1e-7}
# Directions of the grid that differ by less than this, in radians, are one.
_DISTINCT = np.radians(12)


def spanning_guides(chart: Chart, margin: float, most: int) -> list[Guide]:
    """Return up to `most` smooth surfaces that take in the chart and a `margin`, in different directions."""
    faces, weights = chart.surface.spots(_SAMPLES)
    points, places = (
        chart.surface.at(faces, weights),
        (weights * chart.places[chart.surface.triangles[faces]]).sum(axis=1),
    )
    guides = []
    for heading in headings(chart, points, places, chart.surface.normals[faces])[:most]:
        turned, whole = (
            np.column_stack([z.real, z.imag]) for z in (places / heading, chart.places / heading)
        )
        low, high = whole.min(axis=0) - margin, whole.max(axis=0) + margin
        guides.append(_faired((2 * turned - low - high) / (high - low), points, (high - low) / 2))
    return guides


def headings(chart: Chart, points: Floats, places: Plane, normals: Floats) -> list[complex]:
    """Return directions for a grid in the chart: of the tightest box, of principal curvature, and between."""
    turns = np.exp(1j * np.linspace(0, np.pi / 2, 180, endpoint=False))
    boxes = places[::4, None] / turns
    tight = complex(turns[np.argmin(np.ptp(boxes.real, axis=0) * np.ptp(boxes.imag, axis=0))])
    # The mean shape operator, from how the normal changes with the place.
    linear = np.column_stack([places.real, places.imag, np.ones(len(places))])
    tangents, turning = (np.linalg.lstsq(linear, values, rcond=None)[0][:2] for values in (points, normals))
    shape = dot(normalised(tangents)[:, None], turning)
    bias = complex(shape[0, 0] - shape[1, 1], shape[0, 1] + shape[1, 0])
    principal = complex(np.exp(0.5j * np.angle(bias))) if abs(bias) > 0.15 else tight
    found: list[complex] = []
    for heading in (principal, tight, tight * np.exp(0.25j * np.pi)):
        if all(abs(np.angle((heading / other) ** 4)) > 4 * _DISTINCT for other in found):
            found.append(complex(heading))
    return found


def _faired(places: Floats, points: Floats, halves: Floats) -> Guide:
    """Return the series through `points` at `places` in the square from -1 to 1: a smoothing spline."""
    first, second = (legvander(axis, _TERMS - 1) for axis in places.T)
    terms = (first[:, :, None] * second[:, None]).reshape(len(places), -1)
    nodes, weights = leggauss(_TERMS)

    def energy(order: int, half: float) -> Floats:
        values = legvander(nodes, _TERMS - 1 - order) @ legder(np.eye(_TERMS), order) / half**order
        return np.asarray(values.T @ (weights[:, None] / 2 * values))

    fairness = sum(
        weight * np.kron(energy(k, halves[0]), energy(order - k, halves[1]))
        for order, weight in _FAIRING.items()
        for k in range(order + 1)
    )
    series = np.linalg.solve(terms.T @ terms / len(places) + fairness, terms.T @ points / len(places))
    return Guide(series.reshape(_TERMS, _TERMS, 3))
