"""The engine installs outside the checkout, and its command runs there."""

import json
import shutil
import subprocess
import sys
import tomllib

import pytest

from tools.environments import ROOT, interpreter_in, uv


def run(*command, folder):
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600, check=False)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A repository of the files as they stand, under the name that could shadow the package."""
    folder = tmp_path_factory.mktemp("source") / "quadfold"
    for part in ("engine", "quadfold_addon"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
    for name in (
        "pyproject.toml",
        "setup.py",
        "MANIFEST.in",
        "blender_manifest.toml",
        "LICENSE",
        "__init__.py",
        "README.md",
    ):
        if (ROOT / name).exists():
            shutil.copy(ROOT / name, folder)
    git = [
        "git",
        "-c",
        "user.name=Test",
        "-c",
        "user.email=test@example.invalid",
        "-c",
        "commit.gpgsign=false",
    ]
    for command in (["init"], ["add", "."], ["commit", "-m", "Snapshot"]):
        run(*git, *command, folder=folder)
    return folder


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_engine_builds_a_model(clone, tmp_path, route):
    source = f"git+{clone.as_uri()}"
    if route == "wheel":
        run(
            uv(),
            "build",
            "--wheel",
            "--python",
            sys.executable,
            "--out-dir",
            tmp_path,
            clone,
            folder=tmp_path,
        )
        (source,) = tmp_path.glob("quadfold-*.whl")
    python = interpreter_in(tmp_path / "venv")
    run(uv(), "venv", "--python", sys.executable, "venv", folder=tmp_path)
    run(uv(), "pip", "install", "--python", python, source, folder=tmp_path)
    command = python.with_stem("quadfold")
    run(command, "build", "isogram-deltoid2", "--units", "2", "2", "-o", "sheet.fold", folder=tmp_path)
    version = tomllib.loads((ROOT / "blender_manifest.toml").read_text("utf-8"))["version"]
    assert run(command, "--version", folder=tmp_path).split() == ["quadfold", version]
    rows, columns = json.loads((tmp_path / "sheet.fold").read_text())["quadfold:grid"]
    assert len(json.loads((tmp_path / "sheet.fold").read_text())["faces_vertices"]) == rows * columns > 16
    installed = next((tmp_path / "venv").glob("[lL]ib/**/site-packages/quadfold"))
    wanted = {
        path.relative_to(clone / "engine")
        for kind in ("*.py", "*.json")
        for path in (clone / "engine").rglob(kind)
    }
    assert all((installed / path).exists() for path in wanted)
