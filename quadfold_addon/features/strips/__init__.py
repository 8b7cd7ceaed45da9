"""Switch strips, add parallel ones, and refine a sheet into smooth bands."""

import bpy

from . import operators, panel, properties

CLASSES = (
    properties.StripProperties,
    operators.AddStripOperation,
    operators.RemoveStripOperation,
    operators.ToggleDevelopable,
    operators.RefineBands,
    panel.StripsPanel,
)
GROUPS = ((bpy.types.Object, "quadfold_strips", properties.StripProperties),)
