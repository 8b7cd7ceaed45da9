"""The design file: versioned JSON with a design's inputs, its solved sheet and its pose.

The sheet is read back without the solver, so no later change to it can alter saved work.
"""

from __future__ import annotations

import json
from typing import Any

from ..base.checks import number, shown
from ..base.errors import QuadfoldError
from ..base.files import parse_json
from ..folding.mechanism import Mechanism
from ..folding.rigidity import require_rigid
from ..paths.folding_path import FoldingPath
from ..trimming.trimmed import Trimmed
from .kinds import KINDS
from .path_record import read_path, write_path
from .record import TRIMMING, DesignRecord
from .sheet_record import read_sheet, write_sheet
from .trim_record import read_trim, write_trim

FORMAT = "quadfold-design"
# Version 2 adds trimming and folding paths. A design is written in the oldest version that holds it.
VERSION = 2
_MOST_TRIMS = 8


def write_design(design: DesignRecord) -> str:
    sheet = design.sheet
    trims: list[dict[str, Any]] = []
    while isinstance(sheet, Trimmed):
        trims.insert(0, write_trim(sheet))
        sheet = sheet.parent
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": 2 if trims or isinstance(sheet, FoldingPath) else 1,
        "kind": design.kind,
        "inputs": dict(design.inputs),
        "angle": design.angle,
    }
    if isinstance(sheet, FoldingPath):
        document["path"] = write_path(sheet)
    else:
        document["sheet"] = write_sheet(sheet.require_grid("A design file"))
    if design.unstripped is not None:
        document["unstripped"] = write_sheet(design.unstripped)
    if trims:
        document["trims"] = trims
    lines = (f'  "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_design(text: str, name: str = "The design") -> DesignRecord:
    document = parse_json(text, name)
    if is_design(document) and isinstance(document.get("version"), float):
        # Some programs write every whole number with a point.
        document = json.loads(text, parse_float=_whole_or_float)
    return design_from(document, name)


def _whole_or_float(digits: str) -> float:
    return int(digits[:-2]) if digits.endswith(".0") and len(digits) < 20 else float(digits)


def is_design(document: Any) -> bool:
    return isinstance(document, dict) and document.get("format") == FORMAT


def design_from(document: Any, name: str) -> DesignRecord:
    if not is_design(document):
        raise QuadfoldError(f'{name} is not a Quadfold design: it lacks "format": "{FORMAT}".')
    version, kind = document.get("version"), document.get("kind")
    if isinstance(version, int) and version > VERSION:
        raise QuadfoldError(
            f"{name} was saved by a newer Quadfold (format {version}; this one reads up to {VERSION}). "
            "Update Quadfold."
        )
    try:
        if version not in range(1, VERSION + 1) or not isinstance(document.get("inputs"), dict):
            raise QuadfoldError("Its version or its inputs are missing.")
        if kind not in KINDS:
            raise QuadfoldError(f"Its kind, {shown(kind)}, is not one that this Quadfold knows.")
        _check_inputs(document["inputs"])
        unstripped = read_sheet(document["unstripped"]) if "unstripped" in document else None
        angle = number(document.get("angle"), "Its angle")
        return DesignRecord(_read_mechanism(document), angle, kind, document["inputs"], unstripped)
    except QuadfoldError as error:
        raise QuadfoldError(
            f"{name} is damaged. {error} Restore it from a copy, or make it again."
        ) from error


def _read_mechanism(document: dict[str, Any]) -> Mechanism:
    sheet: Mechanism = (
        read_path(document["path"]) if "path" in document else read_sheet(document.get("sheet"))
    )
    trims = document.get("trims", [])
    if not isinstance(trims, list) or len(trims) > _MOST_TRIMS:
        raise QuadfoldError("Its trimming is not a short list.")
    if not trims and any(key in document["inputs"] for key in TRIMMING):
        raise QuadfoldError("Its trimming is missing.")
    for record in trims:
        sheet = read_trim(record, sheet)
    # A path has been checked as it was read, but not what was cut from it.
    if sheet.rigidity != "stretching" and not isinstance(sheet, FoldingPath):
        require_rigid(sheet)
    return sheet


def _check_inputs(value: Any, depth: int = 0) -> None:
    if depth > 16:
        raise QuadfoldError("Its inputs nest too deeply.")
    if isinstance(value, float):
        number(value, "One of its inputs")
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        _check_inputs(item, depth + 1)
