"""Apply a design's outline, left-out panels and openings to its sheet."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import shapely

from ..base.arrays import Bools, Ints
from ..base.checks import number, shown, whole, whole_pair
from ..base.errors import QuadfoldError
from ..folding.mechanism import Mechanism
from ..sheet.grid import MAX_PANELS
from ..sheet.panel_mesh import PanelMesh, padded
from ..sheet.polygons import convex_faces
from .clipping import Piece, clip, corners_of, polygon_parts, polygons_of, whole_piece
from .loose import hanging_panels
from .marks import Marks
from .openings import frames, pierced
from .outline import Outline
from .trimmed import Trimmed

MOST_PANELS = 260_000
LEAST_OPENING, MOST_OPENING = 0.05, 0.95
# A panel as `omit` names it: its row and column, or its number in a sheet that has no grid.
Place = tuple[int, int] | int


@dataclass(frozen=True)
class Trimming:
    """The inputs `outline`, `omit` and `pierce`, checked."""

    outline: Outline | None = None
    omit: tuple[Place, ...] = ()
    pierce: float = 0.0

    @staticmethod
    def parse(inputs: Mapping[str, Any]) -> Trimming:
        omit, pierce = inputs.get("omit") or [], inputs.get("pierce") or 0.0
        if not isinstance(omit, list):
            raise QuadfoldError(f"omit is {shown(omit)}. Give a list of panels, as in [[0, 1], [2, 3]].")
        return Trimming(
            Outline.parse(inputs["outline"]) if "outline" in inputs else None,
            tuple(
                whole_pair(place, "a panel to omit", 0, (MAX_PANELS, MAX_PANELS))
                if isinstance(place, list)
                else whole(place, "A panel to omit", 0, MAX_PANELS)
                for place in omit
            ),
            pierce and number(pierce, "The size of the openings", LEAST_OPENING, MOST_OPENING),
        )


def trim(sheet: Mechanism, trimming: Trimming) -> Trimmed:
    """Return what is left of `sheet`, with notes on anything that had to be dropped."""
    if sheet.panel_count > MOST_PANELS:
        raise QuadfoldError(
            f"The sheet has {sheet.panel_count:,} panels, and the most that can be trimmed or pierced is "
            f"{MOST_PANELS:,}. Use fewer units."
        )
    marks, notes = Marks(sheet), []
    wanted = set(trimming.omit)
    intact = np.ones(sheet.panel_count, dtype=bool)
    if wanted:
        intact = np.array([place not in wanted for place in places(sheet.mesh)])
    if missing := len(wanted and wanted - set(places(sheet.mesh))):
        notes.append(f"{_counted(missing, 'left-out panel')} would lie beyond the sheet at this size.")
    pieces: list[Piece] = []
    if trimming.outline is not None:
        layout, region, remarks = trimming.outline.laid_on(sheet)
        intact, pieces, slivers = clip(marks, intact, layout, region)
        notes += remarks + [f"Dropped {_counted(slivers, 'sliver')} along the outline."] * bool(slivers)
    if not pieces and not intact.any():
        raise QuadfoldError("No panel would be left. Move the outline onto the sheet, or leave fewer out.")
    faces, panels, solid = _faces(marks, intact, pieces, trimming.pierce)
    cut, used = _assembled(sheet, marks, faces, panels)
    loose = hanging_panels(cut, marks.positions[used], marks)
    if loose.any():
        held = ~loose[cut.face_panels]
        kept = np.where(cut.faces < 0, -1, used[cut.faces])[held]
        cut, _ = _assembled(
            sheet, marks, kept, np.column_stack([cut.parent_panels[cut.face_panels], cut.face_panels])[held]
        )
        notes.append(f"Dropped {_counted(int(loose.sum()), 'panel')} that hung by a point.")
    if not cut.mesh.hinges.any():
        raise QuadfoldError("No crease would be left to fold. Use a larger outline, or more units.")
    if solid:
        notes.append(f"Left {_counted(solid, 'panel')} at the outline solid, with no room for an opening.")
    return cut.noting(notes)


def places(mesh: PanelMesh) -> list[Place]:
    """Return each panel's place, as `omit` names it."""
    return list(range(mesh.panel_count)) if mesh.cells is None else [(r, c) for r, c in mesh.cells.tolist()]


