"""Edit a sheet after it is made: its crease lengths, and its unit's mode and angles."""

import bpy

from . import curves, lengths, panels, unit

CLASSES = (
    lengths.LengthProperties,
    unit.UnitProperties,
    panels.LengthsPanel,
    panels.ModePanel,
    panels.AnglesPanel,
)
GROUPS = (
    (bpy.types.Object, "quadfold_lengths", lengths.LengthProperties),
    (bpy.types.Object, "quadfold_unit", unit.UnitProperties),
)


def unregister() -> None:
    curves.stop()
