"""The largest input that import accepts: far above real files, and checked before the work starts."""

from collections.abc import Iterable, Sized

from ..base.errors import QuadfoldError

MAX_PANELS = 100_000
MAX_LINES = 1_000_000  # also bounds vertices, faces, SVG elements and crossings
MAX_NESTING = 100  # JSON brackets, SVG groups and <use> references
MAX_ENTITIES = 100
MAX_ENTITY_LENGTH = 1_000
MAX_ENTITY_GROWTH = 16_000_000  # characters that entities may add to a file
MAX_STYLE_RULES = 10_000
MAX_COORDINATE = 1e30  # beyond it, or below its inverse, squared areas leave the range of a float
MAX_MODES = 256
# Closing a grid in several states at once costs more than linearly: its inner vertices times those states.
MAX_VERTEX_STATES = 7_500
FEWEST_STATES = 3


def require_few_panels(faces: Iterable[Sized]) -> None:
    """Refuse too many faces. Two triangles may turn out to be one panel."""
    require_at_most(sum(1 + (len(face) > 3) for face in faces) / 2, MAX_PANELS, "panels")


def require_at_most(count: float, limit: int, what: str) -> None:
    """Refuse `count` of `what` if that is past the limit."""
    if count > limit:
        raise QuadfoldError(
            f"It has more than {limit:,} {what}, the most that import takes. Import a smaller part of it."
        )
