"""Give the Python package the extension's version, so that the number stands in one place."""

import tomllib
from pathlib import Path

from setuptools import setup

setup(version=tomllib.loads(Path(__file__).with_name("blender_manifest.toml").read_text("utf-8"))["version"])
