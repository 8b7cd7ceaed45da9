"""Fit a sheet to a surface, and set a repeating sheet's overall form."""

import bpy

from . import form, operators, panels, settings

CLASSES = (
    settings.FitSettings,
    settings.Candidate,
    settings.FitRecord,
    form.FormProperties,
    form.Refine,
    operators.FitSheet,
    operators.UseCandidate,
    operators.ShowDistance,
    panels.FitPanel,
    panels.ResultPanel,
    form.FormPanel,
)
MENUS = ((bpy.types.VIEW3D_MT_object, panels.draw_menu),)
GROUPS = (
    (bpy.types.Scene, "quadfold_fit", settings.FitSettings),
    (bpy.types.Object, "quadfold_fit", settings.FitRecord),
    (bpy.types.Object, "quadfold_form", form.FormProperties),
)
