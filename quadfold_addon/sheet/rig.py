"""The chain that folds a sheet with no add-on: a custom property, a plain driver and a node modifier."""

from typing import Any

from bpy.types import Object

from ..blender import versions
from . import fold_nodes

ANGLE = "fold_angle"
ANGLE_PATH = f'["{ANGLE}"]'


def modifier(obj: Object) -> Any:
    """Return the modifier that folds the sheet, or None."""
    folds = (item for item in obj.modifiers if fold_nodes.is_fold_group(getattr(item, "node_group", None)))
    return next(folds, None)


def is_whole(obj: Object) -> bool:
    fold = modifier(obj)
    return (
        ANGLE in obj and fold is not None and fold_nodes.is_whole(fold.node_group) and _is_driven(obj, fold)
    )


def set_angle(obj: Object, angle: float, fold_range: tuple[float, float], rest: float) -> None:
    low, high = fold_range
    obj[ANGLE] = float(angle)
    obj.id_properties_ui(ANGLE).update(
        subtype="ANGLE",
        min=low,
        max=high,
        soft_min=low,
        soft_max=high,
        default=rest,
        step=100,
        precision=1,
        description="How far the sheet is folded: the angle of the crease that drives it",
    )
    obj.property_overridable_library_set(ANGLE_PATH, True)
    obj.update_tag()


def angle_limits(obj: Object) -> tuple[float, float]:
    settings = obj.id_properties_ui(ANGLE).as_dict()
    return settings["min"], settings["max"]


def attach(obj: Object) -> None:
    """Put in place whatever is missing, and bring an older node group up to date."""
    group = fold_nodes.node_group()
    fold = modifier(obj) or _emptied_modifier(obj) or obj.modifiers.new(fold_nodes.NAME, "NODES")
    if fold.node_group != group:
        fold.node_group = group
    if not is_first(obj):
        obj.modifiers.move(obj.modifiers.find(fold.name), 0)
    if not _is_driven(obj, fold):
        _drive(obj, fold)


def follow_own_angle(obj: Object) -> None:
    """Mend the driver after Link Animation Data, which puts another object's drivers in place of it."""
    fold, data = modifier(obj), obj.animation_data
    if fold is None or data is None or not obj.is_editable or obj.override_library or _is_driven(obj, fold):
        return
    tied = [curve for curve in data.drivers if _is_another_s(curve, obj)]
    shares_keys = data.action_slot is not None and len(set(data.action_slot.users())) > 1
    if tied or (shares_keys and _driver(obj, fold) is None):
        for curve in tied:
            data.drivers.remove(curve)
        _drive(obj, fold)


def is_first(obj: Object) -> bool:
    return obj.modifiers[0] == modifier(obj)


def _emptied_modifier(obj: Object) -> Any:
    """Return our modifier if its node group was deleted."""
    fold: Any = obj.modifiers.get(fold_nodes.NAME)
    return fold if fold and fold.type == "NODES" and fold.node_group is None else None


def _driver(obj: Object, fold: Any) -> Any:
    owner, path = versions.modifier_input(fold, fold_nodes.FOLD_ANGLE)
    path = owner.path_from_id() + (path if path.startswith("[") else f".{path}")
    return obj.animation_data.drivers.find(path) if obj.animation_data else None


def _is_another_s(curve: Any, obj: Object) -> bool:
    """Return whether a driver is just like the one that we give a sheet, but reads another's fold angle."""
    driver = curve.driver
    if driver.type != "AVERAGE" or len(driver.variables) != 1 or not curve.data_path.startswith("modifiers["):
        return False
    target = driver.variables[0].targets[0]
    if target.data_path != ANGLE_PATH or not isinstance(target.id, Object) or target.id == obj:
        return False
    theirs = modifier(target.id) and _driver(target.id, modifier(target.id))
    return bool(theirs) and theirs.data_path == curve.data_path


def _is_driven(obj: Object, fold: Any) -> bool:
    curve = _driver(obj, fold)
    # Blender switches a driver off for good once it has found its modifier missing.
    if curve is None or not (curve.is_valid and curve.driver.is_valid):
        return False
    return any(variable.targets[0].id for variable in curve.driver.variables) and not _is_another_s(
        curve, obj
    )


def _drive(obj: Object, fold: Any) -> None:
    owner, path = versions.modifier_input(fold, fold_nodes.FOLD_ANGLE)
    owner.driver_remove(path)
    curve = owner.driver_add(path)
    # Without keys or modifiers the curve passes the angle through bit for bit.
    curve.keyframe_points.clear()
    for generator in list(curve.modifiers):
        curve.modifiers.remove(generator)
    curve.driver.type = "AVERAGE"
    target = curve.driver.variables.new().targets[0]
    target.id, target.data_path = obj, ANGLE_PATH
