"""Many copies of a sheet, each with its own fold: the kinetic façade, and the node group behind it."""

from . import operators, panel

CLASSES = (operators.AddFacade, operators.AddNodeCopies, panel.FacadePanel, panel.FacadeSettingsPanel)
