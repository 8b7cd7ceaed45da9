"""What makes a grid of flat panels flexible, family by family, and the design that such a grid is.

A rule gives residuals that vanish on its family. Once they nearly do, the family's own construction
makes the sheet again from a few of its lines, so that it is exact to rounding.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from ..base.arrays import Bools, Floats, normalised, tiled
from ..base.rotations import kabsch_fit
from ..design.design import Design, build_design
from ..design.unit_kind import defining_inputs
from ..folding.construct import measure_lengths, measure_state
from ..folding.poses import fold
from ..hedra.net import dot
from ..kinematics.motion import LockedError, motion_through
from ..kinematics.network import edge_numbers
from ..sheet.grid import Spine
from ..sheet.lengths import length_matrix
from ..solving.continuation import branches_for, equations_for
from ..solving.unit import Unit, corners_of, network_of
from ..stitching.stitcher import stitch
from .terms import Edges, Term


class Rule(Protocol):
    def start(self, edges: Edges) -> Floats:
        """Return a first guess at the unknowns that belong to the whole sheet."""

    def terms(self, edges: Edges, shared: Floats) -> list[Term]: ...

    def design(self, vertices: Floats, shared: Floats) -> Design:
        """Return the design whose pose is `vertices`, where they stand."""


@dataclass(frozen=True)
class Voss:
    """A V-hedron has equal opposite sectors. In an `anti`-V-hedron they add up to a half turn."""

    anti: bool

    def start(self, edges: Edges) -> Floats:
        return np.zeros(0)

    def terms(self, edges: Edges, shared: Floats) -> list[Term]:
        grid, sign = edges.grid, 1.0 if self.anti else -1.0
        e, n, w, s = edges.directions[grid.spokes.T]
        terms = [
            edges.by_directions(dot(e, a) + sign * dot(w, b), grid.spokes, np.stack(slopes, axis=1))
            for a, b, slopes in ((n, s, (n, e, sign * s, sign * w)), (s, n, (s, sign * w, sign * n, e)))
        ]
        # The construction trims the border parallel to the creases next to it.
        outer = np.append(grid.along[[0, -1]], grid.down[:, [0, -1]])
        pairs = np.column_stack([outer, np.append(grid.along[[1, -2]], grid.down[:, [1, -2]])])
        gaps = edges.directions[pairs[:, 0]] - edges.directions[pairs[:, 1]]
        for axis in np.eye(3):
            terms.append(edges.by_directions(gaps @ axis, pairs, np.tile([axis, -axis], (len(pairs), 1, 1))))
        return terms

    def design(self, vertices: Floats, shared: Floats) -> Design:
        i, j = ((count - 1) // 2 for count in vertices.shape[:2])
        inputs = {"construction": "curves", "vertices": "anti-isogram" if self.anti else "isogram"}
        return build_design("v-hedron", {**inputs, "row": vertices[i], "column": vertices[:, j]})


class Trapezoidal:
    """A T-hedron's rows lie in planes square to an axis, and its columns in planes along it.

    It is `developable` if each column is mirrored in the plane of every row that it crosses. The
    shared unknowns are the axis, and then the heading of each column's plane.
    """

    def __init__(self, *, developable: bool = False) -> None:
        self.developable = developable

    def start(self, edges: Edges) -> Floats:
        along = edges.directions[edges.grid.along.ravel()]
        axes = np.linalg.eigh(along.T @ along)[1].T
        self._level = axes[1:]
        plan = edges.directions[edges.grid.down] @ (axes[1] + 1j * axes[2])
        return np.append(axes[0], np.angle((plan**2).sum(axis=0)) / 2)

    def terms(self, edges: Edges, shared: Floats) -> list[Term]:
        grid, axis, headings = edges.grid, shared[:3], shared[3:]

        def by_axis(slopes: Floats) -> Floats:
            return np.pad(slopes, ((0, 0), (0, len(headings))))

        rows, columns = grid.along.reshape(-1, 1), grid.down.reshape(-1, 1)
        along, down = edges.directions[rows[:, 0]], edges.directions[columns[:, 0]]
        line = np.arange(len(down)) % len(headings)
        cosine, sine = np.cos(headings)[line], np.sin(headings)[line]
        ahead, aside = (np.column_stack(pair) @ self._level for pair in ((cosine, sine), (-sine, cosine)))
        normals, turning = np.cross(axis, ahead), by_axis(np.cross(ahead, down))
        turning[np.arange(len(down)), 3 + line] = dot(np.cross(axis, aside), down)
        terms = [
            edges.by_directions(along @ axis, rows, np.tile(axis, (len(rows), 1, 1)), by_axis(along)),
            edges.by_directions(dot(down, normals), columns, normals[:, None], turning),
            Term.of_shared(np.array([axis @ axis - 1]), by_axis(2 * axis[None])) * np.sqrt(len(rows)),
        ]
        if self.developable:
            pairs = np.column_stack([grid.down[:-1].ravel(), grid.down[1:].ravel()])
            both = edges.directions[pairs].sum(axis=1)
            slopes = np.tile(axis, (len(pairs), 2, 1))
            terms.append(edges.by_directions(both @ axis, pairs, slopes, by_axis(both)))
        return terms

    def design(self, vertices: Floats, shared: Floats) -> Design:
        middle, z = len(vertices) // 2, normalised(shared[:3])
        y = normalised(np.cross(z, np.eye(3)[np.abs(z).argmin()]))
        placement = np.eye(4)
        placement[:3] = np.column_stack([np.cross(y, z), y, z, vertices[middle].mean(axis=0)])
        local = (vertices - placement[:3, 3]) @ placement[:3, :3]
        # Seen along the axis, every column is the same profile, turned and stretched.
        plan = local[..., 0] + 1j * local[..., 1]
        offsets = plan - plan[middle]
        reach = offsets[np.abs(offsets[:, 0]).argmax()]
        runs = (offsets[:, 0] / reach[0]).real * abs(reach[0])
        profile = np.column_stack([runs, local[..., 2].mean(axis=1)])
        trajectory, planes = local[middle, :, :2].copy(), np.unwrap(np.angle(reach)).tolist()
        inputs = {"profile": profile, "trajectory": trajectory, "planes": planes, "placement": placement}
        if self.developable:
            run, rise = profile[1] - profile[0]
            inputs |= {"developable": True, "profile_pleat": float(np.arctan(rise / abs(run)))}
        return build_design("t-hedron", inputs)


@dataclass(frozen=True, eq=False)
class Repeating:
    """Every panel has the corners of a unit that solves the equations of the family of `unit`."""

    unit: Unit

    @cached_property
    def _branches(self) -> Bools:
        return branches_for(equations_for(self.unit), self.unit)

    def start(self, edges: Edges) -> Floats:
        return equations_for(self.unit).coordinates(self.unit.sector_angles)

    def terms(self, edges: Edges, shared: Floats) -> list[Term]:
        equations, shape = equations_for(self.unit), (len(edges.grid.down), edges.grid.along.shape[1])
        numbers = np.arange(self.unit.sector_angles.size).reshape(self.unit.sector_angles.shape)
        which, angles = tiled(corners_of(numbers), *shape).reshape(-1, 4), equations.angles(shared)
        slopes = (np.sin(angles)[:, None] * equations.basis)[which.ravel()]
        return [
            edges.corner_misses(np.cos(angles)[which], slice(None), slopes),
            Term.of_shared(*equations.linearised(shared, self._branches)) * np.sqrt(len(which)),
        ]

    def design(self, vertices: Floats, shared: Floats) -> Design:
        equations, (p, q) = equations_for(self.unit), self.unit.shape
        rows, columns = len(vertices) - 1, vertices.shape[1] - 1
        y, solved = equations.newton(shared, self._branches)
        if not solved:
            raise LockedError(f"No {self.unit.family} unit has this shape.")
        angles = equations.sector_angles(y)
        spine = Spine(rows // p // 2 * p, columns // q // 2 * q)
        # The first row and column of edges may be border, so their folds are read one period further on.
        i, j = spine.row + np.roll(np.arange(p) + 1, 1), spine.column + np.roll(np.arange(q) + 1, 1)
        along, down = edge_numbers(rows, columns)
        state = measure_state(vertices)[np.append(along[i][:, j], down[i][:, j])]
        motion = motion_through(network_of(angles), state, self.unit.motion.driver)
        angle = float(np.clip(state[motion.driver], *motion.range))
        unit = replace(self.unit, sector_angles=angles, motion=motion, rest=angle)
        # Marching would amplify an error in the spine, so all of the lengths have a say in it.
        matrix = length_matrix(corners_of(angles), rows, columns, spine)
        lengths = np.linalg.lstsq(matrix, np.append(*measure_lengths(vertices)), rcond=None)[0].tolist()
        stitching = {
            "units": [rows // p, columns // q],
            "lengths": lengths[:columns],
            "column_lengths": lengths[columns:],
        }
        sheet = stitch(unit, **stitching)
        placement = kabsch_fit(fold(sheet, angle).vertices.reshape(-1, 3), vertices.reshape(-1, 3))
        inputs = {**defining_inputs(unit), "rest": angle, **stitching}
        return Design(sheet.replace(placement=placement), angle, "unit", inputs)
