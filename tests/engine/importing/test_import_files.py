"""FOLD, .cp and OBJ files as other tools save them, and every kind of file as people save it again."""

import json
from dataclasses import replace

import numpy as np
import pytest

import quadfold
from quadfold.importing import limits
from tests.engine.importing.patterns import assert_is_paper, eggbox, imported, miura, notes, refusal
from tests.engine.oracle import rigid_distance

PAPER = miura(3, 4).shuffled()
DEGREES = [{"M": -180, "V": 180, "B": 0}[tag] for tag in PAPER.tags]
X, Y = PAPER.points.T


def triangulated():
    """As Origami Simulator saves it: every quad cut by a facet crease."""
    return PAPER.fold(
        faces_vertices=[half for a, b, c, d in PAPER.faces for half in ([a, b, c], [a, c, d])],
        edges_vertices=PAPER.edges + [face[::2] for face in PAPER.faces],
        edges_assignment=PAPER.tags + ["F"] * len(PAPER.faces),
    )


def inherited():
    lines = {"edges_vertices": PAPER.edges, "edges_assignment": PAPER.tags}
    frames = [
        {"frame_parent": 2, "frame_inherit": True, "frame_classes": ["creasePattern"], **lines},
        {"vertices_coords": PAPER.points.tolist()},
    ]
    return json.dumps({"file_spec": 1.2, "file_frames": frames})


FOLDS = {
    "plain": PAPER.fold(edges_foldAngle=DEGREES),
    "no faces": PAPER.fold(faces_vertices=None),
    "empty faces": PAPER.fold(faces_vertices=[], edges_foldAngle=[]),
    "angles alone": PAPER.fold(edges_assignment=None, edges_foldAngle=DEGREES),
    "version 1.0": PAPER.fold(file_spec=1, edges_assignment=None, edges_foldAngles=DEGREES),
    "zero and null angles": PAPER.fold(edges_foldAngle=[(0, None)[k % 2] for k in range(len(DEGREES))]),
    "clockwise faces": PAPER.fold(faces_vertices=[face[::-1] for face in PAPER.faces]),
    "mixed faces": PAPER.fold(faces_vertices=[face[:: (-1) ** k] for k, face in enumerate(PAPER.faces)]),
    "duplicate edges": PAPER.fold(
        edges_vertices=PAPER.edges + [edge[::-1] for edge in PAPER.edges],
        edges_assignment=PAPER.tags + ["U"] * len(PAPER.tags),
    ),
    "some unknown": PAPER.fold(
        edges_assignment=[("U", t, t, "?", t)[k % 5] for k, t in enumerate(PAPER.tags)]
    ),
    "lower case": PAPER.fold(edges_assignment=[tag.lower() for tag in PAPER.tags]),
    "3D": PAPER.fold(vertices_coords=np.column_stack([X, Y, 0 * X + 3]).tolist()),
    "xz plane": PAPER.fold(vertices_coords=np.column_stack([X, 0 * X, -Y]).tolist()),
    "xz plane, no faces": PAPER.fold(
        vertices_coords=np.column_stack([X, 0 * X, -Y]).tolist(), faces_vertices=None
    ),
    "unused vertex": PAPER.fold(vertices_coords=[*PAPER.points.tolist(), [90, 90]]),
    "triangulated": triangulated(),
    "inherited frames": inherited(),
    "other tools' keys": PAPER.fold(**{"oriedita:texts_text": ["折"], "faceOrders": [[0, 1, 1]]}),
}


@pytest.mark.parametrize("name", FOLDS)
def test_every_way_to_write_fold_gives_the_same_sheet(name):
    assert_is_paper(imported(FOLDS[name], ".fold"), PAPER)


@pytest.mark.parametrize(("unit", "millimetres"), [("cm", 10), ("in", 25.4), ("m", 1000), ("unit", 1)])
def test_frame_unit_gives_the_true_size(unit, millimetres):
    design = imported(PAPER.fold(frame_unit=unit), ".fold")
    assert_is_paper(design, PAPER, millimetres)
    assert ("millimetres" in design.inputs) == (unit != "unit")


def test_a_cp_file_is_seen_with_y_down_and_without_its_guides():
    design = imported("\n" + PAPER.cp().replace(" ", "\t ") + "4 -1.0E1 0 9 2.5E-1\n\n", ".cp")
    assert_is_paper(design, PAPER)
    assert "1 auxiliary line" in notes(design)


EGGBOX = eggbox(3, 3).shuffled()


def split_faces():
    corners = EGGBOX.points[np.array(EGGBOX.faces)].reshape(-1, 3)
    return replace(EGGBOX, points=corners, faces=np.arange(len(corners)).reshape(-1, 4).tolist()).obj()


def with_normals():
    vertices = [f"v {x:.6f} {y:.6f} {z:.6f} 1 0 0" for x, y, z in EGGBOX.points]
    faces = ["f " + " \\\n".join(f"{v - len(vertices)}/1/1" for v in face) for face in EGGBOX.faces]
    return "\n".join(["# Blender", "mtllib a.mtl", "o Grid", *vertices, "vt 0 0", "vn 0 0 1", "s 0", *faces])


