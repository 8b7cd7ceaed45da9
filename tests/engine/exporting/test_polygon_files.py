"""FOLD, OBJ and STL of sheets whose panels are not all quads."""

import json

import numpy as np
import pytest
import trimesh

import quadfold
from tests.engine.cutting.gridless import without_grid


@pytest.fixture(scope="module")
def ring():
    return quadfold.load("eggbox", units=(3, 3), outline={"shape": "circle", "hole": 0.4}, pierce=0.5)


def written(design, path, **options):
    quadfold.export(design, path, **options)
    return json.loads(path.read_text())


def test_fold_tags_as_flat_just_the_edges_inside_panels(ring, tmp_path):
    document = written(ring, tmp_path / "a.fold")
    panels = {}
    for face, panel in zip(document["faces_vertices"], document["quadfold:faces_panel"], strict=True):
        for ends in zip(face, np.roll(face, 1).tolist(), strict=True):
            panels.setdefault(frozenset(ends), []).append(panel)
    edges = (document[f"edges_{key}"] for key in ("vertices", "assignment", "foldAngle"))
    for ends, tag, angle in zip(*edges, strict=True):
        first, *other = panels[frozenset(ends)]
        assert tag in ("B" if not other else "F" if other == [first] else "MV")
        assert (angle == 0) == (tag in "BF")
    assert "quadfold:grid" not in document


def test_fold_tags_a_cut_in_every_frame(tmp_path):
    document = written(
        without_grid(quadfold.load("miura", units=(1, 1)), [(5, 6)]), tmp_path / "a.fold", frames=3
    )
    for frame in (document, *document["file_frames"]):
        tags = np.array(frame["edges_assignment"])
        assert np.array(document["edges_vertices"])[tags == "C"].tolist() == [[5, 6]]
    assert "quadfold:faces_panel" not in document


@pytest.mark.parametrize("suffix", ["obj", "stl"])
def test_a_mesh_file_has_every_opening(ring, suffix, tmp_path):
    quadfold.export(ring, tmp_path / f"a.{suffix}", size=100)
    mesh = trimesh.load(tmp_path / f"a.{suffix}")
    topology = ring.sheet.mesh
    assert mesh.euler_number == topology.vertex_count - len(topology.edges) + len(topology.faces) < -20
    assert mesh.extents.max() == pytest.approx(100)


def test_a_trimmed_design_is_saved_at_the_size_asked_for(ring, tmp_path):
    quadfold.export(ring, tmp_path / "a.json", size=100)
    assert np.ptp(quadfold.load(tmp_path / "a.json").pose().points, axis=0).max() == pytest.approx(100)
