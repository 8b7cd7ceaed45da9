"""Compose a unit from vertex types, vary it, and step through its tame tilings."""

import bpy

from . import operators, panel, properties

CLASSES = (
    properties.ComposerProperties,
    operators.Compose,
    operators.Vary,
    operators.NextTiling,
    panel.VariationPanel,
    panel.ComposerPanel,
)
GROUPS = ((bpy.types.Object, "quadfold_composer", properties.ComposerProperties),)
