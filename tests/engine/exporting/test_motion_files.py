"""Multi-frame FOLD and numbered meshes, read by other people's libraries."""

import json
import os
import subprocess

import numpy as np
import pytest
import trimesh

import quadfold
from tests.engine.oracle import assert_rigid_frames
from tools.environments import NODE_MODULES

FRAMES = 5
# Rabbit Ear loads, validates and measures each frame; `fold` works the edges out again from the faces.
READER = """
const ear = require("rabbit-ear"), FOLD = require("fold");
const {file_frames, ...first} = JSON.parse(require("fs").readFileSync(process.argv[1], "utf8"));
const own = [first, ...file_frames];
const frames = own.map(frame => ear.graph({...(frame.frame_inherit && own[frame.frame_parent]), ...frame}));
console.log(JSON.stringify({
    frames,
    verdicts: frames.map(frame => ear.graph.validate(frame).summary),
    lengths: frames.map(frame => ear.graph.makeEdgesLength(frame)),
    senses: frames.map(frame => frame.edges_foldAngle.map(ear.graph.edgeFoldAngleToAssignment)),
    sides: FOLD.convert.faces_vertices_to_edges({faces_vertices: first.faces_vertices}).edges_vertices,
}));
"""


@pytest.fixture(scope="module")
def motion():
    design = quadfold.load("isogram-deltoid2", units=[2, 2])
    return design, [quadfold.fold(design.sheet, angle) for angle in quadfold.sweep(design.sheet, FRAMES)]


def test_the_javascript_origami_libraries_read_every_frame(motion, tmp_path):
    design, poses = motion
    (path,) = quadfold.export(design, tmp_path / "motion.fold", frames=FRAMES).paths
    environment = os.environ | {"NODE_PATH": str(NODE_MODULES)}
    found = json.loads(subprocess.check_output(["node", "-e", READER, path], env=environment, timeout=120))
    for frame, pose in zip(found["frames"], poses, strict=True):
        assert frame["vertices_coords"] == pose.points.tolist()
        assert frame["faces_vertices"] == found["frames"][0]["faces_vertices"]
        assert set(map(frozenset, frame["edges_vertices"])) == set(map(frozenset, found["sides"]))
    points, angles = (
        [frame[key] for frame in found["frames"]] for key in ("vertices_coords", "edges_foldAngle")
    )
    assert_rigid_frames(points, frame["faces_vertices"], frame["edges_vertices"], np.radians(angles))
    assert found["verdicts"] == ["valid"] * FRAMES
    assert np.ptp(found["lengths"], axis=0).max() < 1e-13 * design.size
    tags = np.array([frame["edges_assignment"] for frame in found["frames"]])
    assert (np.where(np.isin(tags, ["M", "V"]), tags, "U") == found["senses"]).all()


@pytest.mark.parametrize(("suffix", "tolerance"), [("obj", 1e-14), ("stl", 1e-7)])
def test_a_sequence_has_a_numbered_mesh_for_each_frame(motion, suffix, tolerance, tmp_path):
    design, poses = motion
    quadfold.export(design, tmp_path / f"step.{suffix}", frames=FRAMES)
    paths = sorted(tmp_path.iterdir())
    assert [path.name for path in paths] == [f"step-{number + 1:04}.{suffix}" for number in range(FRAMES)]
    for path, pose in zip(paths, poses, strict=True):
        mesh = trimesh.load(path, process=False)
        apart = np.linalg.norm(mesh.vertices[:, None] - pose.points, axis=-1)
        assert max(apart.min(axis=0).max(), apart.min(axis=1).max()) < tolerance * mesh.scale
        assert len(mesh.faces) == 2 * len(design.sheet.topology.faces)
