"""Mend the loops of a font, which may cross themselves where a user's outline may not."""

import shapely

from ..base.arrays import Floats


def uncrossed(ring: Floats) -> list[Floats]:
    """Return the borders, each (n, 2), of all that `ring` winds round, as at the tail of a Q."""
    polygon = shapely.Polygon(ring if len(ring) > 2 else None)
    if polygon.is_valid:
        return [ring]
    filled = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
    return [shapely.get_coordinates(border)[:-1] for border in shapely.get_rings(shapely.get_parts(filled))]
