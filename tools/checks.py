"""Lint, type-check and test, two jobs at a time."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from . import environments, zips
from .environments import ENGINE, LINKS, LINT, ROOT

JOB_TIMEOUT = 3000


@dataclass(frozen=True)
class Job:
    title: str
    command: Sequence[str | Path]
    folder: Path = ROOT

    def passes(self) -> bool:
        """Run the job and print its output in one piece."""
        start = time.perf_counter()
        # Two jobs share two cores, so threads inside either only get in the way.
        threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        result = subprocess.run(
            self.command,
            cwd=self.folder,
            env=os.environ | threads | environments.KEEP_BYTECODE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=JOB_TIMEOUT,
            check=False,
        )
        verdict = "FAILED" if result.returncode else "ok"
        print(
            f"--- {self.title}: {verdict} in {time.perf_counter() - start:.0f} s\n{result.stdout}", flush=True
        )
        return result.returncode == 0


def lint_jobs() -> list[Job]:
    python = LINT.prepare()
    packages = ["-p", "quadfold", "-p", "extension.quadfold_addon", "-p", "tools"]
    return [
        Job("ruff check", [python, "-m", "ruff", "check", "--output-format=concise"]),
        Job("ruff format", [python, "-m", "ruff", "format", "--check"]),
        Job(
            "import layers",
            [
                python.with_name("lint-imports"),
                "--no-cache",
                "--no-logo",
                "--config",
                ROOT / "pyproject.toml",
            ],
            LINKS,
        ),
        Job("mypy", [python, "-m", "mypy", "--config-file", ROOT / "pyproject.toml", *packages], LINKS),
    ]


def test_jobs() -> list[Job]:
    environments.install_system_packages(environments.TEST_PROGRAMS)
    environments.install_node_packages()
    pytest = ["-m", "pytest", "-q", "-p", "no:cacheprovider", "--durations=5"]
    jobs = []
    for line in environments.blender_lines():
        line.bare().prepare()
        jobs.append(Job(f"add-on tests, {line.name}", [line.prepare(), *pytest, "tests/addon"]))
    # The engine's tests go in halves, so that neither core is left with one long job at the end.
    making = [f"tests/engine/{stage}" for stage in ("fitting", "reshaping", "cutting", "printing")]
    others = ["tests", *(f"--ignore={folder}" for folder in ("tests/addon", *making))]
    jobs.append(Job("engine tests, other stages", [ENGINE.prepare(), *pytest, *others]))
    jobs.append(Job("engine tests, fitting and making", [ENGINE.prepare(), *pytest, *making]))
    zips.wheels(zips.own_platform())
    return [*jobs, Job("zips pass Blender's validator", [sys.executable, "tools/dev.py", "package"])]


def run_all(jobs: Sequence[Job]) -> list[str]:
    """Run the jobs and return the titles of those that failed."""
    with ThreadPoolExecutor(2) as pool:
        return [job.title for job, passed in zip(jobs, pool.map(Job.passes, jobs), strict=True) if not passed]
