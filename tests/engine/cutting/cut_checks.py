"""Judge cut files, as read back, against the folded mesh alone. Points in the plane are complex numbers."""

import re
from collections import defaultdict

import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

from tests.engine.cutting.cut_files import read
from tests.engine.oracle import dihedral_angles, face_normals

TOLERANCE = 0.01  # mm


class Truth:
    """A pose's faces in their own planes, seen from the front, and the fold angle of each hinge."""

    def __init__(self, pose):
        mesh, points = pose.sheet.mesh, pose.points
        self.faces = [[v for v in face if v >= 0] for face in mesh.faces.tolist()]
        self.names = [f"R{row + 1}C{column + 1}" for row, column in mesh.cells[mesh.face_panels].tolist()]
        self.shapes = []
        for face, normal in zip(self.faces, face_normals(points, self.faces), strict=True):
            spokes = points[face] - points[face[0]]
            along = spokes[1] / np.linalg.norm(spokes[1])
            self.shapes.append(spokes @ along + 1j * spokes @ np.cross(normal, along))
        self.owners = {ends: (number, k) for number, face in enumerate(self.faces) for k, ends in sides(face)}
        edges = [ends for ends in self.owners if ends[0] < ends[1] and ends[::-1] in self.owners]
        panels = mesh.face_panels
        self.joins = {e for e in edges if panels[self.owners[e][0]] == panels[self.owners[e[::-1]][0]]}
        self.angles = dict(
            zip(map(frozenset, edges), dihedral_angles(points, self.faces, edges), strict=True)
        )

    def unfolded(self):
        """Return where each vertex lies when the faces are laid down one against another."""
        laid, queue = {0: self.shapes[0]}, [0]
        for number in queue:
            for j, (start, end) in sides(self.faces[number]):
                other, k = self.owners.get((end, start), (0, 0))
                if other not in laid:
                    ours, theirs = np.roll(laid[number], -j), np.roll(self.shapes[other], -k)
                    turn = np.angle((ours[0] - ours[1]) / (theirs[1] - theirs[0]))
                    laid[other] = ours[1] + (self.shapes[other] - theirs[0]) * np.exp(1j * turn)
                    queue.append(other)
        flat = np.zeros(1 + max(map(max, self.faces)), complex)
        for number, corners in laid.items():
            flat[self.faces[number]] = corners
        return flat

    def agrees(self, hinge, layer, opacity=None):
        angle = self.angles[hinge]
        if abs(angle) > np.pi - 1e-6:  # coordinates cannot tell which way a closed crease went
            return layer != "flat"
        if abs(angle) < 1e-6:
            return layer == "flat"
        sense = "valley" if angle > 0 else "mountain"
        return layer == sense and (opacity is None or abs(opacity - abs(angle) / np.pi) < 1e-6)


def sides(ring):
    return enumerate(zip(ring, [*ring[1:], ring[0]], strict=True))


def xy(points):
    return np.stack([np.real(points), np.imag(points)], axis=-1)


def pages_of(exported):
    return [page for path in exported.paths for page in read(path)]


def check(exported, pose):
    """Check whichever kind of cut file was written, and return the largest error in millimetres."""
    pages = pages_of(exported)
    return check_parts(pages, Truth(pose)) if pages[0].texts else check_pattern(*pages, Truth(pose))


def check_pattern(page, truth):
    """One rotation, with no mirror, must lay every true edge on a drawn line of its own kind."""
    lines = page.creases() + [
        ("cut", ends, None) for ring in page.lines["cut"] for _, ends in sides(ring @ (1, 1j))
    ]
    ends = np.array([line[1] for line in lines])
    edges = np.array(sorted({tuple(sorted(ends)) for ends in truth.owners} - truth.joins))
    flat = truth.unfolded()
    assert len(lines) == len(edges)
    ends, true_ends = ends - ends.mean(), flat[edges] - flat[edges].mean()
    middles, tip = KDTree(xy(ends.mean(axis=1))), true_ends.flat[np.abs(true_ends).argmax()]
    errors = [np.inf]
    for corner in np.unique(ends[np.abs(np.abs(ends) - abs(tip)) < TOLERANCE]):
        turned = true_ends * np.exp(1j * np.angle(corner / tip))
        found = middles.query(xy(turned.mean(axis=1)))[1]
        if all(
            truth.agrees(hinge, lines[k][0], lines[k][2]) if hinge in truth.angles else lines[k][0] == "cut"
            for hinge, k in zip(map(frozenset, edges.tolist()), found, strict=True)
        ):
            errors.append(
                np.minimum(*(np.abs(ends[found, ::way] - turned).max(axis=1) for way in (1, -1))).max()
            )
    assert min(errors) < TOLERANCE
    return min(errors)


