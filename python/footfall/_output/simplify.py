"""Fewer points for a page that stays easy to send."""

import numpy as np

from .._model.shapes import Paths

# Tolerances to try, as parts of a path's own size: a downtown block keeps its corners while a
# rural zone beside it loses its bends.
_TOLERANCES = (0.001, 0.003, 0.01, 0.03, 0.08)


def simplified(paths: Paths, most_points: int, span: float) -> Paths:
    """Every path, in at most `most_points` if that leaves them recognisable on a map of `span`."""
    if len(paths.points) <= most_points:
        return paths
    try:
        import shapely
    except ImportError:
        # The market was read on another machine. The page is only larger.
        return paths
    low, high = paths.boxes()
    sizes = np.minimum(np.hypot(*(high - low).T), span / 10)
    owners = np.repeat(np.arange(len(paths)), paths.lengths)
    lines = shapely.linestrings(paths.points, indices=owners)
    is_ring = shapely.is_closed(lines)
    for tolerance in _TOLERANCES:
        fewer = shapely.simplify(lines, tolerance * sizes, preserve_topology=False)
        # A sliver would collapse to a line.
        collapsed = is_ring & (shapely.get_num_coordinates(fewer) < 4)
        lines = np.where(collapsed, lines, fewer)
        if (lengths := shapely.get_num_coordinates(lines)).sum() <= most_points:
            break
    return Paths(shapely.get_coordinates(lines), np.append(0, np.cumsum(lengths)))


def longest(paths: Paths, most_points: int) -> Paths:
    """The paths that stretch farthest, in at most `most_points`."""
    if len(paths.points) <= most_points:
        return paths
    low, high = paths.boxes()
    order = np.argsort(-np.hypot(*(high - low).T))
    kept = np.zeros(len(paths), bool)
    kept[order[np.cumsum(paths.lengths[order]) <= most_points]] = True
    return paths.where(kept)
