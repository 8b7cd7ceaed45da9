"""Animate, Rebuild and Anchor at Cursor."""

from bpy.props import BoolProperty, EnumProperty, IntProperty
from bpy.types import Context

from ....engine.base.errors import QuadfoldError
from ...sheet import animation, repair, sheets, standing, timeline
from ...ui import base

MOTIONS = [
    ("OPEN", "Open", "From folded to open"),
    ("CLOSE", "Close", "From open to folded"),
    ("LOOP", "Loop", "Close and open again, without end"),
]


class Animate(base.SheetOperator):
    """Key the fold of every selected sheet at an even pace, in place of any fold keys that it has"""

    bl_idname = "quadfold.animate"
    bl_label = "Animate Fold"

    motion: EnumProperty(name="Motion", items=MOTIONS, default="LOOP")
    frame_start: IntProperty(name="Start", description="The first frame", options={"SKIP_SAVE"})
    frame_end: IntProperty(name="End", description="The last frame", options={"SKIP_SAVE"})
    avoid_collisions: BoolProperty(
        name="Avoid Collisions",
        description="Keep to the part of the range in which the sheet does not pass through itself",
        default=True,
    )

    def run(self, context: Context) -> None:
        for name in ("frame_start", "frame_end"):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(context.scene, name))
        frames, notes, refusals = (self.frame_start, self.frame_end), [], []
        chosen = timeline.chosen_sheets(context)
        for obj in chosen:
            try:
                notes.append(
                    animation.animate(obj, self.motion, *frames, avoid_collisions=self.avoid_collisions)
                )
            except QuadfoldError as refusal:
                refusals.append(str(refusal))
        if len(refusals) == len(chosen):
            raise QuadfoldError(refusals[0])
        for note in filter(None, notes + refusals):
            self.report({"WARNING"}, note)


class Rebuild(base.SheetOperator):
    """Restore the mesh and its modifier from the design. Keyframes, materials and other modifiers stay"""

    bl_idname = "quadfold.rebuild"
    bl_label = "Rebuild Sheet"

    def run(self, context: Context) -> None:
        repair.rebuild(sheets.active(context))


class AnchorPanel(base.SheetOperator):
    """Hold still the panel that is nearest to the 3D cursor"""

    bl_idname = "quadfold.anchor_at_cursor"
    bl_label = "Anchor at Cursor"

    def run(self, context: Context) -> None:
        obj = sheets.active(context)
        cursor = standing.to_world(obj).inverted_safe() @ context.scene.cursor.location
        standing.set_anchor(obj, standing.nearest_anchor(obj, cursor))
