"""Use the installed extension at random, as a restless artist would, checking the scene after every step.

`test_extension.py` runs this in a Blender that has nothing but the zip.
"""

import collections
import importlib
import math
import random

import bpy
import numpy as np

from tests.addon.geometry import assert_shows, assert_tags_match
from tests.addon.habits import MOST_SHEETS, Habits, inputs, keys_play, paint_by_cell, sheets
from tests.addon.harness import add, belongings, set_angle, viewport

MODULE = "bl_ext.user_default.quadfold"
PRESETS = ("miura", "eggbox", "isogram-deltoid2", "deltoid1-conic", "equimodular-conic", "t-hedron")
EDITS = (
    "units",
    "size",
    "pattern",
    "anchor",
    "lengths",
    "flip",
    "strip",
    "bad angle",
    "angle",
    "outline",
    "openings",
    "floor",
)


def module(name):
    return importlib.import_module(f"{MODULE}.{name}")


def snapshot():
    return {obj.name: (obj["quadfold_design"], belongings(obj)) for obj in sheets()}


class Session(Habits):
    def __init__(self, seed):
        self.random, self.done = random.Random(seed), collections.Counter()

    def run(self, steps):
        actions = [self.edit] * 16 + [self.pose, self.animate, self.undo_and_redo, self.rebuild] * 3
        actions += [
            self.add,
            self.duplicate,
            self.decorate,
            self.rename,
            self.delete,
            self.visit_edit_mode,
        ] * 2
        actions += [self.damage] * 3 + [self.save_and_reload, self.disable_and_enable, *self.habits()]
        self.add(None)
        # Dealt from a shuffled deck, so that even a short session does everything.
        deck, paint = [], {}
        for _ in range(steps):
            deck = deck or self.random.sample(actions, len(actions))
            action = deck.pop()
            action(self.select(self.random.choice(sheets())))
            self.done[action.__name__] += 1
            self.check()
            before, paint = paint, self.all_paint()
            if action not in (self.paint, self.undo_and_redo):
                self.check_paint(before, paint)

    def cells(self, obj):
        """Return each face's row and column."""
        mesh = module("quadfold_addon.sheet.sheets").stored(obj).sheet.mesh
        return [tuple(cell) for cell in mesh.cells[mesh.face_panels].tolist()]

    def all_paint(self):
        whole = (obj for obj in sheets() if not self.is_damaged(obj))
        return {obj.name: (obj.data.name, inputs(obj), paint_by_cell(obj, self.cells(obj))) for obj in whole}

    def check_paint(self, before, now):
        """Each panel that was painted, and is still there, has all that it had."""
        for name, (mesh, design, after) in now.items():
            old_mesh, old_design, painted = before.get(name, (None, {}, {}))
            if mesh != old_mesh or not painted:
                continue
            if "parallel" in repr([design.get("strips"), old_design.get("strips")]):
                # Added pleats renumber the rows.
                if design.get("units") == old_design.get("units") and not {"outline", "omit"} & design.keys():
                    assert {row[0] for row in painted.values()} & {row[0] for row in after.values()}, name
                continue
            for cell in painted.keys() & set(self.cells(bpy.data.objects[name])):
                pairs = zip(painted[cell], after[cell], strict=False)
                assert all(abs(old - new) < 1e-5 for old, new in pairs), (name, cell)
                self.done["painted panel"] += 1

    def fold_exactly(self, obj):
        """Turn off Spring Back, with which a sheet stops short of the pose that is checked."""
        rig, nodes = (module(f"quadfold_addon.sheet.{name}") for name in ("rig", "fold_nodes"))
        module("quadfold_addon.blender.versions").set_modifier_input(
            rig.modifier(obj), nodes.SPRING_BACK, False
        )

    def own_sheet(self, preset, units):
        """Add a sheet for a step that needs a known one, in place of another if there are enough."""
        if len(sheets()) >= MOST_SHEETS:
            bpy.data.objects.remove(self.random.choice(sheets()))
        return add(preset, units)

    def select(self, obj):
        bpy.ops.object.select_all(action="DESELECT")
        obj.select_set(True)
        bpy.context.view_layer.objects.active = obj
        return obj

    def check(self):
        for obj in sheets():
            assert bool(module("quadfold_addon.sheet.repair").damage(obj)) == self.is_damaged(obj), obj.name
            if not self.is_damaged(obj):
                bpy.context.view_layer.update()
                design = module("quadfold_addon.sheet.sheets").read(obj)
                matrix = module("quadfold_addon.sheet.standing").to_object(obj)
                points = module("engine").fold(design.sheet, design.angle).points
                assert_shows(obj, points @ matrix[:3, :3].T + matrix[:3, 3])
                # A mirror exchanges mountains and valleys, and an uneven scale changes their angles.
                if np.linalg.cond(matrix[:3, :3]) < 1.0001 and np.linalg.det(matrix) > 0:
                    assert_tags_match(obj)

    def is_damaged(self, obj):
        return "test_damaged" in obj or "test_damaged" in obj.data

    def mended(self, obj):
        for twin in sheets():
            if twin.data == obj.data:
                twin.pop("test_damaged", None)
        obj.data.pop("test_damaged", None)

    def add(self, _):
        if len(sheets()) < MOST_SHEETS:
            add(self.random.choice(PRESETS), (self.random.randint(2, 3), self.random.randint(2, 3)))

    def edit(self, obj, choice=None):
        before, design, mesh_was_whole = belongings(obj), obj["quadfold_design"], not self.is_damaged(obj)
        if not mesh_was_whole:
            self.rebuild(obj)
        choice, playing = choice or self.random.choice(EDITS), list(filter(keys_play, sheets()))
        if choice == "units":
            obj.quadfold.units = (self.random.randint(0, 4), self.random.randint(1, 4))
        elif choice == "size":
            obj.quadfold.size = self.random.uniform(-0.5, 4)
        elif choice == "pattern":
            obj.quadfold.pattern = self.random.choice(PRESETS)
        elif choice == "anchor":
            obj.quadfold.use_anchor = not obj.quadfold.use_anchor
        elif choice == "lengths":
            obj.quadfold_lengths.lengths = self.random.choice(["UNIFORM", "QUADRATIC", "CURVE"])
        elif choice == "flip":
            obj.quadfold_unit.flipped = not obj.quadfold_unit.flipped
        elif choice == "strip":
            before_strip = obj["quadfold_design"]
            try:
                bpy.ops.quadfold.add_strip_operation(operation=self.random.choice(["switch", "parallel"]))
            except RuntimeError as refusal:
                assert "Traceback" not in str(refusal) and obj["quadfold_design"] == before_strip
        elif choice == "bad angle":
            obj.quadfold_unit.angle_0 = self.random.choice([0.0, 4.0, math.nan])
        elif choice == "outline":
            obj.quadfold_outline.shape = "circle" if obj.quadfold_outline.shape == "none" else "none"
        elif choice == "openings":
            obj.quadfold_outline.use_openings = not obj.quadfold_outline.use_openings
        elif choice == "floor":
            obj.quadfold.on_floor = not obj.quadfold.on_floor
        else:
            obj.quadfold_unit.angle_0 += self.random.gauss(0, 0.1)
        assert belongings(obj) == before and all(map(keys_play, playing))
        if obj["quadfold_design"] != design:
            self.mended(obj)  # an edit also restores what its linked duplicates have lost
        if mesh_was_whole and module("quadfold_addon.ui.design_properties").refusal(obj):
            assert obj["quadfold_design"] == design
            self.done["refused edit"] += 1

    def pose(self, obj):
        set_angle(obj, self.random.uniform(-3.3, 3.3))
        bpy.context.scene.frame_set(self.random.randint(1, 40), subframe=self.random.random())

    def animate(self, obj):
        motion = self.random.choice(["OPEN", "CLOSE", "LOOP"])
        bpy.ops.quadfold.animate(motion=motion, frame_end=self.random.randint(10, 40), avoid_collisions=False)

    def duplicate(self, obj):
        if len(sheets()) < MOST_SHEETS:
            bpy.ops.object.duplicate(linked=self.random.random() < 0.3)

    def decorate(self, obj):
        obj.location.x, obj.rotation_euler.z = self.random.uniform(-3, 3), self.random.uniform(-3, 3)
        obj.data.materials.append(bpy.data.materials.new("Mine"))
        obj.modifiers.new("Mine", "UV_WARP")
        obj.vertex_groups.new(name="Mine").add(range(min(len(obj.data.vertices), 3)), 0.5, "REPLACE")

    def rename(self, obj):
        obj.name = f'Blatt "{self.random.randrange(1000)}" 折り紙'

    def delete(self, obj):
        if len(sheets()) > 2:
            bpy.ops.object.delete()

    def visit_edit_mode(self, obj):
        bpy.ops.object.mode_set(mode="EDIT")
        design = obj["quadfold_design"]
        obj.quadfold.size = 3
        assert obj["quadfold_design"] == design
        bpy.ops.object.mode_set(mode="OBJECT")

    def damage(self, obj):
        fold, choice = module("quadfold_addon.sheet.rig").modifier(obj), self.random.randrange(8)
        if fold and choice == 0:
            bpy.data.node_groups.remove(fold.node_group)
            for other in sheets():
                other["test_damaged"] = True
        elif fold and choice < 4:
            obj.modifiers.remove(fold)
            obj["test_damaged"] = True
        else:
            bpy.ops.object.mode_set(mode="EDIT")
            bpy.ops.mesh.select_all(action="SELECT")
            if choice < 6 and obj.data.vertices and len(obj.data.vertices) < 1000:
                bpy.ops.mesh.subdivide()
            else:
                bpy.ops.mesh.delete(type="VERT")
            bpy.ops.object.mode_set(mode="OBJECT")
            obj.data["test_damaged"] = True

    def rebuild(self, obj):
        obj = self.select(next(filter(self.is_damaged, [obj, *sheets()]), obj))
        before = belongings(obj)
        bpy.ops.quadfold.rebuild()
        self.mended(obj)
        assert belongings(obj) == before

    def undo_and_redo(self, obj):
        with viewport():
            before = snapshot()
            bpy.ops.ed.undo_push()
            self.random.choice([self.edit, self.duplicate, self.animate, self.damage, self.add])(obj)
            after = snapshot()
            bpy.ops.ed.undo_push()
            bpy.ops.ed.undo()
        assert snapshot() == before
        self.check()
        if self.random.random() < 0.5:
            with viewport():
                bpy.ops.ed.redo()
            assert snapshot() == after

    def save_and_reload(self, _):
        before = snapshot()
        bpy.ops.wm.save_as_mainfile(filepath="session.blend")
        bpy.ops.wm.open_mainfile(filepath="session.blend", use_scripts=False)
        assert snapshot() == before

    def disable_and_enable(self, _):
        before = snapshot()
        bpy.ops.preferences.addon_disable(module=MODULE)
        assert not hasattr(bpy.types, "QUADFOLD_OT_add")
        bpy.context.scene.frame_set(5)
        bpy.ops.preferences.addon_enable(module=MODULE)
        assert snapshot() == before
