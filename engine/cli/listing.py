"""`quadfold list`."""

import json
import math
from typing import Any

from ..solving.presets import Preset, catalogue
from .options import AsJson


def list_presets(as_json: AsJson = False) -> None:
    """List the presets that build and check take as SOURCE."""
    if as_json:
        print(json.dumps([_entry(preset) for preset in catalogue()], indent=2))
        return
    from rich.console import Console
    from rich.table import Column, Table

    table = Table(
        Column("Preset", no_wrap=True, style="bold"), "Title", "Description", box=None, pad_edge=False
    )
    for preset in catalogue():
        table.add_row(preset.name, preset.title, preset.description)
    Console(markup=False, highlight=False).print(table)


def _entry(preset: Preset) -> dict[str, Any]:
    from ..design.kinds import angle_inputs

    angles = angle_inputs(preset.kind)
    return {
        "name": preset.name,
        "title": preset.title,
        "description": preset.description,
        "kind": preset.kind,
        # As --set takes them: angles in degrees.
        "inputs": {
            name: round(math.degrees(value), 12) if name in angles and isinstance(value, float) else value
            for name, value in preset.inputs.items()
            if name != "start"
        },
    }
