"""Long work as a generator that yields the share done, so that a caller can show it or stop."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import TypeVar

_Result = TypeVar("_Result")
Work = Generator[float, None, _Result]


def within(work: Work[_Result], start: float, end: float) -> Work[_Result]:
    """Do `work` as the part of a longer job from the share `start` to `end`."""
    while True:
        try:
            done = next(work)
        except StopIteration as stop:
            return stop.value
        yield start + (end - start) * done


def finished(work: Work[_Result], progress: Callable[[float], object] | None = None) -> _Result:
    """Do all of `work`, telling `progress` of each step."""
    while True:
        try:
            done = next(work)
        except StopIteration as stop:
            return stop.value
        if progress is not None:
            progress(done)
