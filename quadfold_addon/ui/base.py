"""What every operator and sidebar panel starts from."""

import functools
import math
import textwrap
import time
from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any, Literal

import bpy
from bpy.types import Context, Event, Object, UILayout
from bpy_extras.io_utils import ExportHelper

from ...engine.base.errors import QuadfoldError
from ..sheet import sheets
from . import design_properties

Steps = Generator[float | None, None, str | None]
Step = Literal["shape", "animate", "look", "make", "maths"]
ROOT_PANEL = "QUADFOLD_PT_sheet"
_SLICE_SECONDS = 0.05
_NAVIGATION = {"MIDDLEMOUSE", "WHEELUPMOUSE", "WHEELDOWNMOUSE", "TRACKPADPAN", "TRACKPADZOOM", "MOUSEMOVE"}
# Blender's stubs give the helper signatures that clash with those of an operator.
_ExportHelper: Any = ExportHelper


class Operator(bpy.types.Operator):
    """An operator whose `run` returns a message or None, and refuses by raising `QuadfoldError`."""

    bl_options: Any = {"REGISTER", "UNDO"}

    def run(self, context: Context) -> str | None:
        raise NotImplementedError

    def execute(self, context: Context) -> set[Any]:
        def work() -> str | None:
            self.require_numbers()
            return self.run(context)

        return self.reporting(work)

    def require_numbers(self) -> None:
        """Refuse NaN, which passes through the limits that Blender puts on a setting."""
        for setting in self.properties.bl_rna.properties:
            value = getattr(self, setting.identifier) if setting.type == "FLOAT" else 0.0
            if any(map(math.isnan, [value] if isinstance(value, float) else value)):
                raise QuadfoldError(f'"{setting.name}" is nan. Give a finite number.')

    def reporting(self, work: Callable[[], str | None]) -> set[Any]:
        try:
            message = work()
        except QuadfoldError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if message:
            self.report({"INFO"}, message)
        return {"FINISHED"}


class SheetOperator(Operator):
    """An operator on the active sheet."""

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a Quadfold sheet")
        return sheets.active(context) is not None


class Task(Operator):
    """Long work as a generator of progress from 0 to 1, which changes the scene only after its last yield.

    Invoked from the interface it shows progress and stops on Esc. Executed, it runs straight through.
    Work that cannot tell how far it is yields None, and shows the time that it has taken.
    """

    def steps(self, context: Context) -> Steps:
        raise NotImplementedError

    def run(self, context: Context) -> str | None:
        steps = self.steps(context)
        while True:
            try:
                next(steps)
            except StopIteration as end:
                return end.value

    def invoke(self, context: Context, event: Event) -> set[Any]:
        return self.execute(context) if bpy.app.background else self.start(context)

    def start(self, context: Context) -> set[Any]:
        # The context handed to an operator lasts for one call, and the generator outlives it.
        self._steps = self.steps(bpy.context)
        self._began = time.perf_counter()
        self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
        context.window_manager.progress_begin(0, 100)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[Any]:
        if event.type == "ESC":
            self.cancel(context)
            self.report({"INFO"}, f"{self.bl_label} was cancelled")
            return {"CANCELLED"}
        if event.type != "TIMER":
            # Anything but looking around could delete or undo what the work refers to.
            return {"PASS_THROUGH"} if event.type in _NAVIGATION else {"RUNNING_MODAL"}
        try:
            self._advance(context)
        except BaseException as end:
            self.cancel(context)
            return self._conclude(end)
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        # Closing a file browser calls this too, before any work has started.
        if not hasattr(self, "_steps"):
            return
        self._steps.close()
        context.window_manager.event_timer_remove(self._timer)
        context.window_manager.progress_end()
        context.workspace.status_text_set(None)

    def _advance(self, context: Context) -> None:
        deadline = time.perf_counter() + _SLICE_SECONDS
        progress = next(self._steps)
        while time.perf_counter() < deadline:
            progress = next(self._steps)
        if progress is not None:
            context.window_manager.progress_update(100 * progress)
        shown = f"{deadline - self._began:.0f} s so far" if progress is None else f"{progress:.0%}"
        context.workspace.status_text_set(f"{self.bl_label}: {shown}. Esc cancels")

    def _conclude(self, end: BaseException) -> set[Any]:
        def outcome() -> str | None:
            if isinstance(end, StopIteration):
                return end.value
            raise end

        return self.reporting(outcome)


