"""Crease patterns made from formulas, writers that save them as other tools do, and a check of an import."""

import json
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import shapely
from scipy.spatial import cKDTree

import quadfold
from quadfold.base.errors import QuadfoldError
from quadfold.importing.reading import import_text
from tests.engine.oracle import dihedral_angles, face_normals

COLOURS = {"M": "#f00", "V": "#00f", "B": "#000", "F": "#ff0", "U": "#f0f"}


@dataclass(frozen=True)
class Paper:
    points: np.ndarray  # (N, 2) with y up, or (N, 3)
    edges: list
    tags: list
    faces: list

    def shuffled(self, seed=0):
        """The same paper with vertices, edges and faces in another order, and faces starting elsewhere."""
        random = np.random.default_rng(seed)
        order = random.permutation(len(self.points))
        new = np.argsort(order)
        picks = random.permutation(len(self.edges))
        edges = [new[random.permutation(self.edges[k])].tolist() for k in picks]
        faces = [
            new[np.roll(self.faces[k], random.integers(4))].tolist()
            for k in random.permutation(len(self.faces))
        ]
        return Paper(self.points[order], edges, [self.tags[k] for k in picks], faces)

    def jittered(self, amount, seed=0):
        noise = np.random.default_rng(seed).uniform(-amount, amount, self.points.shape)
        return replace(self, points=self.points + noise)

    def untagged(self):
        return replace(self, tags=[tag if tag == "B" else "U" for tag in self.tags])

    def segments(self):
        """(tag, x1, y1, x2, y2) on a page whose y axis points down."""
        ends = (self.points[np.array(self.edges)] * [1, -1]).reshape(-1, 4)
        return [(tag, *row) for tag, row in zip(self.tags, ends.tolist(), strict=True)]

    def document(self, **changes):
        fields = {
            "file_spec": 1.1,
            "vertices_coords": self.points.tolist(),
            "edges_vertices": self.edges,
            "edges_assignment": self.tags,
            "faces_vertices": self.faces,
        } | changes
        return {key: value for key, value in fields.items() if value is not None}

    def fold(self, **changes):
        return json.dumps(self.document(**changes), indent=1)

    def svg(self):
        return page("\n".join(line(*ends, f'stroke="{COLOURS[tag]}"') for tag, *ends in self.segments()))

    def cp(self):
        return "".join(
            f"{'_BMV'.index(tag)} {x1} {y1} {x2} {y2}\n" for tag, x1, y1, x2, y2 in self.segments()
        )

    def obj(self):
        points = np.pad(self.points, ((0, 0), (0, 3 - self.points.shape[1]))).tolist()
        vertices = [f"v {x} {y} {z}\n" for x, y, z in points]
        return "".join(vertices + ["f " + " ".join(str(v + 1) for v in face) + "\n" for face in self.faces])


def line(x1, y1, x2, y2, style=""):
    return f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" {style}/>'


def page(body, attributes=""):
    return f'<svg xmlns="http://www.w3.org/2000/svg" {attributes}>\n{body}\n</svg>\n'


def grid(vertices, row_tag=lambda i, j: "U", column_tag=lambda i, j: "U", keep=lambda i, j: True):
    """The paper of `vertices`, (R + 1, C + 1, 2 or 3). Vertices in one place next to each other merge."""
    rows, columns = np.subtract(vertices.shape[:2], 1)
    number = np.arange((rows + 1) * (columns + 1)).reshape(rows + 1, columns + 1)
    number[:, 1:] -= (vertices[:, 1:] == vertices[:, :-1]).all(axis=-1)
    faces, tags = [], {}
    for i, j in np.ndindex(rows, columns):
        if keep(i, j):
            corners = number[[i, i + 1, i + 1, i], [j, j, j + 1, j + 1]].tolist()
            around = column_tag(i, j), row_tag(i + 1, j), column_tag(i, j + 1), row_tag(i, j)
            faces.append(list(dict.fromkeys(corners)))
            for k, tag in enumerate(around):
                edge = tuple(sorted((corners[k], corners[(k + 1) % 4])))
                if edge[0] != edge[1]:
                    tags[edge] = tag if edge in tags else "B"
    return Paper(vertices.reshape(number.size, -1), [list(e) for e in tags], list(tags.values()), faces)


def miura_vertices(rows, columns, slant=0.4):
    """Straight rows, and zigzag columns. Uneven spacing makes it differ from its mirror images."""
    i, j = np.indices((rows + 1, columns + 1))
    heights = np.cumsum(1 + 0.2 * np.sin(np.arange(rows + 1.0)))
    drift = np.cumsum(np.diff(heights, prepend=0) * slant * (-1) ** np.arange(rows + 1))
    return np.stack([j + 0.1 * np.sin(j) + drift[i], -heights[i]], axis=-1)


