"""Curve objects that shape a sheet. The design keeps their points, so it does not need them to fold."""

import math
from typing import Any

from bpy.app.handlers import persistent
from bpy.types import Object, Scene
from mathutils import Matrix, Vector

from ....engine.base.errors import QuadfoldError
from ...blender import applied
from ...sheet import sheets
from ...ui import design_properties

CURVES = {"t-hedron": ("profile", "trajectory"), "v-hedron": ("row", "column")}


def linked(obj: Object) -> dict[str, Object]:
    """Return the curve objects that shape a sheet, by the names of their inputs."""
    names = (name for name in CURVES.get(sheets.kind(obj) or "", ()) if name in sheets.inputs(obj))
    return {name: curve for name in names if (curve := getattr(obj.quadfold_hedra, name))}


def shaped_by(curve: Object, scene: Scene) -> list[Object]:
    """Return the sheets that follow `curve`."""
    return [obj for obj in scene.objects if sheets.is_sheet(obj) and curve in linked(obj).values()]


def take_on(obj: Object, curve: Object) -> None:
    """Fit a sheet to a curve that has just been chosen for it, at the curve's own size."""
    if curve.parent is None and curve.is_editable and obj not in curve.children_recursive:
        # So that the two keep together when the sheet is moved. The curve stays where it is.
        curve.parent, curve.matrix_parent_inverse = obj, obj.matrix_world.inverted_safe()
    follow(obj, real_size=True)


def follow(obj: Object, *, real_size: bool = False) -> None:
    """Give a sheet the points of its curves. A refusal keeps the last good sheet."""

    def change() -> None:
        from ....engine.design.hedra_edits import as_curves

        design = sheets.read(obj)
        drawn = {name: points(name, curve) for name, curve in linked(obj).items()}
        if real_size and "size" in design.inputs:
            sheets.replace(obj, as_curves(design)[0].edit(**drawn))
        elif any(design.inputs[name] != drawn[name] for name in drawn):
            sheets.edit(obj, **drawn)

    design_properties.guarded(obj, change)


@persistent
def follow_changed(scene: Any, depsgraph: Any) -> None:
    if not depsgraph.id_type_updated("OBJECT"):
        return
    moved = {
        update.id.original
        for update in depsgraph.updates
        if isinstance(update.id, Object)
        and update.id.type == "CURVE"
        and (update.is_updated_geometry or update.is_updated_transform)
    }
    for obj in scene.objects if moved else ():
        if sheets.is_sheet(obj) and sheets.is_editable(obj):
            # A child is also marked when its parent changes, and must not then wipe the reason for a refusal.
            new = [_is_new(name, curve, obj) for name, curve in linked(obj).items() if curve in moved]
            if any(new):
                follow(obj)


_seen: dict[tuple[int, str], int] = {}


def _is_new(name: str, curve: Object, obj: Object) -> bool:
    try:
        state = hash(repr(points(name, curve)))
    except QuadfoldError as error:
        state = hash(str(error))
    key = (obj.session_uid, name)
    before, _seen[key] = _seen.get(key), state
    return before != state


def points(name: str, curve: Object) -> list[list[float]]:
    """Return a curve's points as the input `name` takes them."""
    local = _local_points(curve)
    # Seen from its parent, so that moving a sheet together with its curves changes nothing.
    inner = own_space(curve.parent) if sheets.is_sheet(curve.parent) else Matrix.Identity(4)
    place = inner.inverted_safe() @ curve.matrix_parent_inverse @ curve.matrix_basis
    place = place if curve.parent else curve.matrix_basis
    if name != "profile":
        return [list(place @ point)[: 2 if name == "trajectory" else 3] for point in local]
    # A profile counts in its own plane, wherever it stands and whichever view it was drawn in.
    # Applying a mirror to the sheet hands that on to its children, as a negative scale.
    sense = -1 if inner.is_negative and not curve.matrix_parent_inverse.is_negative else 1
    scale = Vector([math.copysign(place.col[k].xyz.length, sense * curve.scale[k]) for k in range(3)])
    scaled = [list(point * scale) for point in local]
    extents = [max(values) - min(values) for values in zip(*scaled, strict=True)]
    flattest = min((2, 1, 0), key=lambda axis: round(extents[axis], 5))
    return [point[:flattest] + point[flattest + 1 :] for point in scaled]


def own_space(obj: Any) -> Matrix:
    """Return the matrix from the design's space to the object's: whatever transform was applied."""
    return Matrix(applied.matrix(obj.data).tolist())


def _local_points(curve: Object) -> list[Any]:
    data: Any = curve.data
    if len(data.splines) != 1:
        raise QuadfoldError(f'"{curve.name}" has {len(data.splines)} strokes. Keep exactly one.')
    mesh = curve.to_mesh()
    try:
        if mesh is None or len(mesh.vertices) < 2:
            raise QuadfoldError(f'"{curve.name}" is too short. Give it more points.')
        if len(mesh.polygons):
            raise QuadfoldError(f'"{curve.name}" is a surface. Remove its bevel, extrusion and fill.')
        local = [vertex.co.copy() for vertex in mesh.vertices]
    finally:
        curve.to_mesh_clear()
    return [*local, local[0]] if data.splines[0].use_cyclic_u else local
