"""Make a sheet of another stock, and put pictures on it."""

import math
from typing import Any

import bpy
import numpy as np
from bpy.types import Material, Object

from ....engine.base.errors import QuadfoldError
from ...blender import applied, space
from ...sheet import fold_nodes, materials, repair, rig, sheets, textures
from ..printing import thick_panels
from . import images

# The thickness that the last stock gave. Any other is the user's own, and stays.
_THICKNESS_KEY = "quadfold_stock_thickness"
# A thick sheet has fifty faces for each panel.
MOST_THICKENED = 20_000
# On small panels, the most of a crease's length that thickness and rounding take.
_THICKEST, _ROUNDEST = 0.08, 0.05


def dress(obj: Any, name: str, thicken: bool) -> str | None:
    """Give the sheet one of `materials.STOCKS`, keeping its pictures. Return a note, if there is one."""
    _prepare(obj)
    old, stock = obj.active_material, materials.STOCKS[name]
    note = _thicken(obj, stock) if thicken else None
    thick_panels.spring_back(obj)
    if materials.stock_of(old) == name:
        return note
    material = materials.new_material(name, _own_colours(old, stock))
    for side in range(2):
        images.put(obj, material, side, images.image_of(old, side))
    obj.active_material = material
    images.set_undistorted(obj, images.is_undistorted(old))
    _retire(old)
    return note


def set_image(obj: Any, side: int, path: str) -> None:
    """Put the picture at `path` on the front, 0, or the back, 1. An empty path takes it off."""
    material = obj.active_material
    if not (materials.paper_colours(material) and material.is_editable):
        raise QuadfoldError(
            f'"{obj.name}" has a material of your own or from another file. Press Paper first.'
        )
    image = images.load(path) if path else None
    if material.users - material.use_fake_user > 1:
        # A duplicated sheet shares its material with the original.
        obj.active_material = material = material.copy()
    images.put(obj, material, side, image)


def require_ready(obj: Object) -> None:
    sheets.require_editable(obj)
    if damage := repair.damage(obj):
        raise QuadfoldError(f'Rebuild "{obj.name}" first. {damage}')


def _prepare(obj: Any) -> None:
    """Bring a sheet from an older file up to date."""
    if not thick_panels.has_input(rig.modifier(obj), fold_nodes.SPRING_BACK):
        sheets.replace(obj, sheets.read(obj))
    textures.provide(obj.data, sheets.stored(obj).sheet)


def _own_colours(old: Material | None, stock: materials.Stock) -> Any:
    """Return the stock's colours, but for any that the user chose for the material that it replaces."""
    if old is None or not materials.paper_colours(old):
        return stock.colours
    given = materials.STOCKS[materials.stock_of(old) or "PAPER"].colours
    now = [images.colour_socket(old, side).default_value[:] for side in range(2)]
    return [stock.colours[side] if np.allclose(now[side], given[side]) else now[side] for side in range(2)]


def _retire(old: Material | None) -> None:
    if old is None or old.users or not old.is_editable:
        return
    if materials.is_as_made(old, images.node_count(old)):
        bpy.data.materials.remove(old)
    else:
        old.use_fake_user = True  # or saving would drop the user's work


def _thicken(obj: Object, stock: materials.Stock) -> str | None:
    """Give the stock's real thickness, unless the user has set their own."""
    from ....engine.animation.render_mesh import crease_length

    sheet, shown = sheets.stored(obj).sheet, thick_panels.thickness(obj)
    if thick_panels.modifier(obj) and not math.isclose(shown, obj.get(_THICKNESS_KEY, 0.0), rel_tol=1e-5):
        return "The thickness that you set stays"
    if sheet.panel_count > MOST_THICKENED:
        return f"A sheet of over {MOST_THICKENED:,} panels stays thin, unless you set its Thickness"
    bpy.context.view_layer.update()
    millimetres = space.millimetres_per_unit(bpy.context.scene) * (obj.matrix_world.median_scale or 1.0)
    crease = crease_length(sheet, np.mean) * applied.scale(obj)
    depth = min(stock.thickness / millimetres, _THICKEST * crease)
    thick_panels.set_thickness(obj, depth, min(stock.rounding / millimetres, _ROUNDEST * crease))
    obj[_THICKNESS_KEY] = thick_panels.thickness(obj)
    return None
