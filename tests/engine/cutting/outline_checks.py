"""Judge the cut files of panels of any shape against the folded mesh's faces, which shapely unites."""

import re
from collections import Counter, defaultdict

import numpy as np
import shapely
from shapely import affinity

from tests.engine.cutting.cut_checks import Truth, check_pattern, pages_of, xy

NAME = re.compile(r"R\d+C\d+(-\d+)?|P\d+")


def true_panels(pose):
    """Return each panel by name, as a polygon in its own plane, seen from the front."""
    mesh, faces = pose.sheet.mesh, defaultdict(list)
    for face, panel in zip(mesh.faces.tolist(), mesh.face_panels.tolist(), strict=True):
        faces[mesh.panel_names[panel]].append([vertex for vertex in face if vertex >= 0])
    panels = {}
    for name, own in faces.items():
        numbers = np.unique(np.concatenate(own))
        points = pose.points[numbers] - pose.points[numbers].mean(axis=0)
        flat = dict(zip(numbers, points @ np.linalg.svd(points)[2][:2].T, strict=True))
        shapes = [shapely.Polygon([flat[vertex] for vertex in face]) for face in own]
        front = 1 if shapes[0].exterior.is_ccw else -1
        panels[name] = affinity.scale(shapely.union_all(shapes), front, 1, origin=(0, 0))
    return panels


def distance(drawn, true):
    """Return the Hausdorff distance between two borders, once `true` is turned, never flipped, to fit."""
    ours, theirs = (np.array(shapely.orient_polygons(p).exterior.coords) @ (1, 1j) for p in (drawn, true))
    centre, true_centre = (complex(*p.centroid.coords[0]) for p in (drawn, true))
    tip = max(theirs - true_centre, key=abs)
    least = np.inf
    for corner in ours[np.abs(np.abs(ours - centre) - abs(tip)) < 0.02]:
        spin = np.exp(1j * np.angle((corner - centre) / tip))
        moved = shapely.transform(true, lambda p, spin=spin: xy((p @ (1, 1j) - true_centre) * spin + centre))
        least = min(least, shapely.hausdorff_distance(drawn.boundary, moved.boundary))
    return least


def label_box(text, foot, along, height):
    half = 0.42 * len(text)
    return shapely.Polygon(xy(foot + along * height * np.array([-half, half, half + 1j, -half + 1j])))


def check_outlines(exported, pose):
    """Return the largest error in millimetres, having checked that labels lie on their panels, apart."""
    pages = pages_of(exported)
    if not pages[0].texts:
        return check_pattern(*pages, Truth(pose))
    panels, errors, seams = true_panels(pose), {}, Counter()
    for page in pages:
        regions, boxes = page.regions(), [label_box(*text) for text in page.texts]
        labels, homes = shapely.STRtree(regions).query(boxes, "within")
        assert labels.tolist() == list(range(len(boxes)))
        assert np.equal(*shapely.STRtree(boxes).query(boxes, "intersects")).all()
        texts = [text for text, *_ in page.texts]
        named = {home: text for text, home in zip(texts, homes, strict=True) if NAME.fullmatch(text)}
        assert set(homes) == set(named) and not set(named.values()) & set(errors)
        errors |= {name: distance(regions[home], panels[name]) for home, name in named.items()}
        seams.update(text for text in texts if not NAME.fullmatch(text))
    assert set(errors) == set(panels) and set(seams.values()) <= {2}
    return max(errors.values())
