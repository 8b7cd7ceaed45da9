"""A Blender window on a virtual screen. Buttons are found by reading the screen, as a person finds them."""

import csv
import difflib
import json
import os
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .debian import Blender

Box = tuple[int, int, int, int]  # left, top, width, height
SCREEN: Box = (0, 0, 1366, 768)

_PATIENCE_SECONDS = 240
_ZOOM = 3  # Blender's text is too small to read as it is.
_ALIKE = 0.84
_COMPLAINTS = ("Traceback", "property not found", "unknown operator", "RuntimeWarning")
# No title bars, so that the window fills the screen.
_OPENBOX = """<openbox_config xmlns="http://openbox.org/3.4/rc">
<keyboard><keybind key="A-F4"><action name="Close"/></keybind></keyboard><applications>
<application class="*"><decor>no</decor></application></applications></openbox_config>"""


class Failure(Exception):
    """The window did not do what the manual says."""


@dataclass(frozen=True)
class Word:
    text: str
    left: int
    right: int
    middle: int


@dataclass
class Window:
    """`folder` holds the log and the exports, and is the only one that a chrooted Blender sees."""

    folder: Path
    display: str
    process: subprocess.Popen[bytes] | None = None

    def ask(self, expression: str = "0") -> Any:
        """Return the value of a Python expression in Blender, where `probe.py` gives the names."""
        answer = self.folder / "answer"
        (self.folder / "asking").write_text(expression, "utf-8")
        (self.folder / "asking").rename(self.folder / "question")
        self.wait(answer.exists, "an answer from Blender")
        value = json.loads(answer.read_text("utf-8"))
        answer.unlink()
        self.require_clean_log()
        return value

    def require(self, expression: str) -> None:
        self.wait(lambda: self.ask(f"bool({expression})"), expression, 60)

    def region(self, kind: str, area: str = "VIEW_3D") -> Box:
        left, top, width, height = self.ask(f"box({area!r}, {kind!r})")
        return left, top, width, height

    def finish(self) -> None:
        """Wait for the end of an operator that shows its progress."""
        self.settle()
        self.wait(lambda: not self.ask("is_busy()"), "the end of the work")
        self.settle()

    def require_clean_log(self) -> None:
        log = (self.folder / "blender.log").read_text("utf-8", errors="replace")
        if any(complaint in log for complaint in _COMPLAINTS):
            raise Failure(f"Blender complained:\n{log[-3000:]}")

    def wait(self, has_come: Callable[[], object], what: str, seconds: float = _PATIENCE_SECONDS) -> None:
        deadline = time.monotonic() + seconds
        while not has_come():
            if self.process and self.process.poll() is not None:
                raise Failure(f"Blender ended with status {self.process.returncode}.")
            if time.monotonic() > deadline:
                raise Failure(f"Waited in vain for {what}.")
            time.sleep(0.05)

    def settle(self) -> None:
        """Let Blender take its events and draw: it answers once in each turn of its loop."""
        for _ in range(3):
            self.ask()

    def move(self, x: int, y: int) -> None:
        # Blender lights a button on the second move.
        for offset in (2, 0):
            self._xdotool("mousemove", x + offset, y)
            self.ask()

    def click_at(self, x: int, y: int) -> None:
        self.move(x, y)
        self._xdotool("click", 1)
        self.settle()

    def click(self, label: str, within: Box = SCREEN) -> tuple[int, int]:
        place = self.find(label, within)
        self.click_at(*place)
        return place

    @contextmanager
    def dragging(self, x: int, y: int, distance: int) -> Iterator[None]:
        """Drag a field sideways, and hold the button down for the length of the block."""
        self.move(x, y)
        self._xdotool("mousedown", 1)
        for _ in range(4):
            self._xdotool("mousemove_relative", "--", distance // 4, 0)
            self.settle()
        yield
        self._xdotool("mouseup", 1)
        self.settle()

    def press(self, *keys: str) -> None:
        for key in keys:
            self._xdotool("key", key)
            self.settle()

    def write(self, text: str) -> None:
        """Replace the text of the field that is being edited."""
        self._xdotool("key", "ctrl+a", "type", "--delay", 20, "--", text)
        self.press("Return")

    def find(self, label: str, within: Box = SCREEN) -> tuple[int, int]:
        for _ in range(3):
            if place := self.look_for(label, within):
                return place
            time.sleep(0.5)
            self.settle()
        raise Failure(f'"{label}" is not on the screen.')

    def look_for(self, label: str, within: Box = SCREEN) -> tuple[int, int] | None:
        """Return the middle of the words that read most like `label`, if any do."""
        for threshold in ("62%", "45%"):
            words, best, place = self._read(within, threshold), _ALIKE, None
            for first in range(len(words)):
                for last in range(first, min(first + len(label.split()), len(words))):
                    if abs(words[last].middle - words[first].middle) > 6:
                        break
                    text = "".join(word.text for word in words[first : last + 1])
                    likeness = difflib.SequenceMatcher(None, text, label.replace(" ", "")).ratio()
                    if likeness > best:
                        best, place = (
                            likeness,
                            ((words[first].left + words[last].right) // 2, words[first].middle),
                        )
            if place:
                return place
        return None

    def front(self) -> Box:
        """Return where the window that has the focus lies."""
        lines = self._run("xdotool", "getactivewindow", "getwindowgeometry", "--shell").split()
        left, top, width, height = (int(line.split("=")[1]) for line in lines[1:5])
        return left, top, width, height

    def photograph(self, path: Path, within: Box = SCREEN, *options: str) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        crop = "{2}x{3}+{0}+{1}".format(*within)
        raw = self.folder / "screen.ppm"
        self._run("import", "-silent", "-window", "root", "-crop", crop, "+repage", raw)
        self._run("convert", raw, "-strip", *options, path)

    def _read(self, within: Box, threshold: str) -> list[Word]:
        picture = self.folder / "reading.pgm"
        dark_on_white = ("-resize", f"{_ZOOM}00%", "-threshold", threshold, "-negate")
        self.photograph(picture, within, "-colorspace", "Gray", *dark_on_white)
        table = self._run("tesseract", picture, "-", "--psm", 11, "-c", "tessedit_do_invert=0", "tsv")
        words = []
        for row in csv.DictReader(table.splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE):
            if text := (row["text"] or "").strip():
                left, top, width, height = (
                    int(row[key]) // _ZOOM for key in ("left", "top", "width", "height")
                )
                left += within[0]
                words.append(Word(text, left, left + width, within[1] + top + height // 2))
        return words

    def _xdotool(self, *words: object) -> None:
        self._run("xdotool", *words)

    def _run(self, *command: object) -> str:
        environment = os.environ | {"DISPLAY": self.display, "OMP_THREAD_LIMIT": "1"}
        words = [str(word) for word in command]
        return subprocess.run(words, env=environment, capture_output=True, text=True, check=True).stdout


def environment_for(folder: Path) -> dict[str, str]:
    """Return an environment in which Blender keeps its settings, and its temporary files, in `folder`."""
    own = {"BLENDER_USER_RESOURCES": str(folder / "user"), "HOME": str(folder), "TMPDIR": str(folder)}
    return os.environ | own | {"LIBGL_ALWAYS_SOFTWARE": "1", "WAYLAND_DISPLAY": "", "LANG": "C.UTF-8"}


@contextmanager
def opened(blender: Blender, folder: Path, extent: Box = SCREEN) -> Iterator[Window]:
    """Start a screen, a window manager and Blender, and end all three afterwards."""
    with ExitStack() as stack:

        def start(*command: object, **options: Any) -> Any:
            process = stack.enter_context(subprocess.Popen([str(word) for word in command], **options))
            stack.callback(process.terminate)
            return process

        size = "{2}x{3}x24".format(*extent)
        screen = start(
            "Xvfb", "-displayfd", 1, "-screen", 0, size, "-nolisten", "tcp", stdout=subprocess.PIPE
        )
        window = Window(folder, f":{int(screen.stdout.readline())}")
        environment = environment_for(folder) | {"DISPLAY": window.display}
        (folder / "openbox.xml").write_text(_OPENBOX)
        start("openbox", "--config-file", folder / "openbox.xml", env=environment, stderr=subprocess.DEVNULL)
        probe = shutil.copy(Path(__file__).with_name("probe.py"), folder)
        arguments = [
            "--offline-mode",
            "--window-geometry",
            *map(str, extent),
            "--python",
            probe,
            "--",
            folder,
        ]
        log = stack.enter_context((folder / "blender.log").open("wb"))
        window.process = start(*blender.command(folder, *arguments), env=environment, stdout=log, stderr=log)
        try:
            window.settle()
            yield window
            window.settle()
        except Failure:
            window.photograph(folder / "failure.png", extent)
            raise
