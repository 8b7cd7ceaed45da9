"""Write a design to a file, in the format that the file's extension names.

A writer is `write(design, path, *, option=default, ...) -> Exported`. Its keyword arguments are the
options that its format takes, and any other is refused here.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..base.checks import shown
from ..base.errors import QuadfoldError
from ..base.files import StrPath
from ..base.real_lengths import parse_length
from ..design.design import Design
from ..folding.mechanism import Mechanism
from .cut_files import cut_file, schedule_file
from .outcome import Exported
from .solid_files import solid_files
from .surface_files import design_file, fold_file, mesh_file

_Writer = Callable[..., Exported]
_WRITERS: dict[str, _Writer] = {
    **dict.fromkeys((".dxf", ".pdf", ".svg"), cut_file),
    **dict.fromkeys((".obj", ".stl"), mesh_file),
    ".csv": schedule_file,
    ".fold": fold_file,
    ".json": design_file,
}
# These take over when a thickness is given.
_SOLID_WRITERS: dict[str, _Writer] = dict.fromkeys((".stl", ".3mf"), solid_files)


def export(design: Design | Mechanism, path: StrPath, **options: Any) -> Exported:
    """Write `design`, in its pose, to `path`. `options` are those of `quadfold build`.

    Lengths are millimetres or text such as "8in", and angles are radians.
    """
    if isinstance(design, Mechanism):
        design = Design(design, design.rest_angle)
    if not isinstance(design, Design):
        raise QuadfoldError(f"Only a design or a sheet can be exported, not {shown(design)}.")
    path, suffix = Path(path), Path(path).suffix.lower()
    options = {name: value for name, value in options.items() if value is not None and value is not False}
    solid = "thickness" in options or "solid" in options
    writers = {**_WRITERS, **_SOLID_WRITERS} if solid else {**_SOLID_WRITERS, **_WRITERS}
    if suffix not in writers:
        raise QuadfoldError(
            f"{path.name or path} names no known format. End it in {', '.join(sorted(writers))}."
        )
    writer = writers[suffix]
    for name in options.keys() - inspect.signature(writer).parameters.keys():
        raise QuadfoldError(
            f"The option {name.replace('_', '-')} does not apply to this {suffix} file. Leave it out."
        )
    if "size" in options:
        options["size"] = parse_length(options["size"])
        if not 1e-3 <= options["size"] <= 1e7:
            raise QuadfoldError(
                f"A model cannot be {options['size']:g} mm across. Give a size from 0.001mm to 10000m."
            )
    exported = writer(design, path, **options)
    return Exported(exported.paths, (*design.sheet.notes, *exported.notes))
