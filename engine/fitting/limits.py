"""The choices and limits of fitting, which an interface can read without loading the fitter."""

from ..solving.presets import catalogue

DEFAULT_PANELS, LEAST_PANELS, MOST_PANELS = 800, 16, 10_000
MOST_CANDIDATES, MOST_SHEETS = 8, 9
MOST_TRIANGLES = 500_000
HEDRA = {"v-hedron": "V-hedron", "anti-v-hedron": "Anti-V-hedron", "t-hedron": "T-hedron"}
POOR_ADVICE = (
    "This is a poor fit. Allow more panels or any family, ask for shallower pleats, or allow several sheets."
)


def families() -> dict[str, str]:
    """Return the title of each family that can be fitted, by its name."""
    return {**HEDRA, **{preset.name: preset.title for preset in catalogue() if preset.kind == "unit"}}
