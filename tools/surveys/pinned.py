"""Put a pinned kit together again from its file, and sweep it with boolean intersections.

`python -m tools.surveys.pinned NAME ...` takes only those presets.
"""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import trimesh
from manifold3d import Manifold

import quadfold
from quadfold.base.arrays import Floats, normalised
from quadfold.collisions.panels import Panels
from quadfold.exporting.stl import write_stl
from quadfold.printing.knuckles import FILAMENT, PLAY, WALL
from quadfold.printing.options import PRINTED, PrintOptions
from quadfold.printing.prints import make_print
from quadfold.printing.refusal import TooSmallError
from quadfold.solving.presets import catalogue

from ..benchmarks.timing import print_table
from .gcode import KEPT, sliced
from .solid_checks import manifold, read_back, stated

SIZE, THICKNESS, POSES = 200.0, 2.0, 7
UNITS = 2, 2
SLICED = 8  # every so many kits go through the slicer too
PULL = 0.6  # mm: a hinge must stop its panels before they part this far


@dataclass(frozen=True)
class Assembly:
    """Each panel's part in the panel's own frame, for a `pose` at `scale` millimetres to its lengths.

    `places` take each from that frame to where it lay in the file.
    """

    parts: dict[int, Manifold]
    pose: quadfold.Pose
    scale: float
    span: tuple[float, float]
    places: dict[int, Floats]

    def at(self, angle: float) -> dict[int, Manifold]:
        panels = Panels.of(quadfold.fold(self.pose.sheet, angle))
        places = np.concatenate([panels.frames, self.scale * panels.origins[:, None]], axis=1)
        return {panel: part.transform(places[panel].T) for panel, part in self.parts.items()}

    def largest_overlap(self, angles: Iterable[float]) -> float:
        """Return the most that two parts share in any of these poses, in mm³."""
        worst = 0.0
        for angle in angles:
            parts = list(self.at(angle).values())
            low, high = np.array([part.bounding_box() for part in parts]).reshape(-1, 2, 3).transpose(1, 0, 2)
            near = np.argwhere(np.triu(((low[:, None] < high) & (high[:, None] > low)).all(axis=2), 1))
            worst = max([worst, *((parts[a] ^ parts[b]).volume() for a, b in near)])
        return worst

    def loose_creases(self, pin: float | str) -> int:
        """Count the creases where a pin will not go in, or would let a panel pull away in some direction."""
        mesh, angle = self.pose.sheet.mesh, sum(self.span) / 2
        parts, points = self.at(angle), self.scale * quadfold.fold(self.pose.sheet, angle).points
        loose = 0
        for edge in np.flatnonzero(mesh.hinges):
            first, second = (parts[panel] for panel in np.sort(mesh.face_panels[mesh.edge_faces[edge]]))
            start, end = points[mesh.edges[edge]]
            along = normalised(end - start)
            across = np.linalg.svd(along[None])[2][1]
            axes = np.array([across, np.cross(along, across), along])
            rod = Manifold.cylinder(
                np.linalg.norm(end - start), 1.1 if isinstance(pin, str) else pin / 2, -1, 16
            )
            rod = rod.transform(np.column_stack([axes.T, start]))
            pin_solid, holders = (rod ^ second, [first]) if isinstance(pin, str) else (rod, [first, second])
            pulled = [pin_solid.translate(PULL * way) for way in np.concatenate([axes[:2], -axes[:2]])]
            loose += any(
                not (pin_solid ^ part).is_empty() or any((moved ^ part).is_empty() for moved in pulled)
                for part in holders
            )
        return loose


