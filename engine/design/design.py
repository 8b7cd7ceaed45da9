"""A design: a solved sheet, its pose, and the inputs that it can be made again from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..folding.poses import Pose, fold, rest_size
from . import kinds
from .design_file import read_design, write_design
from .record import DesignRecord, plain


@dataclass(frozen=True, eq=False, repr=False)
class Design(DesignRecord):
    """A `sheet` posed at `angle`, with the `kind` and the `inputs` that make it again."""

    def __repr__(self) -> str:
        return f"<Design ({self.kind}) of {self.sheet!r}>"

    @cached_property
    def size(self) -> float:
        """The longest side of the rest pose's bounding box before trimming, which the input "size" sets."""
        return rest_size(self.untrimmed)

    def pose(self) -> Pose:
        return fold(self.sheet, self.angle)

    def at(self, angle: float) -> Design:
        """Return the design posed at `angle`."""
        return replace(self, angle=angle)

    def edit(self, **changes: Any) -> Design:
        """Return the design with some inputs changed; None restores a default. The pose is kept."""
        return design_of(kinds.edit(self, plain(changes)))

    def to_json(self) -> str:
        return write_design(self)

    @staticmethod
    def from_json(text: str) -> Design:
        return design_of(read_design(text))


def build_design(kind: str, inputs: Mapping[str, Any]) -> Design:
    """Return a new design of `kind`, in its rest pose."""
    return design_of(kinds.build(kind, inputs))


def design_of(record: DesignRecord) -> Design:
    return Design(record.sheet, record.angle, record.kind, record.inputs, record.unstripped)
