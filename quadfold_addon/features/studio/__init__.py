"""The studio shot: one click from a sheet to a scene that is ready to render."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.props import BoolProperty, FloatProperty, FloatVectorProperty
from bpy.types import Context, Object, Scene

from ...sheet import animation, keys, rig, sheets, timeline
from ...ui import base
from . import stage


class StudioShot(base.Task, base.SheetOperator):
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

    def steps(self, context: Context) -> base.Steps:
        scene: Any = context.scene
        look = {"azimuth": self.azimuth, "elevation": self.elevation, "backdrop": tuple(self.backdrop)}
        yield from shot_steps(scene, timeline.chosen_sheets(context), self.animate, **look)
        _look_through_camera(context)
        others = [obj.name for obj in scene.objects if _intrudes(obj)]
        if others:
            return (
                f"The studio is ready. These also show in it, unless you hide them: {', '.join(others[:4])}"
            )
        return "The studio is ready. Render > Render Animation makes the video"


def shot_steps(scene: Scene, subjects: Sequence[Object], animate: bool, **look: Any) -> Iterator[float]:
    """Key the still sheets if asked to, and build the studio round the motion, yielding progress."""
    with _looping(scene, subjects if animate else []):
        yield from stage.steps(scene, subjects, **look)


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


def _intrudes(obj: Object) -> bool:
    return obj.type in ("MESH", "LIGHT") and not (
        obj.hide_render or obj.get(stage.MARK) or sheets.is_sheet(obj)
    )


def _look_through_camera(context: Context) -> None:
    view: Any = context.space_data
    if isinstance(view, bpy.types.SpaceView3D):
        view.region_3d.view_perspective = "CAMERA"


CLASSES = (StudioShot,)
