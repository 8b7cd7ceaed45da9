"""Sheets as Blender objects: make one from a design, read its design, and give it another."""

from __future__ import annotations

import dataclasses
import hashlib
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.types import Context, Object

from ... import engine
from ...engine.base.affine import affine_map
from ...engine.base.errors import QuadfoldError
from ..blender import applied
from . import materials, meshes, motion_pages, origins, refitting, rig, user_data, windows

if TYPE_CHECKING:
    from ...engine.animation.render_mesh import RenderMesh
    from ...engine.animation.stance import Stance
    from ...engine.design.design import Design

DESIGN = "quadfold_design"
# On the mesh: the digest of the design that it was built from.
_DIGEST = "quadfold_digest"
# Panels ask for the design dozens of times a redraw. It is remembered by its text or, on a mesh so
# large that even fetching the text may be slow, by that digest.
_LARGE_MESH = 1000
_MOST_REMEMBERED = 12
_designs: dict[str, Design | str] = {}


def is_sheet(obj: Object | None) -> bool:
    return obj is not None and obj.type == "MESH" and DESIGN in obj


def active(context: Context) -> Any:
    """Return the active object if it is a sheet, or None."""
    obj = context.view_layer.objects.active
    return obj if is_sheet(obj) else None


def create(design: Design, name: str = "Quadfold", stance: Stance | None = None) -> Object:
    """Add a sheet at the 3D cursor and make it the only selected object."""
    prepared, text = _prepared(design, stance)
    context = bpy.context
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    mesh = bpy.data.meshes.new(name)
    mesh.materials.append(materials.new_paper())
    obj = bpy.data.objects.new(name, mesh)
    user_data.write_new(mesh, design, prepared)
    _adopt(obj, design, text)
    _remember(_key(obj), design)
    collection = context.collection
    (collection if collection and collection.is_editable else context.scene.collection).objects.link(obj)
    obj.location = context.scene.cursor.location
    for other in context.view_layer.objects.selected.values():
        if other:
            other.select_set(False)
    obj.select_set(True)
    context.view_layer.objects.active = obj
    return obj


def stored(obj: Object) -> Design:
    """Return the design as it was last written, at the angle that it had then."""
    design = _parsed(obj)
    if isinstance(design, str):
        raise QuadfoldError(f'The design of "{obj.name}" cannot be read. {design}')
    return design


def read(obj: Object) -> Design:
    """Return the design in its present pose."""
    return stored(obj).at(angle(obj))


def angle(obj: Object) -> float:
    """Return the fold angle that the sheet shows: the property's, held within the range."""
    design = stored(obj)
    value = _number(obj, design.angle)
    if value is None:
        raise QuadfoldError(f'The fold angle of "{obj.name}" is not a number. Set it with the Fold slider.')
    low, high = design.sheet.fold_range
    return design.sheet.checked(min(max(value, low), high))


def kind(obj: Object) -> str | None:
    """Return the design's kind, or None if it cannot be read."""
    design = _parsed(obj)
    return None if isinstance(design, str) else design.kind


def inputs(obj: Object) -> Mapping[str, Any]:
    return stored(obj).inputs if is_sheet(obj) and kind(obj) else {}


def edit(obj: Object, **changes: Any) -> None:
    """Change some of the design's inputs. A refusal leaves the sheet as it was."""
    require_editable(obj)
    replace(obj, read(obj).edit(**changes))


def replace(
    obj: Object,
    design: Design,
    stance: Stance | None = None,
    *,
    unrelated: bool = False,
    refined: bool = False,
    transform: Any = None,
) -> None:
    """Give a sheet another design, and keep all that is the user's: the sidebar tells of any loss.

    An `unrelated` design is another pattern. A `refined` one is the same shape in more panels. A 4×4
    `transform` takes the place of the one that was applied.
    """
    require_editable(obj)
    mesh: Any = obj.data
    before = stored(obj) if kind(obj) else None
    built = before if describes_its_mesh(obj) else None
    found = origins.of(mesh, built) if built else None
    notes = [] if meshes.is_whole(mesh) or not built else _hand_edits(mesh, found)
    if built and found and not (unrelated or refined):
        try:
            design, remarks = windows.cut(design, built, found)
        except QuadfoldError as refusal:
            remarks = [f"The deleted faces are back. {refusal}"]
        notes += remarks
    prepared, text = _prepared(design, stance or motion_pages.stance(mesh))
    transform = applied_transform(obj) if transform is None else transform
    change = user_data.Change(design, prepared, transform, refined)
    notes += user_data.rewrite(obj, built, found, change)
    # Linked duplicates share the mesh, and so the design, but each keeps its own pose and keys.
    twins = [other for other in bpy.data.objects if other.data == mesh] if mesh.users > 1 else []
    for user in [obj, *(twin for twin in twins if twin != obj and is_sheet(twin) and twin.is_editable)]:
        own = _number(user, design.angle) or 0.0
        posed = design if user == obj else design.at(refitting.within(own, design.sheet.fold_range))
        if before:
            shown = before.at(float(np.clip(own, *before.sheet.fold_range)))
            pose, remarks = refitting.follow(user, shown, posed, unrelated=unrelated)
            posed, notes = posed.at(pose), notes + remarks
        _adopt(user, posed, text)
    _remember(_key(obj), design)
    meshes.add_notes(mesh, notes)