class _Design(Protocol):
    @property
    def sheet(self) -> Mechanism: ...
    @property
    def untrimmed(self) -> Mechanism: ...
    @property
    def inputs(self) -> Mapping[str, Any]: ...


def omitted(design: _Design, panels: Iterable[int]) -> list[Any]:
    """Return the input `omit` that also leaves out these `panels` of the design's sheet."""
    sheet, every = design.sheet, places(design.untrimmed.mesh)
    if isinstance(sheet, Trimmed) and sheet is not design.untrimmed:
        panels = sheet.parent_panels[list(panels)].tolist()
    chosen = dict.fromkeys(
        [*Trimming.parse({"omit": design.inputs.get("omit")}).omit, *(every[p] for p in panels)]
    )
    return [list(place) if isinstance(place, tuple) else place for place in chosen]


def _faces(marks: Marks, intact: Bools, pieces: list[Piece], opening: float) -> tuple[Ints, Ints, int]:
    """Return the faces, (F, K) marks; each one's panel and piece of it, (F, 2); and the count not pierced."""
    mesh = marks.mesh
    if opening:
        compound = intact & (np.diff(mesh.panel_starts) > 1)
        pieces = pieces + [whole_piece(marks, panel) for panel in np.flatnonzero(compound).tolist()]
        intact = intact & ~compound
    chosen = np.flatnonzero(intact[mesh.face_panels])
    faces, panels = mesh.faces[chosen], mesh.face_panels[chosen]
    if opening and len(chosen):
        faces, panels = frames(marks, chosen, opening)
    more, owners, solid = _piece_faces(marks, pieces, opening)
    width = max(faces.shape[1], more.shape[1])
    parts = [np.pad(part, ((0, 0), (0, width - part.shape[1])), constant_values=-1) for part in (faces, more)]
    return np.vstack(parts), np.vstack([np.column_stack([panels, 0 * panels]), owners]), solid


def _piece_faces(marks: Marks, pieces: list[Piece], opening: float) -> tuple[Ints, Ints, int]:
    numbers, carriers = corners_of(pieces)
    spots = map(tuple, marks.in_plane(numbers, carriers).tolist())
    known = dict(zip(zip(carriers.tolist(), spots, strict=True), numbers.tolist(), strict=True))
    # A piece that the outline pinches to a point is two.
    polygons = polygons_of(marks, pieces)
    pinched = ~shapely.is_valid(polygons)
    polygons[pinched] = shapely.make_valid(polygons[pinched], method="structure", keep_collapsed=False)
    polygons, owners = polygon_parts(polygons)
    panels, solid = np.array([piece.panel for piece in pieces], dtype=np.int64)[owners], 0
    if opening and len(panels):
        polygons, solid = pierced(marks, polygons, panels, opening)
    faces, labels = [], []
    for piece, (polygon, panel) in enumerate(zip(polygons, panels.tolist(), strict=True)):
        for face in convex_faces(polygon):
            faces.append([(panel, spot) for spot in face])
            labels.append((panel, piece))
    if fresh := list(dict.fromkeys(corner for face in faces for corner in face if corner not in known)):
        added = marks.add_inside(
            np.array([spot for _, spot in fresh]), np.array([panel for panel, _ in fresh])
        )
        known.update(zip(fresh, added.tolist(), strict=True))
    numbered = padded([[known[corner] for corner in face] for face in faces])
    return numbered, np.array(labels, dtype=np.int64).reshape(-1, 2), solid


def _assembled(sheet: Mechanism, marks: Marks, faces: Ints, panels: Ints) -> tuple[Trimmed, Ints]:
    """Return the sheet of `faces`, whose `panels` are as `_faces` gives them, and the marks that it uses."""
    order = np.lexsort(panels.T[::-1])
    faces, panels = faces[order], panels[order]
    faces = faces[:, : max(int((faces >= 0).sum(axis=1).max()), 4)]
    first = np.diff(panels, axis=0, prepend=-1).any(axis=1)
    used = np.unique(faces[faces >= 0])
    faces = np.where(faces < 0, -1, np.searchsorted(used, faces))
    return Trimmed(
        sheet, faces, np.cumsum(first) - 1, panels[first, 0], marks.corners[used], marks.weights[used]
    ), used


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
