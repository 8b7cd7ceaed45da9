"""Set up, test, package and show Quadfold. Needs only Python 3.11 or later: the rest goes into .venvs."""

import argparse
import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from tools import checks, environments, zips
from tools.environments import ENGINE, ROOT, run
from tools.gui import tour


def setup() -> None:
    """Install everything that the other commands need."""
    checks.lint_jobs()
    checks.test_jobs()


def demo() -> None:
    """Install the extension in Blender, then write a .blend, an MP4, a still and an STL to out/."""
    (archive,) = zips.build([zips.own_platform()])
    run(environments.blender_lines()[0].prepare(), "-m", "tools.demo", archive, ROOT / "out")


def lint() -> None:
    """Lint and type-check."""
    _finish(checks.run_all(checks.lint_jobs()))


def test() -> None:
    """Lint, type-check, and test the engine and each Blender line whose Python exists."""
    _finish(checks.run_all(checks.test_jobs() + checks.lint_jobs()))


def package() -> None:
    """Build dist/quadfold-<version>-<platform>.zip for every platform."""
    for archive, target in zip(zips.build(list(zips.PLATFORMS)), zips.PLATFORMS.values(), strict=True):
        print(f"{archive.relative_to(ROOT)}  {archive.stat().st_size / 1e6:.0f} MB  {target.users}")


def gui(*parts: str) -> None:
    """Use the zip in a real Blender (BLENDER, or else Debian's) by mouse and keys, and take screenshots."""
    tour.run(parts)


def bench(*topics: str) -> None:
    """Run the named benchmarks, or all of them."""
    modules = sorted((ROOT / "tools" / "benchmarks").glob("*.py"))
    known = {path.stem: path.read_text("utf-8") for path in modules}
    known = {topic: source for topic, source in known.items() if '"__main__"' in source}
    if unknown := set(topics) - set(known):
        sys.exit(f"No benchmark is called {', '.join(sorted(unknown))}. Choose from {', '.join(known)}.")
    environments.install_node_packages()
    for topic in topics or known:
        environment = environments.blender_lines()[0] if "import bpy" in known[topic] else ENGINE
        run(environment.prepare(), "-m", f"tools.benchmarks.{topic}")


def assets(*presets: str) -> None:
    """Render the named presets' thumbnails, or the manual's pictures, or all of them."""
    run(environments.blender_lines()[0].prepare(), "-m", "tools.pictures", *presets)


def _finish(failures: list[str]) -> None:
    if failures:
        sys.exit(f"Failed: {', '.join(failures)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (demo, test, lint, package, gui, bench, assets, setup):
        subparser = commands.add_parser(command.__name__, help=command.__doc__, description=command.__doc__)
        subparser.set_defaults(command=command, names=[])
        if command in (gui, bench, assets):
            subparser.add_argument("names", nargs="*", metavar="NAME")
    arguments = parser.parse_args()
    os.environ["NODE_PATH"] = str(environments.NODE_MODULES)
    arguments.command(*arguments.names)


if __name__ == "__main__":
    main()
