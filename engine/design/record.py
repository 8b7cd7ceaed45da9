"""The plain record of a design, which the kinds' builders and the design file share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import numpy as np

from ..folding.mechanism import Mechanism, Sheet
from ..trimming.trimmed import Trimmed

TRIMMING = ("outline", "omit", "pierce")


@dataclass(frozen=True, eq=False, repr=False)
class DesignRecord:
    """`sheet` posed at `angle`, made by the generator `kind` from `inputs`, which are JSON values.

    `unstripped` is the sheet before the strip operations among the inputs, if there are any.
    """

    sheet: Mechanism
    angle: float
    kind: str = "fixed"
    inputs: Mapping[str, Any] = field(default_factory=dict)
    unstripped: Sheet | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "angle", self.sheet.checked(self.angle))
        object.__setattr__(self, "inputs", MappingProxyType(plain(self.inputs)))

    @property
    def base(self) -> Mechanism:
        """The sheet as its kind made it, but for its size."""
        return self.unstripped or self.untrimmed

    @property
    def untrimmed(self) -> Mechanism:
        """The sheet before the inputs in `TRIMMING` cut it."""
        cut = any(key in self.inputs for key in TRIMMING)
        return self.sheet.parent if cut and isinstance(self.sheet, Trimmed) else self.sheet


def plain(value: Any) -> Any:
    """Return a copy of `value` as JSON would give it back: lists, dicts and Python numbers."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value
