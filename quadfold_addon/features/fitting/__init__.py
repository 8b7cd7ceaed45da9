"""Fit a sheet to a surface."""

import bpy

from . import operators, panels, settings

CLASSES = (
    settings.FitSettings,
    settings.Candidate,
    settings.FitRecord,
    operators.FitSheet,
    operators.MarkSupports,
    operators.UseCandidate,
    operators.ShowDistance,
    panels.FitPanel,
    panels.ResultPanel,
)
MENUS = ((bpy.types.VIEW3D_MT_object, panels.draw_menu),)
GROUPS = (
    (bpy.types.Scene, "quadfold_fit", settings.FitSettings),
    (bpy.types.Object, "quadfold_fit", settings.FitRecord),
)
