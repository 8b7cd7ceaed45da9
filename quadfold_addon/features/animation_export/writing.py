"""Write the scene's frames in a format that other programs play: whole, or not at all."""

import filecmp
import functools
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object, Scene

from ....engine.base.errors import QuadfoldError
from ...blender import space
from ...sheet import repair, sheets, timeline
from ...ui import base
from . import exact, second_blender

SUFFIXES = {
    "ALEMBIC": (".abc",),
    "USD": (".usdc", ".usd", ".usda", ".usdz"),
    "GLTF": (".glb", ".gltf"),
    "FBX": (".fbx",),
    "FOLD": (".fold",),
    "OBJ": (".obj",),
    "STL": (".stl",),
}
_BUILD_OPTIONS = {"ALEMBIC": "alembic", "USD": "usd"}
_ADD_ONS = {"GLTF": "io_scene_gltf2", "FBX": "io_scene_fbx"}
BAKED, SEQUENCES = ("GLTF", "FBX"), ("OBJ", "STL")
EXACT = ("FOLD", *SEQUENCES)
# A bake has a shape for each frame, and both formats then store each shape's weight on every frame.
MOST_BAKED_FRAMES = 1000
MOST_BAKED_PANELS = 10_000_000  # panels times frames


def is_available(kind: str) -> bool:
    """Return whether this Blender can write a format. Linux distributions build it without some."""
    if kind in _BUILD_OPTIONS:
        return bool(getattr(bpy.app.build_options, _BUILD_OPTIONS[kind]))
    return kind not in _ADD_ONS or _is_shipped(_ADD_ONS[kind])


@functools.cache
def _is_shipped(add_on: str) -> bool:
    """The second Blender starts from factory settings, so it has an add-on that the user turned off."""
    utilities: Any = bpy.utils
    return Path(utilities.system_resource("SCRIPTS", path="addons_core"), add_on).is_dir()


def format_of(path: Path) -> str:
    """Return the format that the file's extension names, or "" if it names none."""
    return next((kind for kind, suffixes in SUFFIXES.items() if path.suffix.lower() in suffixes), "")


def steps(scene: Scene, subjects: Sequence[Object], path: Path, back_faces: bool = False) -> base.Steps:
    """Export `subjects`, or the first of them in a format that holds one sheet, yielding progress."""
    from ....engine.base.numbered_files import leftover_notes, staged
    from ....engine.exporting.surface_files import FRAME_DIGITS

    kind, frames = format_of(path), timeline.frames(scene)
    subjects = subjects[: 1 if kind in EXACT else None]
    _check(scene, subjects, kind)
    yield from _require_motion(scene, subjects)
    with staged(path) as draft:
        if kind == "FOLD":
            yield from exact.fold_steps(subjects[0], scene, draft)
        elif kind in SEQUENCES:
            yield from exact.sequence_steps(subjects[0], scene, draft)
        else:
            yield from second_blender.export(scene, subjects, draft, kind, back_faces)
        notes = _spare_textures(draft.parent / "textures", path.parent / "textures")
    names, files = ", ".join(f'"{obj.name}"' for obj in subjects), path.name
    if kind in SEQUENCES:
        files, notes = f"{path.stem}-####{path.suffix}", leftover_notes(path, frames[-1], FRAME_DIGITS)
    return " ".join([f"Wrote frames {frames[0]} to {frames[-1]} of {names} to {files}.", *notes])


def _spare_textures(drafts: Path, folder: Path) -> tuple[str, ...]:
    """Drop each exported texture that would replace a file: the user agreed to overwrite only the model."""
    clashes = [draft for draft in sorted(drafts.glob("*")) if (folder / draft.name).is_file()]
    differing = [
        draft.name for draft in clashes if not filecmp.cmp(draft, folder / draft.name, shallow=False)
    ]
    for draft in clashes:
        draft.unlink()
    return tuple(
        f"The model uses the textures/{name} that was there. Delete it to renew it." for name in differing
    )


def _check(scene: Scene, subjects: Sequence[Object], kind: str) -> None:
    from ....engine.exporting.surface_files import MAX_MOTION_PANELS

    if not is_available(kind):
        offered = ", ".join(suffixes[0] for other, suffixes in SUFFIXES.items() if is_available(other))
        raise QuadfoldError(
            f"This Blender was built without {SUFFIXES[kind][0]} files. "
            f"Export one of {offered}, or use the Blender from blender.org."
        )
    for obj in subjects:
        space.to_millimetres(obj, scene)
        if kind not in EXACT and (damage := repair.damage(obj)):
            raise QuadfoldError(f'Rebuild "{obj.name}" first. {damage}')
    frames = len(timeline.frames(scene))
    faces = sum(len(sheets.stored(obj).sheet.mesh.faces) for obj in subjects)
    most = min(MOST_BAKED_PANELS // faces, MOST_BAKED_FRAMES) if kind in BAKED else MAX_MOTION_PANELS // faces
    if kind in BAKED + EXACT and frames > most:
        raise QuadfoldError(
            f"{frames:,} frames of {faces:,} faces are past this format's limit of {most:,} frames. "
            "Shorten the scene's frame range, raise its Step, or export Alembic or USD."
        )


def _require_motion(scene: Scene, subjects: Sequence[Object]) -> Generator[float, None, None]:
    """Step through the frames until something moves, which is usually at once."""
    with closing(timeline.visit(scene, subjects, timeline.frames(scene))) as moments:
        states = ([(sheets.angle(obj), obj.matrix_world.copy()) for obj in posed] for posed in moments)
        first = next(states)
        for state in states:
            if state != first:
                return
            yield 0.0
    raise QuadfoldError(
        f'"{subjects[0].name}" does not move from frame {scene.frame_start} to {scene.frame_end}. '
        "Press Animate, or key its fold."
    )
