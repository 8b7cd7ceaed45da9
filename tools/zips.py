"""Build the extension's zips with Blender's own builder and validator."""

import hashlib
import json
import platform
import shutil
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from . import environments
from .environments import ENGINE, HOME, ROOT, run


@dataclass(frozen=True)
class Target:
    """Whom one zip is for. `tags` are the newest wheel tags that the platform's oldest system takes."""

    users: str
    platform: str
    tags: tuple[str, ...]
    pythons: tuple[str, ...] = tuple(line.version for line in environments.BLENDER_LINES)
    # The first Blender that the zip does not serve.
    too_new: str | None = None


_LINUX = ("manylinux_2_28_x86_64", "manylinux_2_27_x86_64", "manylinux2014_x86_64")
DEBIAN = "linux-x64-python3.14"
PLATFORMS = {
    "windows-x64": Target("Windows", "windows-x64", ("win_amd64",)),
    "macos-arm64": Target("Macs with Apple silicon", "macos-arm64", ("macosx_12_0_arm64",)),
    # Blender 5 is not built for Intel Macs.
    "macos-x64": Target("Intel Macs", "macos-x64", ("macosx_11_0_x86_64",), ("3.11",), "5.0.0"),
    "linux-x64": Target("Linux, with Blender from blender.org", "linux-x64", _LINUX),
    # A third set of wheels would take the zip above past the size limit.
    DEBIAN: Target("Linux, with a distribution's Blender on Python 3.14", "linux-x64", _LINUX, ("3.14",)),
}
LARGEST_ZIP = 100e6
SHIPPED = (
    "__init__.py",
    "LICENSE",
    "engine",
    "quadfold_addon",
    "assets/thumbnails",
    "assets/icons",
    "assets/LICENSE",
)
NOT_SHIPPED = shutil.ignore_patterns("__pycache__", "cli", "cli.py", "__main__.py")


def own_platform() -> str:
    if sys.platform == "darwin":
        return "macos-arm64" if platform.machine() == "arm64" else "macos-x64"
    return "windows-x64" if sys.platform == "win32" else "linux-x64"


def build(platforms: Sequence[str], folder: Path = ROOT / "dist") -> list[Path]:
    """Write one validated zip a platform into `folder`, and return their paths."""
    folder.mkdir(parents=True, exist_ok=True)
    version = tomllib.loads((ROOT / "blender_manifest.toml").read_text("utf-8"))["version"]
    archives = [folder / f"quadfold-{version}-{name}.zip" for name in platforms]
    for name, archive in zip(platforms, archives, strict=True):
        with tempfile.TemporaryDirectory() as stage:
            _stage(Path(stage), name)
            run(*extension_tool(), "build", "--source-dir", stage, "--output-filepath", archive)
        run(*extension_tool(), "validate", archive)
        if archive.stat().st_size > LARGEST_ZIP:
            sys.exit(f"{archive.name} is over {LARGEST_ZIP / 1e6:.0f} MB. Bundle fewer or smaller wheels.")
    return archives


def extension_tool() -> tuple[Path, Path]:
    """Return the command behind `blender --command extension`, which the bpy wheel ships as a script."""
    line = environments.blender_lines()[0]
    python = line.prepare()
    scripts = "[lL]ib/**/site-packages/bpy/*/scripts/addons_core/bl_pkg/cli/blender_ext.py"
    return python, next((HOME / line.name).glob(scripts))


def _stage(stage: Path, name: str) -> None:
    """Lay out the extension for one platform, with a manifest that lists its wheels."""
    for part in SHIPPED:
        if (ROOT / part).is_dir():
            shutil.copytree(ROOT / part, stage / part, ignore=NOT_SHIPPED)
        else:
            shutil.copy(ROOT / part, stage / part)
    shutil.copytree(wheels(name), stage / "wheels")
    listed = sorted(f"./wheels/{wheel.name}" for wheel in (stage / "wheels").iterdir())
    target = PLATFORMS[name]
    own_lines = f"platforms = {json.dumps([target.platform])}\nwheels = {json.dumps(listed)}"
    if target.too_new:
        own_lines += f'\nblender_version_max = "{target.too_new}"'
    lines = (ROOT / "blender_manifest.toml").read_text("utf-8").splitlines()
    manifest = "\n".join(own_lines if line.startswith("platforms") else line for line in lines)
    (stage / "blender_manifest.toml").write_text(manifest + "\n", "utf-8")


def wheels(name: str) -> Path:
    """Return a folder of the bundled wheels for one of the `PLATFORMS`, downloaded once."""
    bundled = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["quadfold"]
    target = PLATFORMS[name]
    recipe = hashlib.sha256(f"{bundled}{target.tags}{target.pythons}".encode()).hexdigest()
    folder = HOME / "wheels" / f"{name}-{recipe[:8]}"
    if not folder.exists():
        partial = folder.with_suffix(".partial")
        download = ["-m", "pip", "download", "-q", "--no-deps", "--only-binary=:all:", "--dest", str(partial)]
        run(ENGINE.prepare(), *download, "--platform=any", "--python-version=3.11", *bundled["pure-wheels"])
        download += [f"--platform={tag}" for tag in target.tags]
        for python in target.pythons:
            run(ENGINE.prepare(), *download, f"--python-version={python}", *bundled["compiled-wheels"])
        partial.rename(folder)
    return folder
