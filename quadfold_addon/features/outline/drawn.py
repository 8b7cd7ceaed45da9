"""An outline that follows a curve or text object. The design keeps the rings, so it outlives the object."""

from typing import Any

import numpy as np
from bpy.app.handlers import persistent
from bpy.types import Object

from ....engine.base.errors import QuadfoldError
from ...blender import applied
from ...sheet import motion_pages, sheets
from ...ui import design_properties
from .rings import rings_of

# Letters are separate shapes, so they are cut out, and clear of the border.
_FOR_TEXT = {"cut_out": True, "scale": 0.7}
# Transforms are float32. Rounding keeps a sheet and its object, moved together, from being cut again.
_DIGITS = 5
# For each sheet, a hash of what its outline was last made from, whether or not that was refused.
_seen: dict[int, int] = {}
# For each sheet that could not follow its object, the reason. Unlike a refusal, it outlasts other edits.
_behind: dict[int, str] = {}


def linked(obj: Any) -> Any:
    """Return the object that the sheet's outline follows, or None. A deleted one may linger in no scene."""
    settings = obj.quadfold_outline
    source = settings.source if settings.follows_source else None
    return source if source and source.users_collection else None


def is_projected(obj: Any) -> bool:
    return linked(obj) is not None and obj.quadfold_outline.placement == "PROJECTED"


def why_behind(obj: Object) -> str | None:
    """Return why the sheet is not cut to its object as that now is, if it is not."""
    return _behind.get(obj.session_uid) if linked(obj) else None


def stored_outline(obj: Object) -> dict[str, Any]:
    """Return a copy of the input "outline", which a script may have given as the bare name of a shape."""
    outline = sheets.inputs(obj).get("outline")
    return {"shape": outline} if isinstance(outline, str) else {"shape": "drawn"} | outline if outline else {}


def settings_of(obj: Object) -> dict[str, Any]:
    """Return the input "outline"; or, until a linked object has been accepted, what that starts with."""
    outline, source = stored_outline(obj), linked(obj)
    if source and outline.get("shape") != "drawn":
        return _first_settings(source)
    return outline


def take_on(obj: Object) -> None:
    """Cut a sheet to the object, or in the way, that has just been chosen for it."""
    if not (source := linked(obj)):
        return
    changes = {} if stored_outline(obj).get("label") == source.name else _first_settings(source)
    if _attempt(obj, **changes) and source.is_editable:
        source.display_type, source.hide_render = "WIRE", True
        if is_projected(obj) and source.parent is None and obj not in source.children_recursive:
            # So that the two keep together when the sheet is moved. The object stays where it is.
            source.parent, source.matrix_parent_inverse = obj, obj.matrix_world.inverted_safe()


def cut(obj: Object, **changes: Any) -> None:
    """Change some of the outline's settings, and read its object again."""
    outline = settings_of(obj) | changes
    if source := linked(obj):
        _seen[obj.session_uid] = _state(obj, source)
        outline = _from_object(obj, source, outline) | {"label": source.name}
    if "shape" not in outline:
        raise QuadfoldError("This sheet has no outline yet. Choose a shape, or a curve or text object.")
    if outline != sheets.inputs(obj).get("outline"):
        sheets.edit(obj, outline=outline)
    _behind.pop(obj.session_uid, None)


def _attempt(obj: Object, **changes: Any) -> bool:
    followed = design_properties.guarded(obj, lambda: cut(obj, **changes))
    if reason := design_properties.refusal(obj):
        _behind[obj.session_uid] = reason
    return followed


@persistent
def follow_changed(scene: Any, depsgraph: Any) -> None:
    if not depsgraph.id_type_updated("OBJECT"):
        return
    changed = {
        update.id.original
        for update in depsgraph.updates
        if isinstance(update.id, Object) and (update.is_updated_geometry or update.is_updated_transform)
    }
    for obj in scene.objects if changed else ():
        source = sheets.is_sheet(obj) and linked(obj)
        if source and (source in changed or (obj in changed and is_projected(obj))):
            _follow(obj, source)


def _first_settings(source: Object) -> dict[str, Any]:
    return {"cut_out": False, "scale": 1.0, "shift": [0, 0], "turn": 0.0} | (
        _FOR_TEXT if source.type == "FONT" else {}
    )


def _follow(obj: Object, source: Object) -> None:
    if not (sheets.kind(obj) and sheets.is_editable(obj) and obj.mode == "OBJECT"):
        return
    # An update that changes nothing must not wipe the reason for a refusal.
    if _seen.get(obj.session_uid) != _state(obj, source):
        _attempt(obj)


def _from_object(obj: Object, source: Object, outline: dict[str, Any]) -> dict[str, Any]:
    from ....engine.trimming.outline import projected_outline

    if not is_projected(obj):
        unprojected = {key: value for key, value in outline.items() if key != "view"}
        return unprojected | {"shape": "drawn", "rings": _in_own_plane(source)}
    rings = [ring[:, :2].tolist() for ring in rings_of(source)]
    projected = projected_outline(sheets.stored(obj).untrimmed, rings, _towards(source, obj))
    return outline | projected


def _in_own_plane(source: Object) -> list[Any]:
    """Return the rings, (n, 2), with the object's scale, whichever view they were drawn in."""
    rings = [ring * np.array(source.scale) for ring in rings_of(source)]
    extents = np.ptp(np.concatenate(rings), axis=0)
    flattest = min((2, 1, 0), key=lambda axis: round(extents[axis], _DIGITS))
    return [np.delete(ring, flattest, axis=1).tolist() for ring in rings]


def _towards(source: Object, obj: Object) -> Any:
    """Return the 4×4 from the engine's rest pose to the object's space."""
    from ....engine.animation.stance import standing

    # Of the uncut sheet, or each cut could move the sheet under the next.
    whole = sheets.stored(obj).untrimmed
    inner = applied.matrix(obj.data) @ standing(whole, motion_pages.stance(obj.data)).transform(
        whole.rest_angle
    )
    if source.parent == obj:
        return (
            np.linalg.pinv(np.array(source.matrix_parent_inverse @ source.matrix_basis, dtype=float)) @ inner
        )
    return np.linalg.pinv(np.array(source.matrix_world, dtype=float)) @ np.array(obj.matrix_world) @ inner


def _state(obj: Object, source: Object) -> int:
    from ....engine.design.record import TRIMMING

    try:
        drawing = repr(_in_own_plane(source))
    except QuadfoldError as error:
        return hash(str(error))
    if not is_projected(obj):
        return hash(drawing)
    shaping = {key: value for key, value in sheets.inputs(obj).items() if key not in TRIMMING}
    return hash((drawing, repr(shaping), (_towards(source, obj).round(_DIGITS) + 0.0).tobytes()))