class ExportTask(Task, SheetOperator, _ExportHelper):
    """A task that writes the active sheet to a file, which a person chooses in the file browser."""

    bl_options = {"PRESET"}

    def invoke(self, context: Context, event: Event) -> set[Any]:
        self._checked_format = getattr(self, "file_format", None)
        return _ExportHelper.invoke(self, context, event)

    def named_format(self) -> str | None:
        """Return the item of `file_format` that the file's name gives, if the dialog has such a choice."""
        return None

    def check(self, context: Context) -> bool:
        """Let a typed extension choose the format, as a chosen format sets the extension."""
        named, chosen = self.named_format(), getattr(self, "file_format", None)
        if named and chosen == getattr(self, "_checked_format", chosen):
            self.file_format = named
        self._checked_format = getattr(self, "file_format", None)
        return bool(_ExportHelper.check(self, context) or chosen != self._checked_format)

    def execute(self, context: Context) -> set[Any]:
        # The file browser ends in `execute`, so this is where a person's export turns modal.
        return self.start(context) if self.is_watched() else super().execute(context)

    def is_watched(self) -> bool:
        return bool(self.options.is_invoke) and not bpy.app.background


def named_path(filepath: str, example: str) -> Path:
    """Return the absolute path of a file to write."""
    if Path(filepath).name in ("", "..") or filepath.endswith(("/", "\\")):
        raise QuadfoldError(f"The file has no name. Give it one, such as {example}.")
    return Path(bpy.path.abspath(filepath)).absolute()


class Sidebar(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Quadfold"


def step_panel(step: Step) -> str:
    """Return the name of the panel that holds a step's sections."""
    return f"QUADFOLD_PT_step_{step}"


class SubPanel(Sidebar):
    """A closed section of the sidebar, shown for a readable sheet of one of `kinds` (any, if empty).

    It lies under its `step`, in the order of `bl_order`. With no step it lies in the first panel, which
    suits a report that must be seen at once.
    """

    bl_options: Any = {"DEFAULT_CLOSED"}
    step: Step | None = "shape"
    kinds: tuple[str, ...] = ()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "bl_parent_id" not in vars(cls):
            cls.bl_parent_id = step_panel(cls.step) if cls.step else ROOT_PANEL

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = sheets.active(context)
        kind = sheets.kind(obj) if obj else None
        return kind is not None and (not cls.kinds or kind in cls.kinds)


def paragraph(layout: UILayout, text: str, icon: Any = "NONE") -> None:
    """Draw text wrapped to the width of the region, since labels do not wrap."""
    region = bpy.context.region
    scale = bpy.context.preferences.system.ui_scale or 1.0
    width = int((region.width / scale - 80) / 6.2) if region else 0
    column = layout.column(align=True)
    column.scale_y = 0.8
    for number, line in enumerate(_wrapped(text, min(max(width, 28), 80))):
        column.label(text=line, icon=icon if number == 0 or icon == "NONE" else "BLANK1")


_wrapped = functools.lru_cache(maxsize=256)(textwrap.wrap)


def settings_column(layout: UILayout) -> UILayout:
    """Return a column with labels on the left, for settings that cannot be keyed."""
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    return column


def row_and_column(layout: UILayout, owner: Any, name: str, *labels: str) -> None:
    """Draw a pair of whole numbers, each with a label."""
    column = layout.column(align=True)
    for index, label in enumerate(labels):
        column.prop(owner, name, index=index, text=label)


def warning(layout: UILayout, text: str) -> UILayout:
    box = layout.box()
    paragraph(box, text, "ERROR")
    return box


def refusal(layout: UILayout, obj: Object) -> None:
    """Say why a sheet's last edit was refused. The active sheet's is under Notes, so sections need not."""
    if reason := design_properties.refusal(obj):
        warning(layout, reason)
