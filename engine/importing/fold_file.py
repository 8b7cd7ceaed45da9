"""Read FOLD 1.0 to 1.2, trusting nothing in it beyond coordinates, lines, faces and tags."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.errors import QuadfoldError
from ..base.files import parse_json
from .limits import MAX_LINES, MAX_NESTING, require_at_most, require_few_panels
from .line_map import LEFT_OUT, LineMap
from .pattern import BORDER, CUT, FLAT, FROM_ABOVE, MOUNTAIN, ON_A_PAGE, UNKNOWN, VALLEY, Pattern
from .pens import BLACK, Pen
from .planes import is_planar

Frame = dict[str, Any]

_TAGS = {"M": MOUNTAIN, "V": VALLEY, "F": FLAT, "J": FLAT, "B": BORDER, "C": CUT}
_PENS = {
    MOUNTAIN: Pen((255, 0, 0), ("M",)),
    VALLEY: Pen((0, 0, 255), ("V",)),
    FLAT: Pen((255, 255, 0), ("F", "J")),
    UNKNOWN: Pen((255, 0, 255), ("U",)),
    BORDER: Pen(BLACK, ("B",)),
    CUT: Pen((0, 255, 0), ("C",)),
}
_Y_DOWN = ("oriedita", "oripa", "orihime")  # these write the coordinates of the screen
_MILLIMETRES = {"in": 25.4, "pt": 25.4 / 72, "m": 1000.0, "cm": 10.0, "mm": 1.0, "um": 1e-3, "nm": 1e-6}
_KEYS = (
    "vertices_coords",
    "vertices_vertices",
    "edges_vertices",
    "edges_assignment",
    "edges_foldAngle",
    "edges_foldAngles",  # its name in version 1.0
    "faces_vertices",
    "frame_classes",
    "frame_unit",
)


def read_fold(text: str, lines: LineMap) -> list[Pattern]:
    """Return the patterns of a FOLD file. To a line map, each assignment is a layer named by its letter."""
    document = _document(text)
    creator = str(document.get("file_creator")).casefold()
    y_down = any(name in creator for name in _Y_DOWN)
    return [_mapped(_seen(pattern, y_down), lines) for pattern in _telling_frames(_frames(document))]


def _seen(pattern: Pattern, y_down: bool) -> Pattern:
    """Return a drawing as its program shows it, and note faces that are wound against that."""
    if pattern.front is None:
        return pattern
    if y_down:
        return replace(pattern, front=ON_A_PAGE)
    plane = pattern.points[:, 0] + 1j * pattern.points[:, 1]
    areas = np.array(
        [(plane[face].conj() * np.roll(plane[face], -1)).imag.sum() for face in pattern.faces[:50]]
    )
    if (areas < 0).sum() <= (areas > 0).sum() or not np.isin(pattern.tags, (MOUNTAIN, VALLEY)).any():
        return pattern
    note = (
        "Its faces wind clockwise, so by the FOLD specification its front is underneath. The tags were read "
        "from above, as most programs mean them: Reverse (--set reverse=true) reads them from below."
    )
    return replace(pattern, notes=(*pattern.notes, note))


def _mapped(pattern: Pattern, lines: LineMap) -> Pattern:
    pens = {tag: pen for tag, pen in _PENS.items() if (pattern.tags == tag).any()}
    tags, angles = pattern.tags.copy(), pattern.angles.copy()
    steps = np.zeros_like(tags)
    for tag, pen in pens.items():
        if (mark := lines.mark(pen)) is not None:
            own = pattern.tags == tag
            tags[own], steps[own] = FLAT if mark.tag == LEFT_OUT.tag else mark.tag, mark.step
            kept = mark.tag * np.abs(angles[own]) if tag * mark.tag in (-1, 1) else np.nan
            angles[own] = kept if np.isnan(mark.angle) else mark.angle
    notes = (*pattern.notes, *lines.notes(pens.values()))
    return replace(pattern, tags=tags, angles=angles, steps=steps, inner=lines.inner, notes=notes)


def _telling_frames(frames: dict[int, Frame]) -> list[Pattern]:
    """Return the frames of a FOLD file that are worth trying, the most telling first.

    A flat or fully packed frame of a motion does not show which mode it is on, so a frame from the
    middle is better. A tagged crease pattern is better still: simulated frames are seldom exact.
    """
    if not frames:
        raise QuadfoldError("No frame has vertices_coords, so there is nothing to fold.")
    first = min(frames, key=lambda number: "creasePattern" not in _classes(frames[number]))
    posed = _middle_pose(frames)
    if posed is None or posed == first:
        return [_pattern(frames[first])]
    pose = _pattern(frames[posed], (f"Read frame {posed} of the file.",))
    pose = replace(pose, frames=_animation(frames, frames[posed]))
    drawn = _pattern(frames[first]) if _has_lines(frames[first]) else pose
    if drawn.folded or not is_planar(drawn.points):
        return [pose]
    if len(pose.frames) > 2:  # an animation tells the range as well as the mode
        return [pose, drawn]
    return [drawn, pose] if np.isin(drawn.tags, (MOUNTAIN, VALLEY)).any() else [pose, drawn]


def _document(text: str) -> Frame:
    require_at_most(_depth(text), MAX_NESTING, "levels of nested brackets")
    document = parse_json(text, "It")
    if not isinstance(document, dict):
        raise QuadfoldError("It is JSON, but not a FOLD object. Export the FOLD file again.")
    return document


def _depth(text: str) -> int:
    """Return how deep the brackets of a JSON text nest, without the recursion of a parser."""
    bare = re.sub(r"\\.", "", text).split('"')[::2]
    codes = np.frombuffer("".join(bare).encode("ascii", "ignore"), dtype=np.uint8)
    opens, closes = np.isin(codes, list(b"[{")), np.isin(codes, list(b"]}"))
    return int(np.cumsum(np.where(opens[opens | closes], 1, -1)).max(initial=0))


def _frames(document: Frame) -> dict[int, Frame]:
    """Return the frames that have vertices, by number, with inherited fields filled in."""
    children = document.get("file_frames") or []
    if not isinstance(children, list) or not all(isinstance(child, dict) for child in children):
        raise QuadfoldError("file_frames is not a list of frames. Export the FOLD file again.")
    own = [document, *children]
    resolved: dict[int, Frame] = {}
    for start in range(len(own)):
        lineage: dict[int, None] = {}
        number: int | None = start
        while number is not None and number not in resolved:
            if number in lineage:
                raise QuadfoldError(f"Frame {number} inherits from itself. Correct its frame_parent.")
            lineage[number] = None
            number = _parent(own, number)
        # A unit given once at the top is meant for the whole file.
        fields = {"frame_unit": document.get("frame_unit")} if number is None else resolved[number]
        for heir in reversed(lineage):
            fields = fields | {key: own[heir][key] for key in _KEYS if own[heir].get(key) is not None}
            resolved[heir] = fields
    return {number: resolved[number] for number in range(len(own)) if resolved[number].get("vertices_coords")}


def _parent(frames: list[Frame], number: int) -> int | None:
    if number == 0 or not frames[number].get("frame_inherit"):
        return None
    parent = frames[number].get("frame_parent", 0)
    if not isinstance(parent, int) or not 0 <= parent < len(frames):
        raise QuadfoldError(
            f"Frame {number} inherits from a frame that is not in the file. Correct its frame_parent."
        )
    return parent


def _middle_pose(frames: dict[int, Frame]) -> int | None:
    """Return the number of the frame nearest the middle that is folded out of the plane."""
    numbers = [number for number, frame in frames.items() if _has_lines(frame)]
    nearest = sorted(range(len(numbers)), key=lambda index: abs(index - (len(numbers) - 1) / 2))[:8]
    return next((numbers[index] for index in nearest if not is_planar(_points(frames[numbers[index]]))), None)


def _animation(frames: dict[int, Frame], pose: Frame) -> tuple[Floats, ...]:
    """Return the points of a few frames that pose the same mesh, from the first to the last."""
    alike = [
        frame
        for frame in frames.values()
        if "creasePattern" not in _classes(frame)
        and all(
            frame.get(key) is pose.get(key) or frame.get(key) == pose.get(key)
            for key in ("faces_vertices", "edges_vertices")
        )
        and len(_list(frame, "vertices_coords")) == len(pose["vertices_coords"])
    ]
    picks = np.unique(np.round(np.linspace(0, len(alike) - 1, 11)).astype(int)) if alike else ()
    return tuple(_points(alike[index]) for index in picks)


def _has_lines(frame: Frame) -> bool:
    return bool(frame.get("edges_vertices") or frame.get("faces_vertices") or frame.get("vertices_vertices"))


def _classes(frame: Frame) -> list[Any]:
    classes = frame.get("frame_classes")
    return classes if isinstance(classes, list) else [classes]


def _pattern(frame: Frame, notes: tuple[str, ...] = ()) -> Pattern:
    require_few_panels(face for face in _list(frame, "faces_vertices") if isinstance(face, list))
    points = _points(frame)
    lines = np.array(_index_lists(frame, "edges_vertices", len(points), 2, 2), dtype=np.int64).reshape(-1, 2)
    faces = _index_lists(frame, "faces_vertices", len(points), 3, MAX_LINES)
    angles = _angles(frame, len(lines))
    tags = _tags(frame, angles)
    if not len(lines) and not faces:
        around = _index_lists(frame, "vertices_vertices", len(points), 0, MAX_LINES)[: len(points)]
        pairs = sorted({(min(u, v), max(u, v)) for u, others in enumerate(around) for v in others})
        lines = np.array(pairs, dtype=np.int64).reshape(-1, 2)
        tags, angles = np.full(len(lines), UNKNOWN), np.full(len(lines), np.nan)
    folded = "foldedForm" in _classes(frame)
    # Tools wind the faces of a drawing either way, and still mean its tags as seen from above.
    level = not folded and bool(np.abs(points[:, 2] - points[0, 2]).max() <= 1e-9 * np.abs(points).max())
    return Pattern(
        points,
        lines,
        tags,
        angles,
        faces,
        front=FROM_ABOVE if level else None,
        folded=folded,
        millimetres=_MILLIMETRES.get(str(frame.get("frame_unit")).strip().lower()),
        notes=notes,
    )


def _points(frame: Frame) -> Floats:
    rows = _list(frame, "vertices_coords")
    try:
        if not all(isinstance(row, list) and len(row) in (2, 3) for row in rows):
            raise ValueError
        points = np.array([[*row, 0][:3] for row in rows], dtype=float)
        if points.ndim != 2 or not np.isfinite(points).all():
            raise ValueError
    except (TypeError, ValueError, OverflowError):
        raise QuadfoldError(
            "vertices_coords must give two or three finite numbers for each vertex. Export the FOLD file "
            "again."
        ) from None
    return points


def _list(frame: Frame, key: str) -> list[Any]:
    values = frame.get(key, [])
    if not isinstance(values, list):
        raise QuadfoldError(f"{key} is not a list. Export the FOLD file again.")
    require_at_most(len(values), MAX_LINES, f"entries in {key}")
    return values


def _index_lists(frame: Frame, key: str, count: int, fewest: int, most: int) -> list[list[int]]:
    rows = _list(frame, key)
    for number, row in enumerate(rows):
        if not (
            isinstance(row, list)
            and fewest <= len(row) <= most
            and all(type(index) in (int, float) and 0 <= index < count and index % 1 == 0 for index in row)
        ):
            raise QuadfoldError(
                f"{key}[{number}] is {str(row)[:60]}, but it must list "
                f"{fewest}{' or more' * (most > fewest)} vertex numbers from 0 to {count - 1}. Export the "
                "FOLD file again."
            )
    return [[int(index) for index in row] for row in rows]


def _per_edge(frame: Frame, key: str, count: int) -> list[Any]:
    values = _list(frame, key)
    if values and count and len(values) != count:
        raise QuadfoldError(
            f"{key} has {len(values)} entries for {count} edges, so they cannot be matched. "
            "Export the FOLD file again."
        )
    return values if values and count else [None] * count


def _angles(frame: Frame, count: int) -> Floats:
    values = _per_edge(frame, "edges_foldAngle" if "edges_foldAngle" in frame else "edges_foldAngles", count)
    degrees = [value if type(value) in (int, float) and abs(value) <= 360 else np.nan for value in values]
    return np.radians(np.array(degrees, dtype=float))


def _tags(frame: Frame, angles: Floats) -> Ints:
    """Return each edge's tag: its assignment, or else the sign of its fold angle."""
    letters = _per_edge(frame, "edges_assignment", len(angles))
    tags = np.array([_TAGS.get(str(letter).strip().upper(), UNKNOWN) for letter in letters], dtype=np.int64)
    signs = np.sign(np.nan_to_num(angles)).astype(np.int64)
    return np.where((tags == UNKNOWN) & (signs != 0), signs, tags)
