"""Real extracts: against OSRM's trips, and the properties that hold on any map."""

import numpy as np
import osmium
import pandas as pd
import pytest
from travel.roads.tiny_maps import dense

from footfall._travel.roads import RoadRouter, checked_roads


def minutes(path, travel, zones, places, cutoff=None, threads=1):
    roads = checked_roads(path, travel, None, None, cutoff)
    return dense(roads.times(zones, places, threads).minutes)


@pytest.mark.parametrize(("travel", "most"), [("car", 0.1), ("foot", 0.03), ("bicycle", 0.1)])
def test_times_agree_with_osrm(data, travel, most):
    trips = pd.read_csv(data / "roads" / "porto-alegre-osrm.csv")
    starts, ends = (trips[[f"{end}_lon", f"{end}_lat"]].to_numpy() for end in ("from", "to"))
    ours = minutes(data / "roads" / "porto-alegre.osm.pbf", travel, starts, ends).diagonal()
    errors = np.abs(ours / trips[f"{travel}_minutes"] - 1)
    assert np.median(errors) <= most
    assert np.isfinite(errors).all()


@pytest.mark.parametrize("travel", ["car", "foot"])
def test_a_time_depends_on_no_other_point_no_cutoff_and_no_thread(data, travel):
    path = data / "roads" / "monaco.osm.pbf"
    points = np.random.default_rng(0).uniform((7.41, 43.727), (7.43, 43.745), (150, 2))
    zones, places = points[:80], points[50:]
    whole = minutes(path, travel, zones, places)
    assert np.isfinite(whole).mean() > 0.9
    # With fewer places than zones, the searches run backward.
    assert (minutes(path, travel, zones, places[:40], threads=3) == whole[:, :40]).all()
    assert minutes(path, travel, zones[7:8], places[9:10]) == whole[7, 9]
    cutoff = np.sort(whole, axis=None)[whole.size // 3]
    near = minutes(path, travel, zones, places, cutoff)
    assert (near == np.where(whole <= cutoff, whole, np.inf)).all()


@pytest.mark.parametrize(("travel", "cutoff"), [("car", None), ("bicycle", 8), ("foot", 12)])
def test_a_kept_router_gives_the_times_of_the_table(data, travel, cutoff):
    roads = checked_roads(data / "roads" / "monaco.osm.pbf", travel, None, None, cutoff)
    zones = np.random.default_rng(0).uniform((7.41, 43.727), (7.43, 43.745), (300, 2))
    router, places = RoadRouter(roads, zones), zones[:60]
    found = np.column_stack([router.minutes_to(place) for place in places])
    assert np.isfinite(found).mean() > 0.1
    assert (found == dense(roads.times(zones, places).minutes)).all()
    assert router.minutes_to((7.6, 43.6)) is None


def test_walks_on_a_random_map_agree_with_scipy(osm):
    from scipy.sparse.csgraph import dijkstra

    random = np.random.default_rng(1)
    side = 12
    corners = 100 * np.indices((side, side)).reshape(2, -1).T + random.integers(-30, 30, (144, 2))
    metres = np.zeros((side**2, side**2))
    for start in range(side**2):
        for end in (start + 1, start + side):
            if end < side**2 and (end % side or end == start + side) and random.random() < 0.8:
                osm.way(tuple(corners[start]), tuple(corners[end]), highway="footway")
                metres[start, end] = np.hypot(*(corners[start] - corners[end]))
    expected = 0.72 * dijkstra(metres, directed=False)
    joined = np.flatnonzero(np.isfinite(expected).mean(axis=1) > 0.5)
    found = osm.table(corners[joined], corners[joined], "foot")
    assert found == pytest.approx(expected[np.ix_(joined, joined)], abs=0.2)


@pytest.mark.parametrize(
    "options",
    ["pbf,pbf_dense_nodes=false", "pbf,pbf_compression=none", "pbf,locations_on_ways=true"],
)
def test_every_flavour_of_the_format_gives_the_same_times(data, tmp_path, options):
    source, copy = data / "roads" / "andorra.osm.pbf", tmp_path / "copy.osm.pbf"
    with osmium.SimpleWriter(osmium.io.File(str(copy), options)) as file:
        osmium.apply(
            str(source), osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem")), file
        )
    villages = np.array([[1.5218, 42.5063], [1.5336, 42.5562], [1.4912, 42.4637]])
    expected = minutes(source, "car", villages, villages)
    assert np.isfinite(expected).all()
    assert (minutes(copy, "car", villages, villages) == expected).all()
