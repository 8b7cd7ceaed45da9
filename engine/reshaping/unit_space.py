"""The posed units of one family, as a space to search in."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats
from ..kinematics.motion import ANY_ANGLE, Motion, motion_through
from ..kinematics.network import periodic_network
from ..solving.continuation import branches_for, equations_for, is_convex
from ..solving.unit import Unit, corners_of, network_of
from .lattice import Cell

# Radians. A unit whose vertices stay open by more has left its mode.
_CLOSES = 1e-8


@dataclass(frozen=True)
class Posed:
    """`coordinates` are those of the family's equations, and then the fold angle. `state` fixes the mode."""

    coordinates: Floats
    state: Floats

    def moved(self, step: Floats) -> Posed:
        return replace(self, coordinates=self.coordinates + step)


class UnitSpace:
    """The family of `unit` in its mode, around the `start` that has it folded to `angle`."""

    def __init__(self, unit: Unit, angle: float) -> None:
        self.unit, self.equations = unit, equations_for(unit)
        self._branches = branches_for(self.equations, unit)
        angles = self.equations.coordinates(unit.sector_angles)
        self._rank = len(angles) - len(self.equations.tangents(angles, self._branches))
        self.start = Posed(np.append(angles, angle), unit.motion.state(angle))

    def sector_angles(self, posed: Posed) -> Floats:
        return self.equations.sector_angles(posed.coordinates[:-1])

    def cell(self, posed: Posed) -> Cell:
        corners = corners_of(self.sector_angles(posed))
        motion = Motion(periodic_network(corners), self.unit.motion.driver, posed.state, ANY_ANGLE)
        return Cell(corners, motion, float(posed.coordinates[-1]))

    def tangents(self, posed: Posed) -> Floats:
        """Return the ways in which the coordinates can change, as orthonormal rows."""
        sectors = self.equations.tangents(posed.coordinates[:-1], self._branches)
        return np.vstack([np.pad(sectors, ((0, 0), (0, 1))), np.eye(len(posed.coordinates))[-1]])

    def projected(self, posed: Posed) -> tuple[Posed, Cell] | None:
        """Return the nearest unit of the family, unless there is none that folds in this mode."""
        angles, rank = posed.coordinates[:-1], self._rank
        # Off the family its dependent equations look independent, and a full Newton step would leap away.
        for _ in range(4 if rank else 0):
            residuals, jacobian = map(np.nan_to_num, self.equations.linearised(angles, self._branches))
            if np.abs(residuals).max() < 1e-13:
                break
            left, values, right = np.linalg.svd(jacobian, full_matrices=False)
            angles = angles - (residuals @ left / np.maximum(values, 1e-9))[:rank] @ right[:rank]
        angles, solved = self.equations.newton(angles, self._branches)
        posed = replace(posed, coordinates=np.append(angles, posed.coordinates[-1]))
        if not solved or not is_convex(self.sector_angles(posed)):
            return None
        with np.errstate(all="ignore"):
            cell = self.cell(posed)
        return (replace(posed, state=cell.state), cell) if cell.gap < _CLOSES else None

    def solved_unit(self, posed: Posed) -> Unit:
        """Return the unit with its whole motion, at rest in this pose."""
        angles = self.sector_angles(posed)
        motion = motion_through(network_of(angles), posed.state, self.unit.motion.driver)
        rest = float(np.clip(posed.coordinates[-1], *motion.range))
        return replace(self.unit, sector_angles=angles, motion=motion, rest=rest)
