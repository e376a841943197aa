"""Polygons that cross 180° of longitude, which GeoJSON wants cut there (RFC 7946, 3.1.9)."""

from collections.abc import Sequence

import numpy as np

from .._base.checks import Floats


def cut_at_antimeridian(rings: Sequence[Floats]) -> list[Sequence[Floats]]:
    """The parts of a polygon on either side of the line. Each is an outer ring and its holes."""
    steps = np.abs(np.diff(rings[0][:, 0]))
    # An edge from -180 to 180 is meant to go round the world, as is a ring round a pole.
    if not ((steps > 180) & (steps < 360)).any():
        return [rings]
    joined = [np.column_stack([np.unwrap(ring[:, 0], period=360), ring[:, 1]]) for ring in rings]
    if abs(joined[0][0, 0] - joined[0][-1, 0]) > 180:
        return [rings]
    import shapely
    from shapely.geometry.polygon import orient

    for ring in joined:
        ring[:, 0] += 360 * np.round((180 - ring[:, 0].mean()) / 360)
    whole = shapely.make_valid(shapely.Polygon(joined[0], joined[1:]))
    parts: list[Sequence[Floats]] = []
    for west, shift in ((0, 0), (180, -360)):
        for part in shapely.get_parts(whole.intersection(shapely.box(west, -90, west + 180, 90))):
            if part.geom_type == "Polygon" and not part.is_empty:
                own = map(shapely.get_coordinates, shapely.get_rings(orient(part)))
                parts.append([ring + np.array([shift, 0]) for ring in own])
    return parts or [rings]