def check_parts(pages, truth):
    """Every panel is drawn once, true to shape; every hinge is a crease, or a seam with two equal labels."""
    drawn, worst = {}, 0.0
    for number, page in enumerate(pages):
        for name, corners, labels in _named_regions(page):
            assert name not in drawn
            drawn[name] = number, corners, labels
    assert set(drawn) == set(truth.names)
    creases = [page.creases() for page in pages]
    middles = [KDTree(xy([ends.mean() for _, ends, _ in lines] or [-1e9])) for lines in creases]
    marks = defaultdict(list)
    for name, face, shape in zip(truth.names, truth.faces, truth.shapes, strict=True):
        page, corners, labels = drawn[name]
        readings = []
        # A symmetric panel fits in several ways, and its marks must be right for one of them.
        for start in range(len(corners)):
            ring = np.roll(corners, -start)
            if (error := mismatch(ring, shape)) < TOLERANCE:
                found = [_marks(*ends, labels, creases[page], middles[page]) for _, ends in sides(ring)]
                hinges = [frozenset(ends) for _, ends in sides(face)]
                if all(_suits(truth, hinge, *mark) for hinge, mark in zip(hinges, found, strict=True)):
                    readings.append((error, found))
        assert readings, f"{name} has the wrong shape, creases or labels"
        worst = max(worst, readings[0][0])
        for label, crease in readings[0][1]:
            if label or crease:
                marks[label or (page, crease[1].tobytes())].append(name)
    # Each label, and each crease without one, is on just two panels, and those are neighbours in the mesh.
    neighbours = {
        frozenset(truth.names[truth.owners[ends][0]] for ends in (tuple(hinge), tuple(hinge)[::-1]))
        for hinge in truth.angles
    }
    assert all(len(pair) == 2 for pair in marks.values())
    assert len(marks) == len(truth.angles)
    assert set(map(frozenset, marks.values())) == neighbours
    return worst


def _named_regions(page):
    regions, texts = page.regions(), defaultdict(list)
    feet = shapely.points(xy([foot for _, foot, _, _ in page.texts]))
    inside = shapely.STRtree(regions).query(feet, "within")
    assert inside[0].tolist() == list(range(len(page.texts)))
    for text, region in inside.T:
        texts[region].append(page.texts[text])
    for region, found in texts.items():
        (name,) = (text for text, *_ in found if re.fullmatch(r"R\d+C\d+", text))
        ring = shapely.geometry.polygon.orient(regions[region]).exterior
        yield name, np.array(ring.coords)[:-1] @ (1, 1j), [text for text in found if text[0] != name]


def _marks(start, end, labels, creases, middles):
    """Return the label that stands on a side and the crease that runs along it, if it has them."""
    standing = [text for text, _, along, _ in labels if abs(np.angle(along / (end - start))) < 1e-3]
    distance, nearest = middles.query(xy((start + end) / 2))
    assert len(standing) <= 1
    return "".join(standing), creases[nearest] if distance < 1e-3 else None


def _suits(truth, hinge, label, crease):
    if hinge not in truth.angles:
        return not label and not crease
    by_label = not label or truth.agrees(hinge, {"M": "mountain", "V": "valley", "F": "flat"}[label[-1]])
    return bool(label or crease) and by_label and (not crease or truth.agrees(hinge, crease[0]))


def mismatch(corners, true_corners):
    """Return how far apart matching corners stay when a polygon is turned, never flipped, onto the other."""
    if len(corners) != len(true_corners):
        return np.inf
    ours, theirs = corners - corners.mean(), true_corners - true_corners.mean()
    return np.abs(ours * np.exp(1j * np.angle(np.vdot(ours, theirs))) - theirs).max()


def check_packing(pages, stock=None, margin=5.0, gap=2.0):
    """Parts are simple polygons, inside the margin, and at least `gap` apart."""
    for page in pages:
        assert page.size == pytest.approx(stock or page.size, abs=1e-3)
        parts = page.parts()
        assert parts and all(part.is_valid for part in parts)
        assert all(shapely.box(0, 0, *page.size).buffer(1e-3 - margin).contains(part) for part in parts)
        one, other = shapely.STRtree(parts).query(parts, "dwithin", gap - 1e-3)
        assert (one == other).all()
