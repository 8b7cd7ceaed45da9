"""Install the zip, follow the tutorial, use each export, and photograph the sidebar's sections."""

import re
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from .. import zips
from ..environments import ROOT
from . import debian, exports, own_patterns, tutorial
from .window import Box, Failure, environment_for, opened

FOLDER = ROOT / "out" / "gui"
PARTS = ("tutorial", "exports", "own-patterns", "sections")
# A screen so tall that every section shows at once.
_TALL: Box = (0, 0, 900, 4000)
_COLUMN_HEIGHT = 1100


def run(parts: Sequence[str]) -> None:
    """Run the named `PARTS`, or all. The exports are of the tutorial's sheet, so they follow it."""
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"No part is called {', '.join(sorted(unknown))}. Choose from {', '.join(PARTS)}.")
    parts, blender = parts or PARTS, debian.prepare()
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    _install(blender)
    try:
        if "tutorial" in parts or "exports" in parts:
            with opened(blender, FOLDER) as window:
                tutorial.follow(window)
                if "exports" in parts:
                    exports.use_each(window)
                    exports.import_again(window)
        if "own-patterns" in parts:
            with opened(blender, FOLDER) as window:
                own_patterns.follow(window)
        if "sections" in parts:
            _photograph_sections(blender)
    except Failure as failure:
        sys.exit(f"Failed: {failure}\nSee failure.png and blender.log in {FOLDER}.")
    print(f"No traceback. The screenshots are in {tutorial.PICTURES}, and all else is in {FOLDER}.")


def _install(blender: debian.Blender) -> None:
    def output(*arguments: str | Path) -> str:
        command, environment = blender.command(FOLDER, *arguments), environment_for(FOLDER)
        result = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600)
        return result.stdout + result.stderr

    said = output("--background", "--python-expr", "import sys; print('Python', sys.version)")
    python = re.search(r"^Python (\d+\.\d+)", said, re.MULTILINE) or sys.exit(
        f"Blender did not start:\n{said}"
    )
    name = zips.DEBIAN if python[1] in zips.PLATFORMS[zips.DEBIAN].pythons else zips.own_platform()
    (archive,) = zips.build([name], FOLDER)
    said = output("--command", "extension", "install-file", "--repo", "user_default", "--enable", archive)
    if 'Installed "quadfold"' not in said or "Traceback" in said:
        sys.exit(f"Blender refused {archive.name}:\n{said}")


def _photograph_sections(blender: debian.Blender) -> None:
    """Write sections-NAME.png: the whole sidebar at its default width, cut into columns."""
    with opened(blender, FOLDER, _TALL) as window:
        window.ask("open_sections()")
        tutorial.dismiss_splash(window)
        sidebar = tutorial.open_sidebar(window)
        for situation in window.ask("situations()"):
            window.ask(f"show({situation!r})")
            time.sleep(1)  # Pictures load in the background.
            window.settle()
            columns = ("-crop", f"x{_COLUMN_HEIGHT}", "+repage", "+append")
            window.photograph(FOLDER / f"sections-{situation}.png", sidebar, *columns)
            print(f"Drew every section for {situation}", flush=True)