def assembled(pose: quadfold.Pose, options: PrintOptions, size: float, path: Path) -> Assembly:
    """Write a kit on one bed to `path`, read it back, and take each part from where the kit says it lies."""
    made = make_print(pose, options, size)
    ((body,),) = (bed.values() for bed in made.beds)
    path.write_bytes(write_stl(body.vertices, body.triangles))
    bodies: Any = read_back(path).split(only_watertight=False, repair=False)
    if len(bodies) != len(made.places) or made.span is None:
        raise AssertionError(f"The file holds {len(bodies)} parts for {len(made.places)} panels")
    surface = trimesh.util.concatenate(bodies)
    owners = np.repeat(np.arange(len(bodies)), [len(each.faces) for each in bodies])
    flat = _centres(pose, made.scale)
    spots = np.array([place @ (*flat[panel], 0, 1) for panel, place in made.places.items()])[:, :3]
    nearest = owners[trimesh.proximity.closest_point(surface, spots * (1, 1, 0))[2]]
    parts = {
        panel: manifold(bodies[number]).transform(np.linalg.inv(place)[:3])
        for (panel, place), number in zip(made.places.items(), nearest, strict=True)
    }
    return Assembly(parts, pose, made.scale, made.span, made.places)


def _centres(pose: quadfold.Pose, scale: float) -> Floats:
    """Return the mean of each panel's corners in its own plane, (P, 2)."""
    panels = Panels.of(pose)
    starts = panels.borders.starts
    means = np.add.reduceat(panels.corners, starts[:-1]) / np.diff(starts)[:, None]
    return np.asarray(scale * np.einsum("pij,pj->pi", panels.frames[:, :2], means - panels.origins))


def bores(kit: Assembly, path: Path) -> Floats:
    """Slice the kit in `path` with no support. Return the pin that each half of each hinge then takes."""
    mesh, panels = kit.pose.sheet.mesh, Panels.of(kit.pose)
    axes = []
    for edge in np.flatnonzero(mesh.hinges):
        for panel in mesh.face_panels[mesh.edge_faces[edge]]:
            ends = kit.scale * (kit.pose.points[mesh.edges[edge]] - panels.origins[panel])
            crease = shapely.LineString(ends @ panels.frames[panel, :2].T)
            # Beyond its own part, a crease may run into another on the bed.
            hull = shapely.Polygon(kit.parts[panel].project().hull().to_polygons()[0])
            place = kit.places[panel][:3]
            axes.append(shapely.get_coordinates(crease & hull) @ place[:, :2].T + place[:, 3])
    return sliced(path).bores(np.array(axes), FILAMENT / 2 + WALL + PLAY)


def _row(name: str, pin: str | None, slice_it: bool) -> tuple[tuple[str, ...], bool]:
    """Return a row of the table, and whether it is sound. After a refusal, take the size that it names."""
    design, size, path = quadfold.load(name), SIZE, KEPT / "pinned.stl"
    if "units" in design.inputs:
        design = quadfold.load(name, units=UNITS)
    options = PrintOptions(THICKNESS, "pinned", pin=pin)
    try:
        kit = assembled(design.pose(), options, size, path)
    except TooSmallError as refusal:
        size = stated("A size of # mm", refusal)
        kit = assembled(design.pose(), options, size, path)
    overlap, span = kit.largest_overlap(np.linspace(*kit.span, POSES)), np.degrees(kit.span)
    loose, bore = kit.loose_creases(pin or FILAMENT), bores(kit, path).min() if slice_it else np.inf
    figures = f"{len(kit.parts)}", f"{size:g} mm", f"{span[0]:.0f}° to {span[1]:.0f}°", f"{overlap:g} mm³"
    row = name, pin or "filament", *figures, str(loose), f"{bore:.2f} mm" * slice_it
    print(*row, sep=" | ", file=sys.stderr, flush=True)
    return row, overlap == loose == 0 and bore >= FILAMENT


if __name__ == "__main__":
    KEPT.mkdir(parents=True, exist_ok=True)
    names = sys.argv[1:] or [preset.name for preset in catalogue()]
    rows = [_row(name, PRINTED if k % 2 else None, k % SLICED == 0) for k, name in enumerate(names)]
    print_table(
        f"Pinned kits {THICKNESS:g} mm thick, in {POSES} poses; the two kinds of pin take turns",
        ("Preset", "Pins", "Panels", "Size", "Range", "Overlap", "Loose creases", "Narrowest bore, sliced"),
        [row for row, _ in rows],
    )
    sys.exit(not all(sound for _, sound in rows))
