"""One independently solved and folded unit of each of the paper's seven families."""

import json
from pathlib import Path

import numpy as np
import pytest

import quadfold
from quadfold.solving.continuation import branches_for, equations_for
from quadfold.solving.tilings import tiled_angles
from quadfold.solving.unit import angle_names
from tests.engine.oracle import rigid_distance

REFERENCES = json.loads((Path(__file__).parents[1] / "fixtures" / "reference-units.json").read_text())


def choices(name):
    """Return the arguments of `solve` that hold a reference's free angles, and its tiling if it has one."""
    sectors = np.radians(REFERENCES[name]["sector_angles_deg"])
    angles = dict(zip(angle_names(*sectors.shape[:2]), sectors.ravel(), strict=True))
    preset = quadfold.solve(name)
    given = {key: angles[key] for key in preset.free}
    if preset.tiling is not None:
        given["tiling"] = int(np.argmin(np.abs(tiled_angles(sectors[0, 0]) - sectors).max(axis=(1, 2, 3))))
    return given


@pytest.mark.parametrize("name", REFERENCES)
def test_free_angles_give_the_reference_unit_and_its_pose(name):
    reference, given = REFERENCES[name], choices(name)
    sectors, folds = (np.radians(reference[key]) for key in ("sector_angles_deg", "fold_angles_deg"))
    misses = [np.abs(unit.sector_angles - sectors).max() for unit in quadfold.solutions(name, **given)]
    root, angle = int(np.argmin(misses)), folds[0, 0, 0]
    unit = quadfold.solve(name, root=root, **given)
    assert np.abs(unit.sector_angles - sectors).max() < 1e-9

    (mode,) = (
        index
        for index, other in enumerate(unit.modes)
        if other.fold_range[0] <= angle <= other.fold_range[1]
        and np.abs(other.fold_angles(angle) - folds).max() < 1e-9
    )
    sheet = quadfold.stitch(
        unit.modes[mode],
        lengths=[reference["top_row_length"]] * (sectors.shape[1] + 1),
        column_lengths=[reference["left_column_length"]] * (sectors.shape[0] + 1),
        spine=(0, 0),
    )
    pose = quadfold.fold(sheet, angle)
    assert np.abs(pose.fold_angles - folds).max() < 1e-9
    assert rigid_distance(pose.vertices, reference["one_unit_vertices"]) < 1e-9


@pytest.mark.parametrize("name", REFERENCES)
def test_the_named_free_angles_are_all_the_freedom_there_is(name):
    unit = quadfold.solve(name)
    equations = equations_for(unit)
    y = equations.coordinates(unit.sector_angles)
    free = equations.independent(y, branches_for(equations, unit), [], list(range(len(equations.names))))
    assert len(free) == len(unit.free) == REFERENCES[name]["free_angles"]
