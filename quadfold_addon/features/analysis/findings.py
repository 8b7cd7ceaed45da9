"""The analysis of a sheet object. The sidebar asks at every redraw, so answers are kept."""

from collections.abc import Iterable
from typing import Any

from bpy.types import Object

from ...sheet import sheets

Lines = list[tuple[str, str]]

# The most panels for which the analysis is worked out unasked.
LIVE = 5_000
_REMEMBERED = 16
# The artist's words for the report's labels. None leaves a line to `quadfold check`.
_LABELS = {
    "Vertices": "Vertex types",
    "Couplings down columns": "Links down",
    "Couplings along rows": "Links across",
    "Developable": "Cuts from one flat sheet",
    "Flat-foldable": "Folds flat from that sheet",
    "Loop condition": "Closes round each panel",
    "Rigidity error": "Panel error",
    "Rulings": "Runs straight",
    "Minimum R²": "Straightness (1 is best)",
    "Helix": "Coils as",
    "Ruling angle": "Angle to the coil",
    "Limit surface": None,
}
_answers: dict[tuple[Any, float | None], Lines] = {}


def of_sheet(obj: Object, *, asked: bool = False) -> Lines | None:
    """Return the lines that hold in every pose; None for a large sheet that has not been `asked` about."""
    return _lines(obj, None, asked)


def of_pose(obj: Object, *, asked: bool = False) -> Lines | None:
    return _lines(obj, sheets.angle(obj), asked)


def forget() -> None:
    _answers.clear()


def _lines(obj: Object, angle: float | None, asked: bool) -> Lines | None:
    from ....engine.analysis import report, wording

    design = sheets.stored(obj)
    key = (hash(str(obj[sheets.DESIGN])), angle)
    lines = _answers.pop(key, None)
    if lines is None and (asked or (design.sheet.grid or design.sheet).panel_count <= LIVE):
        if angle is None:
            lines = _in_plain_words(wording.sheet_lines(report.sheet_facts(design.sheet)))
        else:
            facts = report.pose_facts(design.at(angle).pose())
            lines = _in_plain_words(wording.pose_lines(facts)) + _smooth_surface(facts, design.size)
    if lines is not None:
        # Put back last, so that dragging the fold does not push out what holds in every pose.
        _answers[key] = lines
    if len(_answers) > _REMEMBERED:
        del _answers[next(iter(_answers))]
    return lines


def _in_plain_words(lines: Iterable[tuple[str, str]]) -> Lines:
    return [(plain, text) for label, text in lines if (plain := _LABELS.get(label, label))]


def _smooth_surface(facts: Any, size: float) -> Lines:
    limit = facts["limit_surface"]
    return [("Pleat depth", f"up to {limit['distance'] / size:.1%} of the size")] if limit else []
