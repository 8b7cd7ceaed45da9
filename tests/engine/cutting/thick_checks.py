"""Rebuild thick parts in space from a DXF alone, and look for overlap with a boolean kernel."""

import re
from collections import defaultdict
from dataclasses import dataclass

import ezdxf
import numpy as np
import shapely
from manifold3d import CrossSection, Manifold
from scipy.spatial.transform import Rotation

from tests.engine.cutting.cut_checks import xy

SHAVED = 1e-4  # mm off every edge, so that parts which touch do not overlap by the file's rounding


@dataclass
class Drawing:
    """The `remark` at its foot, each panel's shape, each hinge's two axes, and each panel's bend lines."""

    remark: str
    shapes: dict
    axes: dict  # label: [(panel, start, end, fold angles)]
    words: list
    bends: list

    def figure(self, pattern):
        return float(re.search(pattern.replace("#", r"(-?[\d.]+)"), self.remark)[1])

    @property
    def thickness(self):
        return self.figure("# mm")


def drawing(path):
    space = ezdxf.readfile(path).modelspace()
    rings = [shapely.LinearRing(line.get_points("xy")) for line in space.query("*[layer=='cut']")]
    holes = shapely.union_all([shapely.Polygon(ring) for ring in rings if not ring.is_ccw])
    material = shapely.MultiPolygon([shapely.Polygon(ring) for ring in rings if ring.is_ccw])
    assert material.is_valid
    axes = defaultdict(list)
    for line in space.query("LINE[layer=='axes']"):
        name, *angles = (tag.value for tag in line.get_xdata("QUADFOLD"))
        axes[name.split()[0]].append((name.split()[1], *ends(line), np.radians(angles)))
    remark = max((text.dxf.text for text in space.query("TEXT[layer=='legend']")), key=len)
    texts = space.query("TEXT[layer=='labels']")
    found = Drawing(remark, {}, axes, [text.dxf.text for text in texts], [])
    material -= holes
    for line in space.query("LINE[layer=='mountain' | layer=='valley' | layer=='flat']"):
        # A bend line lies between the two axes of its hinge, which are next to each other.
        middle = shapely.Point(xy(sum(ends(line)) / 2))
        label = min(axes, key=lambda k: max(middle.distance(shapely.LineString(xy(a[1:3]))) for a in axes[k]))
        fold = axes[label][0][3][0]
        assert line.dxf.layer == ({"M": "mountain", "V": "valley"}[label[-1]] if abs(fold) > 1e-6 else "flat")
        allowance = abs(fold) * (found.figure("radius #") + found.figure(r"K-factor #\.") * found.thickness)
        found.bends.append((label, *ends(line), allowance))
        material -= (
            shapely.LineString(xy(ends(line)))
            .buffer(allowance / 2 + 1e-3, cap_style="square" if allowance < 0.1 else "flat")
            .buffer(1e-3)
        )
    pieces = shapely.get_parts(material)
    for text in texts:
        if " " not in text.dxf.text:
            (found.shapes[text.dxf.text],) = pieces[
                shapely.contains_xy(pieces, *text.get_placement()[1].vec2)
            ]
    assert len(found.shapes) == len(pieces)
    return found


def ends(line):
    return complex(*line.dxf.start.vec2), complex(*line.dxf.end.vec2)


def side_frame(start, end, origin=None):
    """Return the 4×4 frame with x along a side and y into its panel."""
    frame, origin = np.eye(4), start if origin is None else origin
    frame[:3, :3] = Rotation.from_euler("z", np.angle(end - start)).as_matrix()
    frame[:2, 3] = origin.real, origin.imag
    return frame


def roll(angle):
    frame = np.eye(4)
    frame[:3, :3] = Rotation.from_euler("x", angle).as_matrix()
    return frame


def assembled(found, folds):
    """Return where each panel goes when each hinge is turned to `folds[label]`, and the widest gap left."""
    links = defaultdict(list)
    for label, pair in found.axes.items():
        for (here, start, end, _), (there, first, second, _) in (pair, pair[::-1]):
            step = side_frame(start, end) @ roll(-folds[label]) @ np.linalg.inv(side_frame(second, first))
            links[here].append((there, step, first))
    queue, gap = [next(iter(links))], 0.0
    places = {queue[0]: np.eye(4)}
    for here in queue:
        for there, step, point in links[here]:
            if there not in places:
                places[there] = places[here] @ step
                queue.append(there)
            gap = max(
                gap, np.abs((places[here] @ step - places[there]) @ (point.real, point.imag, 0, 1)).max()
            )
    assert set(places) == set(links)
    return places, gap


