"""Make a façade: an object that shares a sheet's mesh, and so its design, but has a node tree of its own."""

import math
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Object
from mathutils import Matrix, Vector

from ....engine.base.errors import QuadfoldError
from ...blender import versions
from ...sheet import animation, repair, rig, sheets, standing, storage
from . import trees

MODIFIER = "Quadfold Façade"
MAX_VERTICES = 5_000_000
_PACE_POINTS = 17


def add_facade(
    context: Context, sheet: Object, field: str, cells: tuple[int, int] | Object
) -> tuple[Object, str | None]:
    """Put copies of `sheet` on an upright grid of `cells`, or on an object's faces. Also return any note."""
    from ....engine.animation.pacing import Travel

    _require_room(sheet, math.prod(cells) if isinstance(cells, tuple) else _face_count(context, cells))
    _require_current(sheet)
    stands = standing.of(sheet)
    (opened, closed, *_), note = animation.stops(sheet)
    travel = Travel(stands, (min(opened, closed), max(opened, closed)))
    angles = travel.between(opened, closed, np.linspace(0, 1, _PACE_POINTS))
    near, far = stands.sheet.fold_range[:: -1 if sum(stands.sheet.fold_range) < 0 else 1]
    plan_view = stands.watched(angles)[..., :2].reshape(-1, 2)
    width, height = np.ptp(plan_view, axis=0).tolist()
    scale = _scale(context, sheet)
    if isinstance(cells, tuple):
        size = Vector((cells[1] * width, cells[0] * height, 0.0)) * scale
        behind = sheet.matrix_world.translation + Vector((0.0, max(width, height) * scale, 0.0))
        place = Matrix.Translation(behind) @ Matrix.Rotation(math.pi / 2, 4, "X")
        middle = place @ Vector((0.0, size.y / 2, height * scale / 2))
    else:
        size, place = cells.dimensions, Matrix.Translation(cells.matrix_world.translation)
        middle = cells.matrix_world @ max(
            (Vector(corner) for corner in cells.bound_box), key=lambda at: at.z - at.y
        )
    plan = trees.Plan(
        field=field,
        grid=cells if isinstance(cells, tuple) else None,
        footprint=(width, height),
        centre=tuple(((plan_view.min(axis=0) + plan_view.max(axis=0)) / 2).tolist()),
        scale=scale,
        extent=max(size),
        frames=context.scene.frame_end - context.scene.frame_start + 1,
        pace=((angles - near) / (far - near)).tolist(),
    )
    name = f"{sheet.name} Façade"
    facade = _twin(context, sheet, trees.facade(name, plan), place)
    if not isinstance(cells, tuple):
        versions.set_modifier_input(facade.modifiers[MODIFIER], trees.SURFACE, cells)
    if field == "DISTANCE":
        empty = bpy.data.objects.new(f"{name} Empty", None)
        empty.empty_display_type, empty.empty_display_size, empty.location = (
            "SPHERE",
            plan.extent / 20,
            middle,
        )
        facade.users_collection[0].objects.link(empty)
        versions.set_modifier_input(facade.modifiers[MODIFIER], trees.EMPTY, empty)
    return facade, note


def add_node_copies(context: Context, sheet: Object) -> Object:
    _require_current(sheet)
    spacing, scale = 1.5 * sheets.stored(sheet).size, _scale(context, sheet)
    place = Matrix.Translation(sheet.matrix_world.translation + Vector((0.0, spacing * scale, 0.0)))
    return _twin(
        context, sheet, trees.starter(f"{sheet.name} Copies", spacing), place @ Matrix.Scale(scale, 4)
    )


def modifier(obj: Object | None) -> Any:
    """Return the modifier that makes `obj` a façade, or None."""
    found: Any = obj.modifiers.get(MODIFIER) if obj else None
    return found if getattr(found, "node_group", None) else None


def _scale(context: Context, sheet: Object) -> float:
    context.view_layer.update()
    return abs(standing.to_world(sheet).determinant()) ** (1 / 3) or 1.0


def _face_count(context: Context, surface: Object) -> int:
    mesh: Any = surface.evaluated_get(context.evaluated_depsgraph_get()).data
    if not mesh.polygons:
        raise QuadfoldError(f'"{surface.name}" has no faces to put sheets on. Deselect it to use a grid.')
    return len(mesh.polygons)


def _require_room(sheet: Object, count: int) -> None:
    vertices = count * sheets.stored(sheet).sheet.mesh.vertex_count
    if vertices > MAX_VERTICES:
        raise QuadfoldError(
            f'{count:,} copies of "{sheet.name}" would have {vertices:,} vertices, past the limit of '
            f"{MAX_VERTICES:,}. Use fewer cells, or fewer units on the sheet."
        )


def _require_current(sheet: Object) -> None:
    """Refuse a damaged sheet, and write an older one again in the layout that the copies read."""
    if sheet.mode != "OBJECT":
        raise QuadfoldError(f'"{sheet.name}" is not in Object Mode. Go back to it to make copies.')
    if problem := repair.damage(sheet):
        raise QuadfoldError(f'{problem} Rebuild "{sheet.name}" first.')
    mesh: Any = sheet.data
    if storage.HEADER not in mesh.attributes:
        sheets.replace(sheet, sheets.read(sheet))


def _twin(context: Context, sheet: Object, tree: Any, place: Matrix) -> Object:
    """Return a new, selected object with the sheet's mesh, materials and later modifiers, made by `tree`."""
    twin: Any = sheet.copy()
    twin.name, twin.parent = tree.name, None
    twin.animation_data_clear()
    twin.constraints.clear()
    twin.modifiers.remove(rig.modifier(twin))
    for key in (sheets.DESIGN, rig.ANGLE):
        del twin[key]
    twin.modifiers.new(MODIFIER, "NODES").node_group = tree
    twin.modifiers.move(len(twin.modifiers) - 1, 0)
    twin.matrix_world = place
    collection = context.collection
    (collection if collection and collection.is_editable else context.scene.collection).objects.link(twin)
    for other in context.selected_objects:
        other.select_set(False)
    twin.select_set(True)
    context.view_layer.objects.active = twin
    return twin
