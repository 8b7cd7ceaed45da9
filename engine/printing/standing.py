"""Whether a solid stands on the bed, and a base for one that does not."""

from collections.abc import Iterable

import numpy as np
import shapely
from manifold3d import CrossSection, JoinType, Manifold, OpType

from ..base.arrays import Floats, dot
from .solids import SLIVER, Solid, longest_side

FIRST_LAYER = 0.2  # mm
FOOTING = 80.0  # mm²: the least area that holds a model to the bed, and to its base
TIPPING = np.tan(np.radians(10))  # a model is steady if it can lean this far
PLATE = 1.0  # mm
RIM = 0.015  # of the model's size: how far the base reaches beyond what stands on it
TALLEST_LEG = 0.12  # of the model's size


def topples(bodies: Iterable[Solid]) -> bool:
    """Say whether the centre of mass lies outside what touches the bed."""
    whole = Solid.joined(list(bodies))
    heights = whole.vertices[:, 2]
    feet = shapely.multipoints(whole.vertices[heights < heights.min() + FIRST_LAYER, :2])
    return not feet.convex_hull.intersects(shapely.Point(_centre_of_mass(whole)[:2]))


def stood(bodies: dict[str, Solid], thickness: float, *, fused: bool) -> tuple[dict[str, Solid], bool]:
    """Put the bodies on z = 0 with positive coordinates, on a base if they need one. Say whether they do.

    The base joins the first body. If `fused`, legs hold the model's lowest parts; otherwise it is a thin
    plate that only catches them, to be cut away. It adds nothing to the model's longest side.
    """
    whole = Solid.joined(list(bodies.values()))
    low = whole.vertices.min(axis=0)
    whole, shapes = whole.shifted(-low), [body.shifted(-low).manifold() for body in bodies.values()]
    model, centre = Manifold.batch_boolean(shapes, OpType.Add), _centre_of_mass(whole)
    steady = CrossSection.circle(TIPPING * centre[2], 32).translate(centre[:2])
    first = model.slice(min(FIRST_LAYER, thickness) / 2)
    if first.area() >= FOOTING and (steady - first.hull()).is_empty():
        return {name: body.shifted(-low) for name, body in bodies.items()}, False

    base = _base(model, whole.vertices.max(axis=0), steady, thickness, fused)
    united = Manifold.batch_boolean([base, *shapes[1:]], OpType.Subtract) + shapes[0]
    solids = [Solid.of(united.simplify(SLIVER * thickness)), *(Solid.of(shape) for shape in shapes[1:])]
    if fused:
        solids[0] = solids[0].filled()
    low = np.min([solid.vertices.min(axis=0) for solid in solids], axis=0)
    stands = [_flat_underneath(solid.shifted(-low), SLIVER * thickness) for solid in solids]
    return dict(zip(bodies, stands, strict=True)), True


def _flat_underneath(solid: Solid, within: float) -> Solid:
    """Put the points just above the bed on it: rounding can leave a tip lower than the base round it."""
    vertices = solid.vertices.copy()
    vertices[vertices[:, 2] < within, 2] = 0
    return Solid(vertices, solid.triangles)


def _base(model: Manifold, sides: Floats, steady: CrossSection, thickness: float, fused: bool) -> Manifold:
    """Return a plate that takes in the disc `steady`, for a model that reaches from the origin to `sides`."""
    size = longest_side(np.array([np.zeros(3), sides]))
    plate = min(PLATE if fused else PLATE / 2, thickness)
    height, legs = plate, CrossSection()
    if fused:
        for height in np.linspace(plate, max(plate, min(TALLEST_LEG * size, sides[2] / 2)), 12):
            # A leg ends inside the model, where it leaves no sliver.
            legs = model.slice(height).offset(-thickness / 20, JoinType.Miter).simplify(thickness / 100)
            if legs.area() >= FOOTING:
                break
    caught = model.trim_by_plane((0, 0, -1), -plate).project()
    outline = CrossSection.batch_hull([steady, legs, caught]).offset(RIM * size, JoinType.Round, 2, 16)
    # The square that the model's size allows is moved as near to the plate as the model lets it.
    middle = np.reshape(outline.bounds(), (2, 2)).mean(axis=0)
    allowed = CrossSection.square((size, size)).translate(np.clip(middle - size / 2, sides[:2] - size, 0))
    base = Manifold.extrude(outline ^ allowed, plate)
    return base if legs.is_empty() else base + Manifold.extrude(legs, height)


def _centre_of_mass(solid: Solid) -> Floats:
    origin = solid.vertices[0]
    first, second, third = (solid.vertices - origin)[solid.triangles.T]
    volumes = dot(first, np.cross(second, third))
    return np.asarray(origin + volumes @ (first + second + third) / (4 * volumes.sum()))
