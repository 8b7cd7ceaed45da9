"""How creases are drawn: curves in one piece, perforations, and those that are scored from the back."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import replace

import numpy as np

from ..base.errors import QuadfoldError
from ..folding.hinges import sense
from .drawing import Line, Page, target
from .panels import Hinge, Side
from .pieces import Piece

PITCH = 5.0  # mm from one perforation to the next
OPEN_SHARE = 0.6  # of a perforated crease that is cut
MOST_PERFORATIONS = 1_000_000
MARK_RADIUS = 1.5  # mm, for a 3 mm pin


def crease_lines(
    piece: Piece, creases: list[tuple[Hinge, Side]], rulings: Container[int], *, angled: bool
) -> list[Line]:
    """Return the lines of `creases`, with their fold angles if `angled`.

    Those on the edges `rulings` go unscored, and a crease that only they meet runs on as one polyline.
    """
    lines = [
        Line(
            "unscored" if hinge.edge in rulings else sense(hinge.angle),
            list(piece.ends(place)),
            False,
            (hinge.angle,) if angled else (),
        )
        for hinge, place in creases
    ]
    if not rulings:
        return lines
    vertices = []
    for _, (number, k) in creases:
        panel = piece.panels[number]
        vertices.append((panel.places[k][0], panel.places[panel.following[k]][0]))
    return _curves(lines, vertices)


def _curves(lines: list[Line], vertices: list[tuple[int, int]]) -> list[Line]:
    """Join the segments `lines`, which run between `vertices`, wherever two alike meet alone."""
    meeting = defaultdict(list)
    for k, line in enumerate(lines):
        if line.layer != "unscored":
            for end in (0, 1):
                meeting[vertices[k][end]].append((k, end))
    onward = {}
    for (one, end), (other, start) in (pair for pair in meeting.values() if len(pair) == 2):
        # Two tabs can stand at one vertex of the mesh, and far apart on the page.
        gap = abs(lines[one].points[end] - lines[other].points[start])
        if lines[one].layer == lines[other].layer and gap < 1e-3:
            onward[one, end], onward[other, start] = (other, start), (one, end)

    ends = [(k, end) for k in range(len(lines)) for end in (0, 1)]
    curves, used = [], set()
    # Free ends come first, so that only a closed curve is started in the middle.
    for k, end in sorted(ends, key=onward.__contains__):
        layer, points, angles = lines[k].layer, [lines[k].points[end]], list[float]()
        while k not in used:
            used.add(k)
            points.append(lines[k].points[1 - end])
            angles += lines[k].angles
            k, end = onward.get((k, 1 - end), (k, end))
        if len(points) > 1:
            curves.append(Line(layer, points, angles=tuple(angles)))
    return curves


def perforated(page: Page) -> Page:
    """Return the page with a row of short cuts for each mountain and valley, clear of the crease's ends."""
    lines: list[Line] = []
    for line in page.lines:
        if line.layer not in ("mountain", "valley"):
            lines.append(line)
            continue
        along = np.append(0, np.abs(np.diff(line.points)).cumsum())
        count = max(round(along[-1] / PITCH), 1)
        if len(lines) + count > MOST_PERFORATIONS:
            raise QuadfoldError(
                f"The creases need over {MOST_PERFORATIONS:,} perforations on one page. "
                "Use solid creases, or a smaller size."
            )
        stations = np.arange(count)[:, None] + ((1 - OPEN_SHARE) / 2, (1 + OPEN_SHARE) / 2)
        cuts = np.interp(stations * along[-1] / count, along, line.points).tolist()
        lines += [line._replace(layer="unscored"), *(Line(f"{line.layer}_perforation", cut) for cut in cuts)]
    return replace(page, lines=lines)


def front_and_back(page: Page, margin: float) -> tuple[Page, Page]:
    """Return a page for each face of the stock, which is turned over from left to right between them.

    A score opens on the outside of its fold, so valleys go to the back. The marks lie alike on both.
    """
    radius = min(MARK_RADIUS, 0.35 * margin)
    # The bottom margin is the legend's.
    marks = [
        line
        for x in (margin / 2, page.width - margin / 2)
        for y in (margin + 2 * radius, page.height - margin / 2)
        for line in target(complex(x, y), radius)
    ]
    front, back = list(marks), list(marks)
    for line in page.lines:
        mirrored = line._replace(points=[page.width - p.conjugate() for p in line.points], angles=())
        if line.layer.startswith("valley"):
            back.append(mirrored)
        elif line.layer == "cut":
            back.append(mirrored._replace(layer="legend", look="labels"))
        if line.layer != "valley_perforation":
            front.append(line._replace(layer="unscored") if line.layer == "valley" else line)
    return replace(page, lines=front, labels=list(page.labels)), replace(page, lines=back, labels=[])
