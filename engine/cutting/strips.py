"""Divide a sheet into strips, and a strip into lengths that lie flat without overlap and fit the stock."""

from collections.abc import Callable
from itertools import pairwise

from ..base.errors import QuadfoldError
from .panels import Panel

Strip = list[int]  # panel numbers, each hinged to the next


def strips(panels: list[Panel], layout: str) -> list[Strip]:
    """Return the "rows", the "columns", or single "panels". "strips" takes the way with less seam to join."""
    if layout == "panels":
        return [[number] for number in range(len(panels))]
    cells = [panel.cell for panel in panels if panel.cell]
    if not cells:
        if layout != "strips":
            raise QuadfoldError(f"This sheet has no {layout} to cut along. Use the strips or panels layout.")
        return _chains(panels)
    if layout == "strips":
        choices = strips(panels, "rows"), strips(panels, "columns")
        return max(choices, key=lambda choice: round(_creased_length(panels, choice), 6))
    keys = cells if layout == "rows" else [(column, row) for row, column in cells]
    found: list[Strip] = []
    # An outline may part a cell into several panels, so a row can have several strips under way.
    ending_in: dict[int, Strip] = {}
    for number in sorted(range(len(panels)), key=keys.__getitem__):
        line, step = keys[number]
        for joint in panels[number].joints:
            if joint and joint.panel in ending_in and keys[joint.panel] == (line, step - 1):
                strip = ending_in.pop(joint.panel)
                break
        else:
            found.append(strip := [])
        strip.append(number)
        ending_in[number] = strip
    return found


def _chains(panels: list[Panel]) -> list[Strip]:
    """Cover the panels greedily with induced paths, which close no loop of hinges and so always lie flat."""
    free = set(range(len(panels)))
    found = []
    for first in range(len(panels)):
        if first in free:
            free.remove(first)
            strip, members = [first], {first}
            for _ in ("forwards", "backwards"):
                while (onward := _onward(panels, strip, members, free)) is not None:
                    free.remove(onward)
                    members.add(onward)
                    strip.append(onward)
                strip.reverse()
            found.append(strip)
    return found


def _onward(panels: list[Panel], strip: Strip, members: set[int], free: set[int]) -> int | None:
    """Return the panel to add to a strip: one across a long hinge, far from the hinge that it came by."""
    last = panels[strip[-1]]
    hinges = [(joint.panel, *last.side(k)) for k, joint in enumerate(last.joints) if joint]
    entry = next(((start + end) / 2 for other, start, end in hinges if other in members), None)
    choices = [
        (abs(end - start) * (1 if entry is None else abs((start + end) / 2 - entry)), other)
        for other, start, end in hinges
        if other in free and {joint.panel for joint in panels[other].joints if joint} & members == {strip[-1]}
    ]
    return max(choices)[1] if choices else None


def split(strip: Strip, works: Callable[[Strip], bool], guess: int = 2) -> list[Strip]:
    """Cut a strip into lengths that each work, or are one panel: long ones, with no stub left at the end.

    A good `guess` of how many panels work together saves time.
    """
    lengths, start = [], 0
    while start < len(strip):
        guess = _longest(strip[start:], works, guess)
        lengths.append(strip[start : start + guess])
        start += guess
    if len(lengths) > 1:
        both = lengths[-2] + lengths[-1]
        halves = [both[: len(both) // 2], both[len(both) // 2 :]]
        if all(map(works, halves)):
            lengths[-2:] = halves
    return lengths


def split_evenly(strip: Strip, works: Callable[[Strip], bool], count: int) -> list[Strip] | None:
    """Return `count` even lengths if they work and fewer would not, which spares most strips a search."""
    if not 1 < count <= len(strip) // 2 or works(strip[: -(-len(strip) // (count - 1))]):
        return None
    lengths = [strip[a:b] for a, b in pairwise(k * len(strip) // count for k in range(count + 1))]
    return lengths if all(map(works, lengths)) else None


def _longest(strip: Strip, works: Callable[[Strip], bool], guess: int) -> int:
    """Return how many panels from the start work together, searching outwards from `guess`."""
    good, bad, step = 1, len(strip) + 1, 1
    trial = min(max(guess, 2), len(strip))
    while bad - good > 1:
        if works(strip[:trial]):
            good, trial = trial, trial + step
        else:
            bad, trial = trial, trial - step
        step *= 2
        if not good < trial < bad:
            trial = (good + bad) // 2
    return good


def _shared_length(panel: Panel, other: int) -> float:
    """Return the length of the hinges between a panel and panel number `other`."""
    length = 0.0
    for k, joint in enumerate(panel.joints):
        if joint and joint.panel == other:
            start, end = panel.side(k)
            length += abs(end - start)
    return length


def _creased_length(panels: list[Panel], choice: list[Strip]) -> float:
    return sum(_shared_length(panels[one], other) for strip in choice for one, other in pairwise(strip))
