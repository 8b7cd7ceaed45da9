"""The pictures of an assembly guide: the finished model, the map of its parts, and the sheets of stock."""

from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Ints, normalised
from ..folding.hinges import sense
from ..folding.poses import Pose
from ..sheet.faces import area_vectors
from .drawing import Colour, Fill, Label, Line, Page, coordinates
from .label_search import Points
from .layout import Nested
from .panels import Panel, area
from .tiles import Tiling

# Pale, so that black text reads on them, in colour or in grey.
_TINTS = np.array(
    [(250, 222, 170), (180, 215, 240), (195, 230, 185), (240, 190, 200), (215, 200, 238), (245, 240, 180)]
)
_TOWARDS_EYE = normalised(np.array([0.45, -0.7, 0.85]))
_TOWARDS_LIGHT = normalised(np.array([-0.5, -0.4, 0.8]))
_SMALLEST, _TALLEST = 1.0, 2.2  # mm, of the map's lettering
_LETTER = 0.9  # a mean advance, in letter heights


class Box(NamedTuple):
    """Room on a page."""

    corner: complex
    width: float
    height: float

    def fitting(self, points: Points) -> tuple[float, complex]:
        """Return the scale and the shift that make complex `points` fill the box, centred."""
        low = complex(points.real.min(), points.imag.min())
        size = complex(points.real.max(), points.imag.max()) - low
        scale = 1 / max(size.real / self.width, size.imag / self.height)
        return scale, self.corner + complex(self.width, self.height) / 2 - scale * (low + size / 2)


def tint(part: int, light: float = 1.0) -> Colour:
    red, green, blue = (light * _TINTS[part % len(_TINTS)]).astype(int).tolist()
    return red, green, blue


def draw_model(page: Page, box: Box, pose: Pose, part_of: Ints) -> None:
    """Paint the pose from above and to one side, far faces first. `part_of` is each panel's part, or -1."""
    mesh = pose.sheet.mesh
    right = normalised(np.cross([0.0, 0.0, 1.0], _TOWARDS_EYE))
    seen = np.asarray(pose.points @ (right + 1j * np.cross(_TOWARDS_EYE, right)), dtype=complex)
    scale, shift = box.fitting(seen)
    seen = seen * scale + shift
    normals = normalised(area_vectors(mesh, pose.points))
    lights = 0.78 + 0.22 * np.sign(normals @ _TOWARDS_EYE) * (normals @ _TOWARDS_LIGHT)
    # A panel's faces are painted together, so that none covers the border of another.
    depths = (pose.points @ _TOWARDS_EYE)[mesh.closed_faces].mean(axis=1)
    starts, faces = mesh.panel_starts, mesh.face_lists()
    depths = np.add.reduceat(depths, starts[:-1]) / np.diff(starts)
    for panel in np.argsort(depths).tolist():
        if part_of[panel] >= 0:
            colour = tint(part_of[panel], lights[starts[panel]])
            page.picture += [
                Fill(seen[face].tolist(), colour) for face in faces[starts[panel] : starts[panel + 1]]
            ]
            for ring in mesh.panel_rings(panel):
                page.picture.append(
                    Line("legend", seen[[vertex for vertex, _ in ring]].tolist(), closed=True)
                )


def draw_map(page: Page, box: Box, pose: Pose, panels: list[Panel], part_of: Ints, rulings: set[int]) -> None:
    """Draw the sheet spread out, from the front, with each part's number, and the labels that are legible."""
    mesh = pose.sheet.mesh
    flat = np.asarray(pose.sheet.uvs @ (1, 1j), dtype=complex)
    if area(flat[mesh.face_lists()[0]].tolist()) < 0:
        flat = flat.conj()
    scale, shift = box.fitting(flat)
    flat = flat * scale + shift
    for face, number in zip(mesh.face_lists(), mesh.face_panels.tolist(), strict=True):
        if part_of[number] >= 0:
            page.picture.append(Fill(flat[face].tolist(), tint(part_of[number])))

    kept = np.flatnonzero(part_of >= 0).tolist()
    # A part's number goes on its largest panel.
    named = {int(part_of[number]): number for number in sorted(kept, key=lambda n: round(panels[n].area))}
    for number in kept:
        panel, part = panels[number], int(part_of[number])
        ring = flat[[vertex for vertex, _ in panel.places]].tolist()
        outer = shapely.make_valid(shapely.Polygon(coordinates(ring[: panel.rings()[0].stop])))
        spot = outer.centroid if outer.contains(outer.centroid) else outer.representative_point()
        middle, size = complex(spot.x, spot.y), 4 * outer.area / outer.length
        numbered = len(named) > 1 and named[part] == number
        if (height := min(_TALLEST, 0.6 * size / (_LETTER * len(panel.name)))) >= _SMALLEST:
            page.labels.append(Label(panel.name, middle - 0.9j * height * numbered, 1, height, "legend"))
            middle += 1.1j * height
        if numbered and (height := min(1.6 * _TALLEST, size / 4.5)) >= _SMALLEST:
            page.labels.append(Label(str(part + 1), middle, 1, height, "cut"))
        for k, joint in enumerate(panel.joints):
            start, end = ring[k], ring[panel.following[k]]
            if not joint or part_of[joint.panel] < 0:
                page.picture.append(Line("cut", [start, end]))
            elif joint.panel > number and (part_of[joint.panel] != part or joint.hinge.edge not in rulings):
                layer = "cut" if part_of[joint.panel] != part else sense(joint.hinge.angle)
                page.lines.append(Line(layer, [start, end]))
                text = joint.hinge.label
                height = min(0.8 * _TALLEST, size / 9, 0.6 * abs(end - start) / (_LETTER * len(text)))
                if height >= _SMALLEST:
                    along = (end - start) / abs(end - start) * (1 if (end - start).real > -1e-9 else -1)
                    page.labels.append(
                        Label(text, (start + end) / 2 + 0.9j * height * along, along, height, "legend")
                    )


def draw_stock(page: Page, box: Box, stock: Page, parts: dict[int, Nested], tiling: Tiling | None) -> None:
    """Draw one sheet of stock with the `parts` on it, by their numbers from 0, and the tiles over it."""
    frames = [(0j, complex(stock.width, stock.height))]
    if tiling:
        frames = [(corner, complex(*tiling.window)) for corner in tiling.corners.values()]
    rings = np.array([[at, at + size.real, at + size, at + 1j * size.imag] for at, size in frames])
    scale, shift = box.fitting(rings)
    for number, part in parts.items():
        ring = np.array(part.outline) * scale + shift
        page.picture += [Fill(ring.tolist(), tint(number)), Line("legend", ring.tolist(), closed=True)]
        shape = shapely.make_valid(shapely.Polygon(coordinates(ring.tolist())))
        spot, text = shape.representative_point(), str(number + 1)
        if (height := min(3.0, 3 * shape.area / shape.length / max(len(text), 1.5))) >= _SMALLEST:
            page.labels.append(Label(text, complex(spot.x, spot.y), 1, height, "cut"))
    page.lines += [
        Line("marks" if tiling else "legend", ring, True) for ring in (rings * scale + shift).tolist()
    ]
    for name, ring in zip(tiling.corners if tiling else (), rings * scale + shift, strict=False):
        height = min(4.0, abs(ring[1] - ring[0]) / 6)
        page.labels.append(Label(name, ring[3] + height * (1.8 - 1.5j), 1, height, "marks"))
