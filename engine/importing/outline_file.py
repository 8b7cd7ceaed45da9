"""Read the closed shapes of an SVG file as an outline to trim a sheet to, whatever their colours."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.errors import QuadfoldError
from .arrangement import clusters
from .chords import extent, outline_chains
from .limits import MAX_LINES, require_at_most
from .pattern import counted, place
from .svg_curves import Segment, placed_curve
from .svg_document import Element
from .svg_shapes import Context, ShapeWalker

_JOINED = 1e-6  # of the drawing's diagonal: ends this close together meet


def read_outline(text: str) -> tuple[list[Floats], list[str]]:
    """Return the closed loops of an SVG drawing, each (n, 2) with y up, and notes on what was left out."""
    reader = _Reader(text)
    with np.errstate(all="ignore"):
        reader.walk()
        if not reader.pieces:
            advice = (
                "Convert its text or image to paths." if reader.pictures else "Draw a closed shape in it."
            )
            raise QuadfoldError(f"It has no shapes, so there is no outline. {advice}")
        chains = _chains(reader)
    every = np.concatenate(chains)
    if not np.isfinite(every).all() or not (size := np.hypot(*np.ptp(every, axis=0))) > 0:
        raise QuadfoldError("Its shapes have no usable size. Draw a closed shape in it.")
    ends = clusters(np.concatenate([chain[[0, -1]] for chain in chains]), _JOINED * size).reshape(-1, 2)
    loose = np.argwhere(np.bincount(ends.ravel())[ends] % 2 == 1)
    if len(loose):
        piece, end = loose[0]
        element, point = reader.elements[piece], np.append(chains[piece][-end], 0.0)
        raise QuadfoldError(
            f"The outline is open: the <{element.name}> on line {element.line} ends at {place(point)} "
            "without meeting another line. Close it, or delete it."
        )
    notes = [
        f"Left out {counted(reader.pictures, 'text or image element')}. Convert text to paths to use it."
    ]
    return [loop * [1, -1] for loop in _loops(chains, ends) if len(loop) > 2], notes * bool(reader.pictures)


class _Reader(ShapeWalker):
    """Gathers the pieces of every shape in the order drawn, each with its matrix and its element."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.pieces: list[tuple[Floats | Segment, Floats]] = []
        self.elements: list[Element] = []

    def take(self, element: Element, context: Context) -> None:
        if context.style.get("fill") == "none" and context.style.get("stroke", "none") == "none":
            return
        pieces = [
            piece for piece in self.outline(element) if not isinstance(piece, tuple) or piece[0] != piece[1]
        ]
        self.pieces += [
            (np.array(piece) if isinstance(piece, tuple) else piece, context.matrix) for piece in pieces
        ]
        self.elements += [element] * len(pieces)
        require_at_most(len(self.pieces), MAX_LINES, "lines")


def _chains(reader: _Reader) -> list[Floats]:
    """Return the points along each piece, (n, 2), on the page."""
    straight = {
        number: piece @ matrix[:2, :2].T + matrix[:2, 2]
        for number, (piece, matrix) in enumerate(reader.pieces)
        if isinstance(piece, np.ndarray)
    }
    curves = [placed_curve(*pair) for number, pair in enumerate(reader.pieces) if number not in straight]
    curved = iter(outline_chains(curves, extent(curves, np.array(list(straight.values())))))
    return [straight[number] if number in straight else next(curved) for number in range(len(reader.pieces))]


def _loops(chains: list[Floats], ends: Ints) -> list[Floats]:
    """Join `chains` end to end, as drawn where there is a choice. `ends`, (n, 2), label their ends."""
    waiting: dict[int, dict[int, None]] = {}
    labels = ends.tolist()
    for number, pair in enumerate(labels):
        for label in pair:
            waiting.setdefault(label, {})[number] = None
    loops = []
    for first, (start, _) in enumerate(labels):
        parts, at, number = [], start, first
        while number in waiting[at]:
            forwards = labels[number][0] == at
            parts.append(chains[number][:-1] if forwards else chains[number][:0:-1])
            for label in labels[number]:
                waiting[label].pop(number, None)
            at = labels[number][forwards]
            if at == start:
                loops.append(np.concatenate(parts))
                break
            number = number + 1 if number + 1 in waiting[at] else next(iter(waiting[at]))
    return loops
