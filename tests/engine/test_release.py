"""Programs written against the first release keep working. The fixtures were recorded from that release."""

import json
from pathlib import Path

import numpy as np
import pytest

import quadfold
from tests.engine.public_names import public_names

FIXTURES = Path(__file__).parent / "fixtures"
POSES = np.load(FIXTURES / "release-1.0-poses.npz")


def test_every_public_name_remains():
    released, now = json.loads((FIXTURES / "release-1.0-names.json").read_text()), public_names()
    for name, members in released["members"].items():
        assert set(members) - set(now["members"][name]) == set(), name
    for name, arguments in released["arguments"].items():
        assert set(arguments) - set(now["arguments"][name]) == set(), name
        positional = [each for each in arguments if "POSITIONAL" in each]
        assert now["arguments"][name][: len(positional)] == positional, name
        assert all("=" in each or "VAR_" in each for each in set(now["arguments"][name]) - set(arguments)), (
            name
        )


@pytest.mark.parametrize("name", POSES.files)
def test_a_preset_folds_as_it_did_and_is_saved_as_version_1(name):
    design = quadfold.load(name)
    poses = [
        quadfold.fold(design.sheet, at).vertices for at in np.linspace(*design.sheet.fold_range, 7)[1::2]
    ]
    assert np.abs(np.array(poses)[:, ::3, ::3] - POSES[name]).max() < 1e-12 * design.size
    assert json.loads(design.to_json())["version"] == 1
