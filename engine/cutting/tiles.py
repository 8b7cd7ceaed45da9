"""Spread one large page over many small ones, which overlap and are joined by their marks."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ..base.errors import QuadfoldError
from .drawing import LAYERS, Label, Line, Page, counted, target
from .layout import MOST_PAGES
from .options import CutOptions
from .packing import Size

OVERLAP = 10.0  # mm of the drawing that two neighbours both show
_MARK_RADIUS = 3.0
_NAME_HEIGHT = 2.0

Cell = tuple[int, int]  # a tile's column from the left and its row from the top


@dataclass(frozen=True)
class Tiling:
    """The tiles that are not blank, by name, with the lower left corner of the `window` that each shows."""

    pages: dict[str, Page]
    corners: dict[str, complex]
    window: Size
    note: str


def tiled(page: Page, stock: Size, options: CutOptions) -> Tiling:
    """Tile a `page` that has no margin with `stock`, upright or on its side, whichever takes fewer."""

    def window(paper: Size) -> Size:
        return paper[0] - 2 * options.margin, paper[1] - 2 * options.margin - options.footer

    def shape(paper: Size) -> list[int]:
        sides = zip((page.width, page.height), window(paper), strict=True)
        return [max(math.ceil((whole - OVERLAP) / (shown - OVERLAP) - 1e-9), 1) for whole, shown in sides]

    if min(*window(stock), *window(stock[::-1])) < 3 * OVERLAP:
        least = 3 * OVERLAP + 2 * options.margin + options.footer
        raise QuadfoldError(
            f"Tiles overlap by {OVERLAP:g} mm, so they need stock {least:g} mm or more each way."
        )
    paper = min(stock, stock[::-1], key=lambda choice: math.prod(shape(choice)))
    (columns, rows), (width, height) = shape(paper), window(paper)
    if columns * rows > MOST_PAGES:
        raise QuadfoldError(
            f"The drawing covers {columns * rows:,} tiles, and the most is {MOST_PAGES:,}. Use larger stock, "
            "or check the model's size."
        )
    # Centred on the tiles, the drawing leaves no sliver for a last row or column.
    step = complex(width - OVERLAP, height - OVERLAP)
    spare = complex(columns * step.real + OVERLAP - page.width, rows * step.imag + OVERLAP - page.height)
    grid = _Grid(columns, rows, step, -spare / 2)

    tiles: dict[Cell, Page] = defaultdict(lambda: Page(*paper, style=page.style))
    for line in page.lines:
        if not LAYERS[line.layer].hidden:
            for cell in grid.cells(line.points):
                if pieces := list(_clipped(line, grid.corner(cell), width, height)):
                    tiles[cell].add(pieces, [], 1, options.corner - grid.corner(cell))
    for label in page.labels:
        for cell in grid.cells([label.centre]):
            tiles[cell].add([], [label], 1, options.corner - grid.corner(cell))
    # A blank tile between two others is kept: it holds them the right distance apart.
    for row in range(rows):
        drawn = [column for column in range(columns) if (column, row) in tiles]
        for column in range(min(drawn, default=0), max(drawn, default=-1) + 1):
            tiles.setdefault((column, row), Page(*paper, style=page.style))
    cells = sorted(tiles, key=lambda cell: cell[::-1])
    for cell in cells:
        tiles[cell].add(*_marks(cell, set(cells), step), 1, options.corner)
    note = (
        f"{counted(len(cells), 'tile')} of {paper[0]:.0f} × {paper[1]:.0f} mm, {columns} across and {rows} "
        f"down, with {OVERLAP:g} mm of overlap. Print at actual size, and lay the marks on one another."
    )
    corners = {_name(cell): grid.corner(cell) for cell in cells}
    return Tiling({_name(cell): tiles[cell] for cell in cells}, corners, (width, height), note)


@dataclass(frozen=True)
class _Grid:
    columns: int
    rows: int
    step: complex
    origin: complex

    def corner(self, cell: Cell) -> complex:
        return self.origin + complex(cell[0] * self.step.real, (self.rows - 1 - cell[1]) * self.step.imag)

    def cells(self, points: list[complex]) -> Iterator[Cell]:
        """Yield the tiles that the box round `points` reaches."""

        def reached(values: list[float], step: float, count: int) -> range:
            return range(
                max(int((min(values) - OVERLAP) // step), 0), min(int(max(values) // step) + 1, count)
            )

        across = reached([(p - self.origin).real for p in points], self.step.real, self.columns)
        up = reached([(p - self.origin).imag for p in points], self.step.imag, self.rows)
        return ((column, self.rows - 1 - row) for column in across for row in up)


def _name(cell: Cell) -> str:
    """Name a tile as a spreadsheet names a cell."""
    letters, column = "", cell[0] + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{cell[1] + 1}"


def _marks(cell: Cell, cells: set[Cell], step: complex) -> tuple[list[Line], list[Label]]:
    """Return, for each overlap, the line to trim along, a mark near each end, and the neighbour's name."""
    lines, labels = [], []
    low = OVERLAP / 2 * (1 + 1j)
    corners = [low, low + step.real, low + step, low + 1j * step.imag]
    for k, (across, down) in enumerate(((0, 1), (1, 0), (0, -1), (-1, 0))):
        if (neighbour := (cell[0] + across, cell[1] + down)) in cells:
            start, end = corners[k], corners[(k + 1) % 4]
            along = (end - start) / abs(end - start)
            lines.append(Line("marks", [start, end], look="labels"))
            for share in (0.1, 0.9):
                lines += target(start + share * (end - start), _MARK_RADIUS)
            # The name stands in the strip that is trimmed off or covered.
            centre = (start + end) / 2 - 1j * along * OVERLAP / 4
            reading = along if k < 2 else -along
            labels.append(Label(f"join {_name(neighbour)}", centre, reading, _NAME_HEIGHT, "marks"))
    return lines, labels


def _clipped(line: Line, corner: complex, width: float, height: float) -> Iterator[Line]:
    """Yield the stretches of a line inside a window, by Liang and Barsky's clipping."""
    local = [point - corner for point in line.points]
    if all(0 <= p.real <= width and 0 <= p.imag <= height for p in local):
        yield line._replace(angles=(), name="")
        return
    run: list[complex] = []
    for start, end in itertools.pairwise(local + local[: line.closed]):
        enters, leaves = 0.0, 1.0
        for here, there, limit in ((start.real, end.real, width), (start.imag, end.imag, height)):
            if here != there:
                first, second = sorted((here / (here - there), (here - limit) / (here - there)))
                enters, leaves = max(enters, first), min(leaves, second)
            elif not 0 <= here <= limit:
                leaves = -1.0
        if enters < leaves:
            run = run or [corner + start + enters * (end - start)]
            run.append(corner + start + leaves * (end - start))
        if run and not enters < leaves == 1:
            yield Line(line.layer, run)
            run = []
    if run:
        yield Line(line.layer, run)