def restart(obj: Object, design: Design) -> None:
    """Give a sheet another pattern, cut to the same outline and with the same openings."""
    kept = {key: value for key in ("outline", "pierce") if (value := inputs(obj).get(key))}
    # A fit's outline belongs to its own grid, and a new fit brings another.
    if "outline" in design.inputs or (
        isinstance(kept.get("outline"), dict) and kept["outline"].get("on_grid")
    ):
        kept.pop("outline", None)
    replace(obj, design.edit(**kept) if kept else design, unrelated=True)


def applied_transform(obj: Any) -> Any:
    """Return the 4×4 that Apply Transform and Set Origin have moved into the mesh."""
    mesh = obj.data
    if applied.is_traceable(mesh) or meshes.is_whole(mesh) or not (kind(obj) and describes_its_mesh(obj)):
        return applied.matrix(mesh)
    # Release 1.0 wrote the design's own pose.
    written, points = stored(obj).pose().points, meshes.positions(mesh).astype(float)
    found = affine_map(written, points) if points.shape == written.shape else None
    return np.eye(4) if found is None or np.allclose(found, np.eye(4), atol=1e-6) else found


def describes_its_mesh(obj: Object) -> bool:
    """Return whether the mesh was built from the object's design, and neither was swapped since."""
    return obj.data.get(_DIGEST) == _digest(str(obj[DESIGN]))


def is_editable(obj: Object) -> bool:
    return not (obj.library or obj.override_library or obj.data.library or obj.data.override_library)


def require_editable(obj: Object) -> None:
    if not is_editable(obj):
        raise QuadfoldError(
            f'"{obj.name}" is linked from another file. Edit it there, or make its object and data local.'
        )
    if obj.data.is_editmode or obj.mode != "OBJECT":
        raise QuadfoldError(f'"{obj.name}" is not in Object Mode. Go back to it to change the design.')


def _number(obj: Object, default: float) -> float | None:
    """Return the fold angle as the property has it, or None if it is not a number."""
    value = obj.get(rig.ANGLE, default)
    return value if isinstance(value, int | float) and not math.isnan(value) else None


def _prepared(design: Design, stance: Stance | None) -> tuple[RenderMesh, str]:
    """Do everything that can be refused before the scene is touched."""
    from ...engine.animation.base_pose import base_pose
    from ...engine.animation.render_mesh import render_mesh

    source = render_mesh(design, stance)
    source = dataclasses.replace(source, points=base_pose(design.sheet, design.angle, source.points))
    return source, design.to_json()


def _hand_edits(mesh: Any, found: Any) -> list[str]:
    """Return a note if the mesh has been modelled in a way that a design cannot hold."""
    moved = applied.WRITTEN in mesh.attributes and not applied.is_all_that_moved(mesh)
    if mesh.polygons and (moved or not found.nothing_added):
        return ["Vertices that were moved or added by hand could not be kept: the panels would not fold."]
    return []


def _adopt(obj: Object, design: Design, text: str) -> None:
    obj[DESIGN] = text
    obj.data[_DIGEST] = _digest(text)
    rig.set_angle(obj, design.angle, design.sheet.fold_range, design.sheet.rest_angle)
    rig.attach(obj)


def _parsed(obj: Object) -> Design | str:
    """Return the design, or why there is none."""
    key = _key(obj)
    if key not in _designs and not describes_its_mesh(obj):
        key = str(obj[DESIGN])
    if key not in _designs:
        try:
            _remember(key, engine.Design.from_json(str(obj[DESIGN])))
        except QuadfoldError as error:
            _remember(key, str(error))
    return _designs[key]


def _key(obj: Object) -> str:
    mesh: Any = obj.data
    if len(mesh.vertices) > _LARGE_MESH and _DIGEST in mesh:
        return f"{obj.session_uid} {mesh[_DIGEST]}"
    return str(obj[DESIGN])


def _digest(text: str) -> str:
    return hashlib.sha1(text.encode(), usedforsecurity=False).hexdigest()


def _remember(key: str, design: Design | str) -> None:
    _designs[key] = design
    if len(_designs) > _MOST_REMEMBERED:
        del _designs[next(iter(_designs))]