def miura(rows=4, columns=5, slant=0.4, vertices=None, **options):
    vertices = miura_vertices(rows, columns, slant) if vertices is None else vertices
    return grid(vertices, lambda i, j: "MV"[(i + j) % 2], lambda i, j: "MV"[j % 2], **options)


def wavy(rows=4, columns=4):
    """A zigzag swept along a wave: flexible, but not flat-foldable."""
    i, j = np.indices((rows + 1, columns + 1))
    vertices = np.stack([j + 0.3 * np.cos(0.9 * i), -i - 0.4 * (j % 2)], axis=-1)
    return grid(vertices, lambda i, j: "VM"[i % 2], lambda i, j: "MV"[(i + j) % 2])


def squares(rows, columns, row_tag, column_tag):
    i, j = np.indices((rows + 1, columns + 1))
    return grid(np.stack([j, -i], axis=-1).astype(float), row_tag, column_tag)


def square_twist():
    """With its usual tags, which are alike at all four corners of the middle square."""
    quarter = np.array([[-2.5 + 2.5j, -1 + 2.5j], [-2.5 + 0.35j, -1 + 0.35j]])
    turned = [np.rot90(quarter, k) * 1j**k for k in range(4)]
    vertices = np.block([[turned[0], turned[3]], [turned[1], turned[2]]])
    return grid(
        np.stack([vertices.real, vertices.imag], axis=-1),
        lambda i, j: ("VMM", "MMV")[i % 2][j],
        lambda i, j: ("MMV", "VMM")[j % 2][i],
    )


def eggbox(rows=4, columns=4):
    """A folded surface of translation, with no tags."""
    i, j = np.indices((rows + 1, columns + 1))
    return grid(np.stack([0.8 * j, -0.9 * i, 0.6 * (j % 2) + 0.5 * (i % 2)], axis=-1))


def clipped(paper, shape):
    """The part of a flat paper within the polygon `shape`, as loose lines."""
    pieces = [("B", ends) for ring in shapely.get_rings(shape) for ends in pairwise(ring.coords)]
    for edge, tag in zip(paper.edges, paper.tags, strict=True):
        inside = shapely.get_parts(shape.intersection(shapely.LineString(paper.points[edge])))
        pieces += [
            (tag, part.coords)
            for part in inside
            if part.length > 1e-9 and shape.boundary.distance(part.centroid) > 1e-9
        ]
    points = np.array([list(ends) for _, ends in pieces]).reshape(-1, 2)
    return Paper(points, np.arange(len(points)).reshape(-1, 2).tolist(), [tag for tag, _ in pieces], [])


def clipped_corners():
    """A Miura-ori shaped like a diamond, with triangles along its slanting sides."""
    paper = miura(5, 5, keep=lambda i, j: abs(i - 2) + abs(j - 2) < 4)
    uses = np.bincount(np.ravel(paper.faces))
    faces = [[v for v in face if uses[v] > 1] for face in paper.faces]
    tags = dict(zip(map(frozenset, paper.edges), paper.tags, strict=True))
    edges = [[face[k - 1], face[k]] for face in faces for k in range(len(face))]
    return replace(paper, faces=faces, edges=edges, tags=[tags.get(frozenset(e), "B") for e in edges])


def imported(text, extension, **options):
    return import_text(text, Path("pattern" + extension), **options)


def refusal(text, extension, **options):
    with pytest.raises(QuadfoldError) as caught:
        imported(text, extension, **options)
    return caught.value


def notes(design):
    return " ".join(design.inputs["imported"]["notes"])


def assert_is_paper(design, paper, scale=1.0, within=1e-9):
    """Check that the sheet opens to the flat `paper`, face up and unmirrored, and folds as it is tagged."""
    sheet, mesh = design.sheet, design.sheet.topology
    points, faces = quadfold.fold(sheet, 0.0).points / scale, mesh.face_lists()
    drawn = paper.points[np.array(paper.edges)]
    assert np.abs(points[:, 2]).max() <= within
    assert (face_normals(points, faces)[:, 2] > 0.99).all()
    shift = drawn.min(axis=(0, 1)) - points[:, :2].min(axis=0)
    distances, match = cKDTree(points[mesh.edges].mean(axis=1)[:, :2] + shift).query(drawn.mean(axis=1))
    assert len(set(match)) == len(mesh.edges)
    assert distances.max() <= within
    folded = quadfold.fold(sheet, sum(sheet.fold_range) / 2).points
    angles = dihedral_angles(folded, faces, mesh.edges)[match]
    tags = np.array(paper.tags)
    assert (angles[tags == "M"] < -1e-3).all()
    assert (angles[tags == "V"] > 1e-3).all()
    assert (np.abs(angles[tags == "F"]) < 1e-9).all()
