"""Save, remove and share the user's own presets."""

from . import operators, panel

CLASSES = (
    operators.SavePreset,
    operators.RemovePreset,
    operators.ExportPreset,
    operators.ImportPreset,
    panel.PresetsPanel,
)
