"""How points join the roads."""

from math import inf

import pytest


def about(seconds):
    return pytest.approx(seconds, abs=0.05)


@pytest.fixture
def osm(osm):
    osm.street((0, 0), (2000, 0))
    return osm


def test_a_point_joins_the_middle_of_an_edge_and_pays_for_the_way_there(osm):
    # The end of this street is nearer than either end of the long one.
    osm.street((0, 0), (0, 300), (700, 300))
    assert osm.seconds((700, 100), (1700, -50)) == about(24 + 100 + 12)
    assert osm.seconds((700, 100), (1700, -50), "foot") == about(0.72 * 1150)
    assert osm.seconds((700, 100), (1700, 0), speeds={"off_road": 3.6}) == about(200)


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "motorway", "oneway": "no"},
        {"highway": "motorway_link"},
        {"highway": "trunk", "motorroad": "yes"},
        {"highway": "primary", "tunnel": "yes"},
        {"highway": "primary", "bridge": "viaduct"},
        {"highway": "footway"},
        {"highway": "construction"},
        {"route": "ferry"},
    ],
)
def test_a_point_passes_over_a_way_that_no_car_trip_starts_on(osm, tags):
    osm.way((0, 0), (0, 110), (2000, 110), **tags)
    assert osm.seconds((1000, 100), (1500, 0)) == about(24 + 50)


def test_a_point_passes_over_a_scrap(osm):
    osm.street((950, 110), (1050, 110))
    assert osm.there_and_back((1000, 100), (1500, 0)) == about((74, 74))


def test_a_point_on_a_long_bridge_with_no_other_road_near_joins_it(osm):
    osm.street((0, 0), (0, 3000), bridge="yes")
    assert osm.seconds((0, 1000), (100, 0)) == about(110)


@pytest.mark.parametrize("kind", ["footway", "service"])
def test_a_point_passes_over_paths_that_lead_nowhere_however_long(osm, kind):
    osm.way((0, 310), (5000, 310), highway=kind)
    assert osm.seconds((1000, 300), (1500, 0), "foot") == about(0.72 * 800)


def test_a_point_leaves_cut_off_streets_only_for_a_road_close_by(osm):
    osm.street((2000, 0), (9000, 0))
    osm.street((1000, 60), (1000, 1500))
    assert osm.table([(1000, 50), (1000, 300)], [(1500, 0)]).ravel() == about([12 + 50, inf])


def test_a_point_passes_over_a_one_way_stub_that_nobody_can_leave(osm):
    osm.street((0, 0), (200, 110), oneway="yes")
    assert osm.there_and_back((200, 100), (1500, 0)) == about((154, 154))


@pytest.mark.parametrize(("length", "offshore"), [(1500, 200), (200, 800)])
def test_an_island_is_not_moved_to_the_mainland(osm, length, offshore):
    osm.street((0, offshore), (length, offshore))
    assert osm.table([(50, offshore)], [(150, offshore), (150, 0)])[0] == about([10, inf])


def test_a_point_too_far_from_any_road_has_no_trips(osm):
    far = (1000, 1200)
    assert osm.table([far], [far, (0, 0)]).tolist() == [[inf, inf]]
    assert osm.seconds(far, (0, 0), max_snap=1500) == about(288 + 100)
