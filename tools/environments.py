"""Everything a fresh machine needs: Python environments, system packages and the JavaScript baselines."""

import functools
import hashlib
import os
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HOME = ROOT / ".venvs"
LINKS = HOME / "links"
NODE_MODULES = HOME / "node" / "node_modules"
# Container images often turn bytecode off, and then every new process compiles scipy and Blender's scripts.
KEEP_BYTECODE = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(HOME / "bytecode")}

BLENDER_LIBRARIES = (
    *("libgl1", "libegl1", "libgl1-mesa-dri", "libsm6"),
    *("libxfixes3", "libxi6", "libxrender1", "libxkbcommon0"),
)
TEST_PROGRAMS = ("prusa-slicer", "poppler-utils")
NODE_PACKAGES = ("rabbit-ear@0.9.32", "fold@0.12.0")


def run(*command: str | Path, timeout: float = 3600) -> None:
    """Run a command in the checkout, and stop with one line if it fails."""
    words = [str(word) for word in command]
    if subprocess.run(
        words, cwd=ROOT, env=os.environ | KEEP_BYTECODE, timeout=timeout, check=False
    ).returncode:
        sys.exit(f"Failed: {' '.join(words)}")


@dataclass(frozen=True)
class Environment:
    """A virtual environment under .venvs. Unless it is bare, it has the checkout's engine installed."""

    name: str
    version: str
    packages: tuple[str, ...] = ()
    groups: tuple[str, ...] = ("test",)
    is_bare: bool = False

    def bare(self) -> "Environment":
        """Return this Blender line as an artist has it: no scipy, and nothing of Quadfold."""
        packages = tuple(package for package in self.packages if not package.startswith("scipy"))
        return Environment(f"{self.name}-bare", self.version, packages, (), is_bare=True)

    @property
    def python(self) -> Path:
        return interpreter_in(HOME / self.name)

    def prepare(self) -> Path:
        """Create or update the environment, and return its interpreter."""
        stamp = HOME / self.name / "installed"
        settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
        recipe = f"{self.packages}{self.groups}{ROOT}{settings['project']}{settings['dependency-groups']}"
        wanted = hashlib.sha256(recipe.encode()).hexdigest()
        if stamp.exists() and stamp.read_text() == wanted:
            return self.python
        print(f"Setting up {self.name}", flush=True)
        if not self.python.exists():
            run(uv(), "venv", "-q", "--python", find_python(self.version) or self.version, HOME / self.name)
        project = [] if self.is_bare else ["-e", str(ROOT), *(f"--group={group}" for group in self.groups)]
        run(uv(), "pip", "install", "-q", "--python", self.python, *project, *self.packages)
        if not self.is_bare:
            _link_sources()
            site = next((HOME / self.name).glob("[lL]ib/**/site-packages"))
            (site / "quadfold_links.pth").write_text(f"{LINKS}\n")
        stamp.write_text(wanted)
        return self.python


_OWN_VERSION = "{}.{}".format(*sys.version_info)
ENGINE = Environment("engine", _OWN_VERSION, groups=("test", "build"))
LINT = Environment("lint", _OWN_VERSION, groups=("test", "lint"))
BLENDER_LINES = (
    Environment("blender45", "3.11", ("bpy>=4.5,<4.6", "numpy<2", "scipy<1.18")),
    Environment("blender52", "3.13", ("bpy>=5.2,<5.3", "scipy<1.18")),
)


def interpreter_in(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def blender_lines() -> list[Environment]:
    """Return the Blender lines whose Python exists on this machine, oldest first."""
    lines = [line for line in BLENDER_LINES if find_python(line.version)]
    if not lines:
        sys.exit(
            "Blender's Python module needs Python 3.11 (Blender 4.5) or 3.13 (Blender 5.2). Install one."
        )
    install_system_packages(BLENDER_LIBRARIES)
    return lines


@functools.cache
def find_python(version: str) -> str | None:
    """Return an interpreter of a version such as "3.11", looking on the PATH and in pyenv."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [sys.executable, shutil.which(f"python{version}")]
    candidates += map(str, sorted(pyenv.glob(f"versions/{version}.*/bin/python")))
    for candidate in filter(None, candidates):
        answer = subprocess.run([candidate, "--version"], capture_output=True, text=True, check=False)
        if answer.stdout.startswith(f"Python {version}."):
            return candidate
    return None


@functools.cache
def uv() -> Path:
    """Return a private copy of uv, whose cache makes a second environment with Blender nearly free."""
    folder = HOME / "uv"
    if not (folder / "bin").exists():
        run(sys.executable, "-m", "pip", "install", "-q", "--target", folder, "uv")
    return folder / "bin" / ("uv.exe" if os.name == "nt" else "uv")


def install_system_packages(names: Sequence[str]) -> None:
    """Install the Debian packages that are missing. Other systems are left to their owners."""
    if not shutil.which("apt-get"):
        return
    missing = [name for name in names if not _is_installed(name)]
    if not missing:
        return
    print(f"Installing {' '.join(missing)}", flush=True)
    apt = [
        *([] if os.geteuid() == 0 else ["sudo"]),
        "env",
        "DEBIAN_FRONTEND=noninteractive",
        "apt-get",
        "-qq",
    ]
    run(*apt, "update")
    run(*apt, "install", "-y", "--no-install-recommends", *missing)


def _is_installed(name: str) -> bool:
    query = ["dpkg-query", "-W", "-f=${Status}", name]
    return "ok installed" in subprocess.run(query, capture_output=True, text=True, check=False).stdout


def install_node_packages() -> None:
    """Install the JavaScript origami libraries that tests and benchmarks compare against."""
    if all((NODE_MODULES / name.split("@")[0]).exists() for name in NODE_PACKAGES):
        return
    if not shutil.which("npm"):
        install_system_packages(("nodejs", "npm"))
    npm = shutil.which("npm") or sys.exit("The tests and benchmarks need Node.js and npm. Install them.")
    NODE_MODULES.parent.mkdir(parents=True, exist_ok=True)
    run(npm, "install", "--silent", "--no-package-lock", "--prefix", NODE_MODULES.parent, *NODE_PACKAGES)


def _link_sources() -> None:
    """Give the sources fixed import names, whatever the checkout's folder is called.

    `extension` is the add-on with its engine, laid out as Blender sees them.
    """
    links = {"quadfold": "engine", "tools": "tools"}
    links |= {f"extension/{name}": name for name in ("__init__.py", "engine", "quadfold_addon", "assets")}
    for name, target in links.items():
        link = LINKS / name
        link.parent.mkdir(parents=True, exist_ok=True)
        if not link.is_symlink():
            link.symlink_to(os.path.relpath(ROOT / target, link.parent), (ROOT / target).is_dir())
