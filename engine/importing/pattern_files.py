"""The files that hold patterns, and the reader for each."""

from __future__ import annotations

import gzip
import zlib
from pathlib import Path

import numpy as np

from ..base.errors import QuadfoldError
from ..base.files import MAX_BYTES, decode, read_text
from .cp_file import read_cp
from .fold_file import read_fold
from .line_map import LineMap, Lines
from .obj_file import read_obj
from .pattern import Pattern
from .svg_file import read_svg


def _read_dxf(text: str, lines: LineMap) -> list[Pattern]:
    from .dxf_file import read_dxf  # ezdxf is slow to load

    return read_dxf(text, lines)


_READERS = {
    ".fold": read_fold,
    ".json": read_fold,
    ".svg": read_svg,
    ".svgz": read_svg,
    ".dxf": _read_dxf,
    ".cp": read_cp,
    ".obj": read_obj,
}
_ADVICE = {
    ".ori": "It is Oriedita's own file. In Oriedita, export it as .cp or FOLD.",
    ".orh": "It is Orihime's own file. In Orihime or Oriedita, export it as .cp.",
    ".opx": "It is ORIPA's own file. In ORIPA, export it as .cp or FOLD.",
    ".dwg": "DWG is not read. Save the drawing as DXF.",
    **dict.fromkeys((".pdf", ".ai", ".eps"), "Pages for print are not read. Save the drawing as SVG or DXF."),
}
SUFFIXES = (*(suffix for suffix in _READERS if suffix != ".json"), *_ADVICE)


def pattern_text(path: Path) -> str:
    """Return the text of a file. Compressed SVG and binary DXF are unpacked."""
    text = read_text(path)
    with path.open("rb") as file:
        start = file.read(18)
    try:
        if start == b"AutoCAD Binary DXF":
            from .dxf_file import binary_as_text

            return binary_as_text(path)
        if start.startswith(b"\x1f\x8b"):
            with gzip.open(path) as packed:
                data = packed.read(MAX_BYTES + 1)
            if len(data) > MAX_BYTES:
                raise QuadfoldError(f"It unpacks to more than {MAX_BYTES >> 20} MB. Use a smaller file.")
            return decode(data)
    except (OSError, EOFError, zlib.error) as error:
        raise QuadfoldError(f"{path.name} is compressed, and damaged. Save it again.") from error
    except QuadfoldError as error:
        raise QuadfoldError(f"{path.name}: {error}") from error
    return text


def read_patterns(extension: str, text: str, lines: Lines = None) -> list[Pattern]:
    """Return what is worth trying in the `text` of a file, the most telling first. `lines` is a line map."""
    if extension.lower() not in _READERS:
        usual = "Patterns are read from .fold, .svg, .dxf, .cp and .obj files. Save it as one of those."
        raise QuadfoldError(_ADVICE.get(extension.lower(), usual))
    with np.errstate(all="ignore"):
        return _READERS[extension.lower()](text, LineMap.parse(lines))
