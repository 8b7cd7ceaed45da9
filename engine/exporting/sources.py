"""Load a design from any source: a preset's name, a design file or a crease pattern."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from ..base.errors import QuadfoldError
from ..base.files import StrPath, read_text
from ..design.design import Design, build_design, design_of
from ..design.design_file import FORMAT, read_design
from ..design.record import plain
from ..solving.continuation import NoSolutionError
from ..solving.presets import catalogue, preset_named

_PATTERN_CHOICES = ("mode", "tolerance", "reverse", "allow", "lines")


def load(source: StrPath, **inputs: Any) -> Design:
    """Return the design of `source`, with any `inputs` changed as by `Design.edit`.

    A crease pattern also takes `mode`, `tolerance`, `reverse`, `allow`, which is "bending" or "stretching",
    and `lines`, a line map such as "grey=valley". An `outline` may be the path of an SVG.
    """
    if isinstance(inputs.get("outline"), str | os.PathLike):
        inputs["outline"] = outline_input(inputs["outline"])
    name = os.fspath(source)
    is_preset = isinstance(source, str) and any(preset.name == name for preset in catalogue())
    if is_preset or not (Path(name).suffix or os.sep in name or os.path.lexists(name)):
        return _from_preset(name, plain(inputs))
    path, text = Path(name), read_text(name)
    is_fold = '"vertices_coords"' in text and FORMAT not in text
    if path.suffix.lower() == ".json" and not is_fold:
        design = design_of(read_design(text, path.name))
    else:
        design = _from_other_file(path, text, inputs, is_fold=is_fold)
    return design.edit(**inputs) if inputs else design


def _from_other_file(path: Path, text: str, inputs: dict[str, Any], *, is_fold: bool) -> Design:
    """Import a pattern, taking its choices out of `inputs`, or read a design that has another suffix."""
    from ..importing.pattern_files import SUFFIXES, pattern_text
    from ..importing.reading import import_text

    if is_fold or path.suffix.lower() in SUFFIXES:
        choices = {key: inputs.pop(key) for key in _PATTERN_CHOICES if key in inputs}
        return import_text(pattern_text(path), path, **choices)
    if not text.lstrip().startswith("{"):
        raise QuadfoldError(
            f"{path.name} is not a design or a crease pattern. Give a preset's name, a .json design, or a "
            "pattern saved as .fold, .svg, .dxf, .cp or .obj."
        )
    return design_of(read_design(text, path.name))


def outline_input(source: StrPath) -> dict[str, Any]:
    """Return the input `outline` for the name of a shape, or for the closed shapes of an SVG file."""
    from ..importing.outline_file import read_outline

    path = Path(source)
    if isinstance(source, str) and not path.suffix and not os.path.lexists(source):
        return {"shape": source}
    if path.suffix.lower() != ".svg":
        raise QuadfoldError(
            f"{path.name} is not an outline. Save it as SVG, or give circle, ellipse or rectangle."
        )
    text = read_text(path)
    try:
        rings, notes = read_outline(text)
    except QuadfoldError as error:
        raise QuadfoldError(f"{path.name}: {error}") from error
    drawn = {"shape": "drawn", "rings": plain(rings), "label": path.name}
    return {**drawn, "notes": notes} if notes else drawn


def _from_preset(name: str, changes: dict[str, Any]) -> Design:
    preset = preset_named(name)
    if preset.kind == "unit" and changes:
        # Changes continue from the solved preset. One unit of it is quick to make, and always fits.
        small = build_design(preset.kind, {**preset.inputs, "units": [1, 1], "strips": None})
        changes = {"units": preset.inputs["units"], "strips": preset.inputs.get("strips"), **changes}
        try:
            return small.edit(**changes)
        except NoSolutionError:
            # This is no dragged slider, so it may leap to another solution, as `solve` does.
            return small.edit(**{"root": 0, **changes})
    return build_design(preset.kind, {**preset.inputs, **changes})