def solids(found, grown=-SHAVED):
    """Return each panel as it is cut, with the mitres that its labels ask for if the drawing is mitred."""
    made, thickness = {}, found.thickness
    for name, shape in found.shapes.items():
        rings = [
            np.array(ring.coords)[:-1]
            for ring in shapely.get_rings(shapely.orient_polygons(shape.buffer(grown, join_style="mitre")))
        ]
        made[name] = CrossSection(rings).extrude(thickness).translate((0, 0, -thickness / 2))
    for pair in found.axes.values() if "mitred" in found.remark else ():
        for name, start, end, (fold,) in pair:
            plane = side_frame(start, end) @ roll(-fold / 2)
            made[name] = made[name].trim_by_plane(plane[:3, 1], plane[:3, 1] @ plane[:3, 3] - grown)
    return made


def overlap(bodies):
    """Return the volume, in mm³, that each two bodies share, summed."""
    boxes = np.array([body.bounding_box() for body in bodies])
    meet = (boxes[:, None, :3] < boxes[:, 3:]).all(axis=2)
    return sum(abs((bodies[a] ^ bodies[b]).volume()) for a, b in np.argwhere(np.triu(meet & meet.T, 1)))


def swept(found, poses, grown=-SHAVED):
    """Return the most overlap and the widest gap at an axis, over `poses`: fold angles by label."""
    made, worst = solids(found, grown), np.zeros(2)
    for folds in poses:
        places, gap = assembled(found, folds)
        bodies = [made[name].transform(place[:3]) for name, place in places.items()]
        worst = np.maximum(worst, (overlap(bodies), gap))
    return worst


def stated_poses(found):
    count = len(next(iter(found.axes.values()))[0][3])
    return [{label: pair[0][3][k] for label, pair in found.axes.items()} for k in range(count)]


def poses_between(found, sheet, count):
    """Return `count` poses of the sheet's motion, evenly through the range that the drawing states."""
    angles = np.radians(np.linspace(found.figure("from #°"), found.figure(r"° to #°"), count))
    folds = sheet.edge_angles(angles)[:, sheet.mesh.hinges]
    return [{label: row[int(label[:-1]) - 1] for label in found.axes} for row in folds]


def bent(found):
    """Bend the metal as a brake does. Return the overlap, and how far it misses the places of the axes."""
    (folds,) = stated_poses(found)
    (places, miss), thickness, radius = assembled(found, folds), found.thickness, found.figure("radius #")
    bodies = [body.transform(places[name][:3]) for name, body in solids(found).items()]
    for label, start, end, allowance in found.bends:
        ours, theirs = sorted(found.axes[label], key=lambda axis: -((axis[2] - axis[1]) / (end - start)).real)
        inward, fold = 1j * (end - start) / abs(end - start), folds[label]
        tangent = places[ours[0]] @ side_frame(start, end, start + inward * allowance / 2)
        centre = np.eye(4)
        centre[2, 3] = np.sign(fold) * (radius + thickness / 2)
        arc = [tangent @ centre @ roll(-turn) @ np.linalg.inv(centre) for turn in np.linspace(0, fold, 7)]
        reached = arc[-1] @ np.linalg.inv(side_frame(start, end, start - inward * allowance / 2))
        corners = np.array([(x, y, 0, 1) for x, y in found.shapes[theirs[0]].exterior.coords])
        miss = max(miss, np.abs(corners @ (reached - places[theirs[0]]).T).max())
        section = np.array([(x, 0, z * thickness / 2, 1) for x in (0, abs(end - start)) for z in (-1, 1)])
        points = np.array([section @ frame[:3].T for frame in arc])
        for wedge in (points[k : k + 2].reshape(-1, 3) for k in range(6)):
            bodies.append(Manifold.hull_points(wedge + 0.01 * (wedge.mean(axis=0) - wedge)))
    return overlap(bodies), miss
