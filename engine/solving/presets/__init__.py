"""The presets: one JSON file each, holding a title and the inputs of a design.

A preset holds no solution. That of a unit has a rough start, from which the solver finds it.
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ...base.checks import unknown


@dataclass(frozen=True)
class Preset:
    name: str
    title: str
    description: str
    kind: str
    inputs: dict[str, Any]
    order: int = 100


@cache
def catalogue() -> tuple[Preset, ...]:
    """Return every preset, in the order of the gallery."""
    presets = (
        Preset(path.stem, **json.loads(path.read_text(encoding="utf-8")))
        for path in Path(__file__).parent.glob("*.json")
    )
    return tuple(sorted(presets, key=lambda preset: (preset.order, preset.name)))


def preset_named(name: str) -> Preset:
    for preset in catalogue():
        if preset.name == name:
            return preset
    raise unknown("preset", name, (preset.name for preset in catalogue()))
