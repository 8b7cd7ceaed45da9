"""A repeating sheet's overall form: its width, length, bend and twist, and more units in the same form."""

import bpy

from . import operators, panel, properties

CLASSES = (properties.FormProperties, operators.Refine, panel.FormPanel)
GROUPS = ((bpy.types.Object, "quadfold_form", properties.FormProperties),)