MESHES = {
    "plain": EGGBOX.obj(),
    "split faces": split_faces(),
    "six decimals, colours, normals and negative indices": with_normals(),
    "triangles": replace(
        EGGBOX, faces=[t for a, b, c, d in EGGBOX.faces for t in ([a, b, c], [a, c, d])]
    ).obj(),
    "wire": replace(EGGBOX, faces=[]).obj() + "".join(f"l {u + 1} {v + 1}\n" for u, v in EGGBOX.edges),
}


@pytest.mark.parametrize("name", MESHES)
def test_a_folded_mesh_rests_where_it_stands(name):
    points = imported(MESHES[name], ".obj").pose().points
    assert len(points) == len(EGGBOX.points)
    assert np.linalg.norm(points[:, None] - EGGBOX.points, axis=2).min(axis=0).max() < 1e-9


TEXTS = {
    ".fold": PAPER.fold().replace('"file_spec"', '"file_title": "Pliée", "file_spec"'),
    ".svg": '<?xml version="1.0" encoding="UTF-8"?>\n<!-- pliée -->\n' + PAPER.svg(),
    ".cp": PAPER.cp(),
    ".obj": "# pliée\n" + EGGBOX.obj(),
}
ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252")


@pytest.mark.parametrize("extension", [*TEXTS, ".json"])
def test_a_file_saved_again_is_read_the_same(extension, tmp_path):
    text = TEXTS.get(extension) or imported(PAPER.fold(), ".fold").to_json()
    plain = tmp_path / f"plain{extension}"
    plain.write_text(text, encoding="utf-8")
    expected = quadfold.load(plain).pose().points
    for number, encoding in enumerate(ENCODINGS):
        path = tmp_path / f"三浦折り pliée {number}{extension.upper()}"
        path.write_bytes(text.replace("\n", ("\r\n", "\r")[number == 3]).encode(encoding))
        assert np.array_equal(quadfold.load(path).pose().points, expected), encoding


def test_fold_saved_as_json_is_still_a_pattern(tmp_path):
    (tmp_path / "pattern.json").write_text(PAPER.fold())
    assert_is_paper(quadfold.load(tmp_path / "pattern.json"), PAPER)


def test_another_kind_of_file_is_not_called_a_damaged_design(tmp_path):
    (tmp_path / "pattern.step").write_text("0\nSECTION\n")
    with pytest.raises(quadfold.QuadfoldError, match=r"not a design or a crease pattern.*\.svg"):
        quadfold.load(tmp_path / "pattern.step")


def test_a_motion_is_read_from_its_middle_frame():
    sheet = imported(PAPER.fold(), ".fold").sheet
    poses = [quadfold.fold(sheet, angle).points for angle in (0.0, 1.0, 2.0)]
    frames = [{"frame_parent": 0, "frame_inherit": True, "vertices_coords": p.tolist()} for p in poses[1:]]
    text = json.dumps(
        {
            "vertices_coords": poses[0].tolist(),
            "faces_vertices": sheet.topology.face_lists(),
            "file_frames": frames,
        }
    )
    design = imported(text, ".fold")
    assert rigid_distance(design.pose().points, poses[1]) < 1e-12
    assert design.sheet.fold_range == pytest.approx((0, 2))


REFUSALS = [
    (".fold", PAPER.fold()[:-9], "not valid JSON at line"),
    (".fold", "[1]", "not a FOLD object"),
    (".fold", "{}", "No frame has vertices_coords"),
    (".fold", PAPER.fold(vertices_coords=[[0, "a"]]), "two or three finite numbers"),
    (".fold", PAPER.fold(edges_vertices=[[0, 99]]), "edges_vertices[0] is [0, 99]"),
    (".fold", PAPER.fold(edges_assignment=["M"]), "1 entries for 31 edges"),
    (".fold", PAPER.fold(file_frames=[{"frame_parent": 1, "frame_inherit": True}]), "inherits from itself"),
    (".fold", "[" * 101 + "]" * 101, "100 levels of nested brackets"),
    (".cp", "1 0 0 1 1\n2 0 1 1\n", "Line 2 reads '2 0 1 1'"),
    (".cp", "\n" * (limits.MAX_LINES + 1), "more than 1,000,000 lines"),
    (
        ".cp",
        "".join(f"2 {k} 0 {k} 3000\n3 0 {k} 3000 {k}\n" for k in range(3000)),
        "more than 1,000,000 crossings",
    ),
    (".obj", "v 0 0 0\nv 1 0\n", "Line 2 is not valid OBJ"),
    (".obj", "v 0 0 0\nf 1 2 3\n", "uses vertex 3, but there are only 1"),
    (".obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\n" + "f 1 2 3\n" * 200_001, "more than 100,000 panels"),
]


@pytest.mark.parametrize(("extension", "text", "cause"), REFUSALS, ids=[case[2] for case in REFUSALS])
def test_a_refusal_names_the_file_and_the_cause(extension, text, cause):
    message = str(refusal(text, extension))
    assert message.startswith(f"pattern{extension}: ")
    assert cause in message
