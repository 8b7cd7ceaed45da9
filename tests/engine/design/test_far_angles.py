"""An edit of one angle stays on its solution, where loading a preset may leave it."""

import numpy as np
import pytest

import quadfold


def test_only_loading_jumps_to_another_solution():
    far = np.radians(120)
    with pytest.raises(quadfold.QuadfoldError, match="The nearest that does"):
        quadfold.load("isogram-deltoid2", units=(1, 1)).edit(alpha11=far)
    assert quadfold.load("isogram-deltoid2", units=(1, 1), alpha11=far).inputs["alpha11"] == far
