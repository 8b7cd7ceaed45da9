"""The built zip, installed in a Blender that has no scipy and nothing else of Quadfold."""

import ast
import os
import sys
import tomllib
import zipfile

import pytest

from tests.addon.harness import run_blender
from tools import environments, zips

# A longer run: QUADFOLD_STEPS=2000 QUADFOLD_SEEDS=1,2,3
STEPS = os.environ.get("QUADFOLD_STEPS", "150")
SEEDS = os.environ.get("QUADFOLD_SEEDS", "1").split(",")


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return zips.build([zips.own_platform()], tmp_path_factory.mktemp("dist"))[0]


@pytest.fixture(scope="module")
def installed(archive, tmp_path_factory):
    """Install the zip, and return a function that runs a script in that Blender."""
    version = "{}.{}".format(*sys.version_info)
    python = next(line for line in environments.BLENDER_LINES if line.version == version).bare().prepare()
    environment = {"BLENDER_USER_RESOURCES": str(tmp_path_factory.mktemp("blender"))}

    def run(script, *arguments):
        return run_blender(script, *arguments, python=python, environment=environment, timeout=3000)

    run(
        """
        import importlib.util
        assert importlib.util.find_spec("scipy") is None and importlib.util.find_spec("quadfold") is None
        install = bpy.ops.extensions.package_install_files
        install(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
        """,
        archive,
    )
    return run


def test_the_zip_has_the_add_on_and_no_development_files(archive):
    names = zipfile.ZipFile(archive).namelist()
    assert {
        "engine/solving/presets/miura.json",
        "assets/thumbnails/miura.png",
        "LICENSE",
        "assets/LICENSE",
    } <= set(names)
    assert not [
        name for name in names if name.startswith(("tests", "tools", "engine/cli")) or "typer" in name
    ]
    manifest = tomllib.loads(zipfile.ZipFile(archive).read("blender_manifest.toml").decode())
    assert manifest["license"] == ["SPDX:GPL-3.0-or-later", "SPDX:CC0-1.0"]
    assert {name.removeprefix("./") for name in manifest["wheels"]} <= set(names)


def test_the_shipped_code_imports_only_what_blender_or_the_zip_has(archive):
    files = zipfile.ZipFile(archive)
    wheels = {name.split("/")[1].split("-")[0] for name in files.namelist() if name.endswith(".whl")}
    blender = {"bpy", "bpy_extras", "blf", "bmesh", "mathutils", "gpu", "gpu_extras", "addon_utils", "numpy"}
    imported = set()
    for name in filter(lambda name: name.endswith(".py"), files.namelist()):
        for node in ast.walk(ast.parse(files.read(name))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                first = (node.module or "").split(".")[0]
                assert "cli" not in (node.module or "").split("."), name
                imported |= set() if node.level else {first}
    assert "scipy" in imported and imported - sys.stdlib_module_names - blender - wheels == set()


def test_it_enables_without_scipy_and_then_solves_with_the_bundled_wheels(installed):
    installed("""
        bpy.ops.preferences.addon_enable(module="bl_ext.user_default.quadfold")
        assert not {"scipy", "manifold3d", "ezdxf"} & set(sys.modules)
        from bl_ext.user_default.quadfold import engine
        bpy.ops.quadfold.add(preset="isogram-deltoid2", units=(3, 3))
        settings = bpy.context.object.quadfold_unit
        wanted = settings.angle_0 + 0.02
        settings.angle_0 = wanted
        assert abs(settings.angle_0 - wanted) < 1e-6
        engine.stitch(engine.solve("isogram-deltoid1"), (3, 3), balance=True)
        bpy.ops.quadfold.export_stl(filepath="sheet.stl", size=100, thickness=1)
        assert os.path.getsize("sheet.stl") > 10_000
        import ezdxf, manifold3d, pydyf, scipy.optimize, svgelements
        for bundled in (ezdxf, manifold3d, pydyf, scipy, svgelements):
            assert bundled.__file__.startswith(os.environ["BLENDER_USER_RESOURCES"])
        import addon_utils
        assert not addon_utils._extensions_warnings_get()
    """)


def test_every_operator_runs_on_what_the_zip_holds(installed):
    script = """
        bpy.ops.preferences.addon_enable(module="bl_ext.user_default.quadfold")
        sys.path.append(sys.argv[1])
        from tests.addon.every_operator import Tour
        left_out = Tour().run()
        assert not left_out, left_out
        assert "quadfold" not in sys.modules
        # The Python that writes a large export has to find the bundled wheels too.
        from bl_ext.user_default.quadfold import engine
        from bl_ext.user_default.quadfold.quadfold_addon.blender import export_process
        from pathlib import Path
        list(export_process.export(engine.load("miura").edit(units=[1, 1]), Path("apart.3mf"), thickness=1))
        assert os.path.getsize("apart.3mf") > 500
    """
    installed(script, environments.ROOT)


@pytest.mark.parametrize("seed", SEEDS)
def test_it_survives_real_use(installed, seed):
    script = """
        bpy.ops.preferences.addon_enable(module="bl_ext.user_default.quadfold")
        sys.path.append(sys.argv[1])
        from tests.addon.real_use import Session
        session = Session(int(sys.argv[2]))
        session.run(int(sys.argv[3]))
        print(dict(session.done))
    """
    done = installed(script, environments.ROOT, seed, STEPS).strip().splitlines()[-1]
    print(done)
    for action in (
        "refused edit",
        "undo_and_redo",
        "damage",
        "rebuild",
        "save_and_reload",
        "disable_and_enable",
    ):
        assert action in done


def test_the_first_release_s_presets_come_along_once(installed):
    installed("""
        import shutil
        from pathlib import Path
        bpy.ops.preferences.addon_enable(module="bl_ext.user_default.quadfold")
        from bl_ext.user_default.quadfold import engine
        own = Path(bpy.utils.extension_path_user("bl_ext.user_default.quadfold", path="presets"))
        shutil.rmtree(own, ignore_errors=True)
        old = Path(bpy.utils.user_resource("CONFIG", path="quadfold_presets", create=True), "Old.json")
        old.write_text(engine.load("miura").to_json())
        bpy.ops.quadfold.add(preset="user:Old")
        bpy.ops.quadfold.save_preset(name="New")
        bpy.ops.quadfold.remove_preset(preset="user:Old")
        bpy.ops.quadfold.add(preset="user:New")
        assert [file.name for file in own.glob("*.json")] == ["New.json"]
        assert list(old.parent.iterdir()) == [old]
    """)
