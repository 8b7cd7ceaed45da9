"""A sheet as JSON values, with every digit, and checked to be a mechanism when it is read."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import Bools, Floats, tiled
from ..base.checks import number, whole, whole_pair
from ..base.errors import QuadfoldError
from ..base.tolerances import CLOSED
from ..folding.mechanism import Sheet
from ..kinematics.motion import Motion
from ..kinematics.network import Network, grid_network, periodic_network
from ..sheet.grid import MAX_PANELS, Spine, check_size, side_headings
from ..sheet.lengths import march, repeat_lengths
from ..sheet.topology import collapsed_edges, panel_sides


def write_sheet(sheet: Sheet) -> dict[str, Any]:
    motion = sheet.motion
    record = {
        "panels": sheet.shape,
        "period": sheet.period,
        "corner_angles": sheet.corner_angles.ravel().tolist(),
        "lengths": _write_lengths(sheet),
        "driver": motion.driver,
        "state": motion.seed.tolist(),
        "range": motion.range,
        "rest_angle": sheet.rest_angle,
        "absent": None if sheet.present is None else np.flatnonzero(~sheet.present).tolist(),
        "anchor": sheet.anchor,
        "placement": sheet.placement[:3].ravel().tolist(),
    }
    return {key: value for key, value in record.items() if value is not None}


def _write_lengths(sheet: Sheet) -> dict[str, Any]:
    """Return the fewest lengths that give back all the others."""
    along, down = sheet.row_lengths, sheet.column_lengths
    if sheet.period is not None:
        p, q = sheet.period
        if all((a[p:] == a[:-p]).all() and (a[:, q:] == a[:, :-q]).all() for a in (along, down)):
            return {
                "form": "period",
                "rows": along[:p, :q].ravel().tolist(),
                "columns": down[:p, :q].ravel().tolist(),
            }
        spine = sheet.spine or Spine(sheet.shape[0] // 2, sheet.shape[1] // 2)
        row, column = along[spine.row], down[:, spine.column]
        # Marching can amplify rounding, which differs between machines. Dividing by three stirs it.
        if np.abs(3 * march(sheet.corner_angles, row / 3, column / 3, spine)[0] / along - 1).max() < 1e-10:
            return {
                "form": "spine",
                "at": [spine.row, spine.column],
                "rows": row.tolist(),
                "columns": column.tolist(),
            }
    return {"form": "all", "rows": along.ravel().tolist(), "columns": down.ravel().tolist()}


def read_sheet(record: Any) -> Sheet:
    if not isinstance(record, dict) or not isinstance(record.get("lengths"), dict):
        raise QuadfoldError("Its sheet is missing.")
    shape = whole_pair(record.get("panels"), "panels", 1, (MAX_PANELS, MAX_PANELS))
    period = whole_pair(record["period"], "period", 1, shape) if "period" in record else None
    check_size(*shape, periodic=period is not None)
    angles = _array(record, "corner_angles", (*(period or shape), 4))
    present = _read_present(record, shape) if period is None else None
    real = angles if present is None else angles[present]
    if not ((real > 0) & (real < np.pi)).all() or np.abs(real.sum(axis=-1) - 2 * np.pi).max() > CLOSED:
        raise QuadfoldError("Its corner angles are not those of flat, convex panels.")
    along, down, spine = _read_lengths(record["lengths"], angles, shape, period is not None)
    _check_closed(angles, along, down, present, marched=spine is not None)
    network = (
        periodic_network(angles) if period else grid_network(angles, present, collapsed_edges(along, down))
    )
    motion = _read_motion(record, network)
    placement = np.vstack([_array(record, "placement", (3, 4)), [0, 0, 0, 1]])
    turn = placement[:3, :3]
    if np.abs(turn @ turn.T - np.eye(3)).max() > 1e-6 or np.linalg.det(turn) < 0:
        raise QuadfoldError("Its placement is not a rotation and a shift.")
    anchor = whole_pair(record["anchor"], "anchor", 0, shape) if "anchor" in record else None
    rest = number(record.get("rest_angle"), "rest_angle", *motion.range)
    return Sheet(angles, along, down, motion, rest, period, present, anchor, placement, spine)


def _array(record: dict[str, Any], key: str, shape: tuple[int, ...]) -> Floats:
    values, count = record.get(key), int(np.prod(shape))
    counted = isinstance(values, list) and len(values) == count
    if counted and all(type(value) in (int, float) and abs(value) < 1e30 for value in record[key]):
        return np.array(values, dtype=float).reshape(shape)
    raise QuadfoldError(f'Its "{key}" should be {count} finite numbers.')


def _read_present(record: dict[str, Any], shape: tuple[int, int]) -> Bools | None:
    if "absent" not in record:
        return None
    present = np.ones(shape, dtype=bool)
    if isinstance(record["absent"], list):
        absent = [whole(index, "An absent panel", 0, present.size - 1) for index in record["absent"]]
        present.flat[absent] = False
        if present.any():
            return present
    raise QuadfoldError("Its list of absent panels is wrong.")


def _read_lengths(
    record: dict[str, Any], angles: Floats, shape: tuple[int, int], periodic: bool
) -> tuple[Floats, Floats, Spine | None]:
    (rows, columns), form = shape, record.get("form")
    if form == "period" and periodic:
        tile = np.stack([_array(record, key, angles.shape[:2]) for key in ("rows", "columns")])
        return *repeat_lengths(tile, rows, columns), None
    if form == "spine" and periodic:
        spine = Spine(*whole_pair(record.get("at"), "the spine", 0, shape))
        return *march(
            angles, _array(record, "rows", (columns,)), _array(record, "columns", (rows,)), spine
        ), spine
    if form == "all":
        return (
            _array(record, "rows", (rows + 1, columns)),
            _array(record, "columns", (rows, columns + 1)),
            None,
        )
    raise QuadfoldError("Its crease lengths are in no known form.")


def _check_closed(
    angles: Floats, along: Floats, down: Floats, present: Bools | None, *, marched: bool
) -> None:
    if marched:
        good = along.min() > 0 and down.min() > 0 and np.isfinite(along.sum() + down.sum())
    else:
        sides = panel_sides(along, down)
        headings = tiled(np.exp(1j * side_headings(angles)) * np.array([1, -1, -1, 1]), *sides.shape[:2])
        closed = np.abs(np.einsum("ijk,ijk->ij", sides, headings)) < CLOSED * sides.sum(axis=-1)
        closed &= (sides.min(axis=-1) >= 0) & ((sides > 0).sum(axis=-1) >= 3)
        good = closed.all() if present is None else closed[present].all()
    if not good:
        raise QuadfoldError("Its crease lengths do not close its panels.")


def _read_motion(record: dict[str, Any], network: Network) -> Motion:
    driver = whole(record.get("driver"), "driver", 0, network.count - 1)
    seed, (low, high) = _array(record, "state", (network.count,)), _array(record, "range", (2,)).tolist()
    motion = Motion(network, driver, seed, (low, high))
    if not (
        -np.pi <= low < seed[driver] < high <= np.pi and seed[driver] != 0 and np.abs(seed).max() <= 2 * np.pi
    ):
        raise QuadfoldError("Its fold range or its fold angles are out of bounds.")
    with np.errstate(all="ignore"):
        gap = network.closure(motion.state(np.linspace(low, high, 4))).max(initial=0)
    if not gap < 1e-6:
        raise QuadfoldError("Its panels do not fold rigidly over its fold range.")
    return motion
