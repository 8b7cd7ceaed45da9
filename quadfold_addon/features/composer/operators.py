"""Compose, Variation and Next Jigsaw. The searches take seconds, so they show progress."""

from collections.abc import Generator
from typing import Any

from bpy.props import BoolProperty, IntProperty
from bpy.types import Context, Object

from ....engine.base.errors import QuadfoldError
from ...sheet import sheets
from ...ui import base
from ..editing import unit
from . import properties


def _seed(description: str) -> Any:
    return IntProperty(name="Seed", description=description, min=0, max=1_000_000, options={"SKIP_SAVE"})


class _OnUnit(base.Operator):
    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a repeating Quadfold sheet that is not linked from another file")
        obj = sheets.active(context)
        return properties.has_unit(obj) and sheets.is_editable(obj)


class Compose(_OnUnit, base.Task):
    """Find a unit with the chosen vertex types, and make the sheet of it"""

    bl_idname = "quadfold.compose"
    bl_label = "Compose"

    seed: _seed("Each seed gives another unit of these types")

    def steps(self, context: Context) -> base.Steps:
        from ....engine.composing.search import composing

        obj = sheets.active(context)
        yield from _adopt(obj, composing(*properties.wish(obj), self.seed), self.seed)
        properties.forget(obj)
        return None


class Vary(_OnUnit, base.Task):
    """Find another good-looking unit with the same vertex types"""

    bl_idname = "quadfold.vary"
    bl_label = "Variation"

    seed: _seed("The same seed always gives the same unit, and 0 gives the preset. By default, the next")

    def steps(self, context: Context) -> base.Steps:
        from ....engine.composing.search import varying

        obj = sheets.active(context)
        if not self.properties.is_property_set("seed"):
            self.seed = variation(obj) + 1
        yield from _adopt(obj, varying(properties.family(obj), self.seed), self.seed)
        return None


class NextTiling(_OnUnit):
    """Fit the same pieces together in the next way that keeps the panels even"""

    bl_idname = "quadfold.next_tiling"
    bl_label = "Next Jigsaw"

    backwards: BoolProperty(name="Backwards", options={"SKIP_SAVE"})

    def run(self, context: Context) -> str:
        from ....engine.composing.tame import tame_tilings

        obj = sheets.active(context)
        now, tame = unit.unit(obj).tiling, tame_tilings(unit.unit(obj))
        if now is None:
            raise QuadfoldError("Only equimodular units have tilings. Compose one first.")
        ahead = [tiling for tiling in tame if tiling > now] + [tiling for tiling in tame if tiling < now]
        for tiling in reversed(ahead) if self.backwards else ahead:
            try:
                sheets.edit(obj, tiling=tiling)
            except QuadfoldError:
                continue
            return f"Tiling {tiling}, tame tiling {tame.index(tiling) + 1} of {len(tame)}."
        raise QuadfoldError("No other tame tiling fits this sheet. Use fewer units, or other angles.")


def variation(obj: Object) -> int:
    seed = sheets.inputs(obj).get("variation")
    return seed if isinstance(seed, int) else 0


def _adopt(obj: Object, search: Generator[float, None, Any], seed: int) -> Generator[float, None, None]:
    from ....engine.design.unit_kind import unit_changes

    sheets.require_editable(obj)
    design = sheets.read(obj)
    found = yield from search
    sheets.replace(obj, design.edit(**unit_changes(design, found, seed)))
