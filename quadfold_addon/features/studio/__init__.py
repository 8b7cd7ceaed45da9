"""The studio shot: one click from a sheet to a scene that is ready to render."""

import math
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.props import BoolProperty, FloatProperty, FloatVectorProperty
from bpy.types import Context, Event, Object, Scene

from ...sheet import animation, keys, repair, rig, sheets, standing
from ...ui import base
from ..facade import building
from ..looks import sticking
from ..printing import thick_panels
from . import blockers, framing, parts, settings, stage


class StudioShot(base.Task):
    """Frame the selected sheets' whole motion with a camera, lights and a floor, and set up video output"""

    bl_idname = "quadfold.studio_shot"
    bl_label = "Studio Shot"

    azimuth: FloatProperty(
        name="Around", description="The camera's angle from the front", subtype="ANGLE", default=stage.AZIMUTH
    )
    elevation: FloatProperty(
        name="Above",
        description="The camera's angle above the floor",
        subtype="ANGLE",
        default=stage.ELEVATION,
        min=math.radians(3),
        max=math.pi / 2,
    )
    backdrop: FloatVectorProperty(name="Backdrop", subtype="COLOR", default=stage.BACKDROP, min=0, max=1)
    animate: BoolProperty(
        name="Animate", description="Key a loop on sheets whose fold is still", default=True
    )
    follow: BoolProperty(name="Follow the Fold", description="Move the camera in as the sheet closes")
    turntable: BoolProperty(name="Turntable", description="Go once round the sheet over the scene's frames")

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a Quadfold sheet or façade")
        return _is_subject(context.view_layer.objects.active)

    def invoke(self, context: Context, event: Event) -> set[Any]:
        # A person gets the following camera until they turn it off. A script must ask for it.
        if not self.properties.is_property_set("follow", ghost=False):
            self.follow = True
        return super().invoke(context, event)

    def steps(self, context: Context) -> base.Steps:
        scene: Any = context.scene
        shot = {name: getattr(self, name) for name in stage.Shot._fields}
        objects = context.view_layer.objects
        subjects = list(filter(_is_subject, dict.fromkeys([objects.active, *objects.selected])))
        notes = yield from shot_steps(scene, subjects, self.animate, **shot)
        _look_through_camera(context)
        return ". ".join([*notes, settings.destination(scene)])


class BringBack(base.Operator):
    """Show again, in the viewport and in renders, what Studio Shot left out"""

    bl_idname = "quadfold.studio_bring_back"
    bl_label = "Bring Back"

    def run(self, context: Context) -> None:
        blockers.bring_back(context.scene, context.view_layer)


class StudioPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_studio"
    bl_label = "Studio"
    bl_order = 40
    bl_options: Any = set()
    step = "look"

    def draw(self, context: Context) -> None:
        layout, scene = self.layout, context.scene
        row = layout.row(align=True)
        for title, follow, turntable in (
            ("Still", False, False),
            ("Follow", True, False),
            ("Turntable", True, True),
        ):
            button = row.operator(StudioShot.bl_idname, text=title)
            button.follow, button.turntable = follow, turntable
        if parts.collection(scene) is None:
            return
        layout.operator("render.render", text="Render Animation", icon="RENDER_ANIMATION").animation = True
        layout.prop(scene.render, "filepath", text="")
        base.paragraph(layout, settings.destination(scene))
        if hidden := blockers.left_out(scene):
            base.paragraph(layout, f"Left out: {_names(hidden)}", "HIDE_ON")
            layout.operator(BringBack.bl_idname, icon="HIDE_OFF")


def shot_steps(
    scene: Scene, subjects: Sequence[Object], animate: bool, **shot: Any
) -> Generator[float, None, list[str]]:
    """Stand the sheets on the floor, key the still ones if asked to, and build the studio round the motion.

    Yield progress, and return what the user should know.
    """
    folded = list(filter(sheets.is_sheet, subjects))
    with _standing(folded), _looping(scene, folded if animate else []):
        sweep = yield from framing.measure(scene, subjects)
    kept = stage.build(scene, sweep, stage.Shot(**shot))
    for obj in folded:
        thick_panels.spring_back(obj)
    stuck = sum(sticking.stick(obj) for obj in folded if sheets.is_editable(obj))
    depsgraph = bpy.context.evaluated_depsgraph_get()
    linked = blockers.leave_out(scene, depsgraph, subjects, stage.eyes(scene, sweep), sweep.poses)
    lists = {
        "Left out of the render: {}": blockers.left_out(scene),
        "In the way, but linked from another file: {}": linked,
        "Kept as you changed them: {}": kept,
    }
    notes = [text.format(_names(objects)) for text, objects in lists.items() if objects]
    return [*notes, "Your textures now stick to the panels"] if stuck else notes


@contextmanager
def _standing(subjects: Sequence[Object]) -> Iterator[None]:
    """Put the sheets on the floor, and back again if what follows does not finish."""
    moved = []
    try:
        for obj in filter(_hovers, subjects):
            standing.set_on_floor(obj, True)
            moved.append(obj)
        yield
    except BaseException:
        for obj in moved:
            standing.set_on_floor(obj, False)
        raise


def _hovers(obj: Object) -> bool:
    """A panel that the user holds still must not rise and fall, and a damaged mesh is theirs to rebuild."""
    if not sheets.is_editable(obj) or obj.mode != "OBJECT" or repair.damage(obj):
        return False
    return not (standing.is_on_floor(obj) or obj.quadfold.use_anchor)


@contextmanager
def _looping(scene: Scene, subjects: Sequence[Object]) -> Iterator[None]:
    """Key a loop on each still sheet, and take the keys away again if what follows does not finish."""
    still = {
        obj: sheets.angle(obj) for obj in subjects if _is_still(obj) and scene.frame_end > scene.frame_start
    }
    bare = [obj for obj in still if not (obj.animation_data and obj.animation_data.action)]
    try:
        for obj in still:
            animation.animate(obj, "LOOP", scene.frame_start, scene.frame_end)
        yield
    except BaseException:
        for obj, angle in still.items():
            while curve := keys.fold_curve(obj):
                obj.keyframe_delete(rig.ANGLE_PATH, frame=curve.keyframe_points[0].co.x)
            obj[rig.ANGLE] = angle
            obj.update_tag()
        for obj in bare:
            if obj.animation_data and (action := obj.animation_data.action):
                bpy.data.actions.remove(action)
        raise


def _is_still(obj: Object) -> bool:
    data = obj.animation_data
    steered = data and (data.drivers.find(rig.ANGLE_PATH) or data.nla_tracks)
    return not (obj.library or steered or keys.fold_curve(obj))


def _is_subject(obj: Object | None) -> bool:
    return sheets.is_sheet(obj) or building.modifier(obj) is not None


def _names(objects: Sequence[Object]) -> str:
    names = sorted(obj.name for obj in objects)
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")


def _look_through_camera(context: Context) -> None:
    view: Any = context.space_data
    if isinstance(view, bpy.types.SpaceView3D):
        view.region_3d.view_perspective = "CAMERA"


CLASSES = (StudioShot, BringBack, StudioPanel)
