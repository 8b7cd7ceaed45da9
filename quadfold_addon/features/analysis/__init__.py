"""Say what a sheet is, and show its curvatures, its Gauss map and its limit surface."""

from . import findings, operators, panel

CLASSES = (
    operators.Analyse,
    operators.StoreCurvature,
    operators.AddGaussMap,
    operators.AddLimitSurface,
    panel.AnalysisPanel,
)


def unregister() -> None:
    findings.forget()
