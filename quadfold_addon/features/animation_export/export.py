"""Export Animation: the operator and its file dialog."""

from pathlib import Path

from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context

from ...sheet import timeline
from ...ui import base
from . import writing
from .writing import BAKED, SUFFIXES

_FORMATS = [
    ("ALEMBIC", "Alembic", "For Houdini, Maya and Cinema 4D"),
    ("USD", "USD", "With materials, for USD pipelines. Name the file .usda or .usdz for those kinds"),
    ("GLTF", "glTF", "For the web and game engines, baked to shape keys"),
    ("FBX", "FBX", "For game engines, baked to shape keys"),
    ("FOLD", "FOLD", "Exact vertices and crease angles on every frame, for origami software"),
    ("OBJ", "OBJ Sequence", "The bare surface, in a numbered file for each frame"),
    ("STL", "STL Sequence", "The bare surface, in a numbered file for each frame"),
]
FORMATS = [item for item in _FORMATS if writing.is_available(item[0])]


class ExportAnimation(base.ExportTask):
    """Write the selected sheets' motion over the scene's frames. The scene is left as it is"""

    bl_idname = "quadfold.export_animation"
    bl_label = "Export Animation"

    filter_glob: StringProperty(
        default=";".join(f"*{suffix}" for kind, *_ in FORMATS for suffix in SUFFIXES[kind]),
        options={"HIDDEN"},
    )
    file_format: EnumProperty(
        name="Format", description="Used unless the file's name gives one", items=FORMATS
    )
    back_faces: BoolProperty(
        name="Back Faces",
        description="Give the back of the paper its own faces and colour, for programs that draw only fronts",
    )

    @property
    def filename_ext(self) -> str:
        named, suffixes = Path(self.filepath).suffix.lower(), SUFFIXES[self.file_format]
        return named if named in suffixes else suffixes[0]

    def named_format(self) -> str | None:
        named = writing.format_of(Path(self.filepath))
        return named if named and writing.is_available(named) else None

    def draw(self, context: Context) -> None:
        column = base.settings_column(self.layout)
        column.prop(self, "file_format")
        if self.file_format in BAKED:
            column.prop(self, "back_faces")
        frames = timeline.frames(context.scene)
        column.label(text=f"Frames {frames[0]} to {frames[-1]}", icon="TIME")

    def steps(self, context: Context) -> base.Steps:
        path = base.named_path(self.filepath, f"fold{self.filename_ext}")
        if not writing.format_of(path):
            path = path.with_name(path.name + self.filename_ext)
        subjects = timeline.chosen_sheets(context)
        return (yield from writing.steps(context.scene, subjects, path, self.back_faces))
