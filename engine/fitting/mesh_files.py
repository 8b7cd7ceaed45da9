"""Read a target's points and faces from OBJ, STL, PLY or GLB."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

import numpy as np

from ..base.errors import QuadfoldError
from ..base.files import read_bytes, read_text
from ..importing.obj_file import parse_obj

FORMATS = (".obj", ".stl", ".ply", ".glb")


def read_mesh(path: Path) -> tuple[Any, Any]:
    suffix = path.suffix.lower()
    if suffix not in FORMATS:
        raise QuadfoldError(f"{path.name} is not an OBJ, STL, PLY or GLB file. Export the target as one.")
    if suffix == ".obj":
        text = read_text(path)
        try:
            mesh = parse_obj(text)
        except QuadfoldError as error:
            raise QuadfoldError(f"Cannot read {path.name}. {error}") from error
        return mesh.points, mesh.faces
    import trimesh

    stream = io.BytesIO(read_bytes(path))
    try:
        with np.errstate(all="ignore"):
            whole = trimesh.load_scene(stream, suffix[1:], process=False, skip_materials=True).to_mesh()
        points, faces = (
            np.array(whole.vertices, dtype=float).reshape(-1, 3),
            np.array(whole.faces).reshape(-1, 3),
        )
        # These formats split vertices wherever a normal or a UV changes, which opens no seam.
        points, same = np.unique(points + 0.0, axis=0, return_inverse=True)
        faces = same.ravel()[faces.astype(np.int64)]
    except Exception as error:  # The library's readers fail with whatever their parsing happens to raise.
        raise QuadfoldError(
            f"Cannot read {path.name}: it is damaged or compressed. Export it again, uncompressed."
        ) from error
    return points, faces
