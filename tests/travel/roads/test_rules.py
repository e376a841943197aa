"""The rules of the road, each on a map so small that its times can be worked out by hand."""

from math import inf

import pytest

WEST, MIDDLE, EAST = (0, 0), (500, 0), (1000, 0)


def about(seconds):
    return pytest.approx(seconds, abs=0.05)


@pytest.mark.parametrize(
    ("tags", "travel", "expected"),
    [
        ({}, "car", (60, 60)),
        ({"oneway": "yes"}, "car", (60, inf)),
        ({"oneway": "-1"}, "car", (inf, 60)),
        ({"junction": "roundabout"}, "car", (60, inf)),
        ({"oneway": "yes"}, "bicycle", (144, inf)),
        ({"oneway": "yes", "oneway:bicycle": "no"}, "bicycle", (144, 144)),
        ({"oneway": "yes", "cycleway": "opposite_lane"}, "bicycle", (144, 144)),
        ({"oneway": "yes"}, "foot", (432, 432)),
        ({"maxspeed:backward": "22.5"}, "car", (60, 120)),
    ],
)
def test_directions_hold_between_two_points_on_one_edge(osm, tags, travel, expected):
    osm.street(WEST, MIDDLE, EAST, **tags)
    assert osm.there_and_back((200, 0), (800, 0), travel) == about(expected)


def test_a_point_just_behind_on_a_roundabout_is_a_lap_away(osm):
    osm.street((0, 0), (100, 0), (100, 100), (0, 100), (0, 0), junction="roundabout")
    assert osm.there_and_back((20, 0), (80, 0)) == about((6, 34))


def test_a_point_at_a_junction_leaves_by_any_of_its_roads(osm):
    osm.street(MIDDLE, (500, 500), oneway="yes")
    osm.street(WEST, MIDDLE, EAST)
    assert osm.there_and_back(MIDDLE, (900, 0)) == about((40, 40))
    assert osm.seconds(MIDDLE, MIDDLE) == 0


@pytest.mark.parametrize(
    ("limit", "speed"),
    [("30 mph", 0.8 * 48.28032), ("DE:urban", 40), ("RO:rural", 72), ("signals", 25), ("0", 25)],
)
def test_speed_limits(osm, limit, speed):
    osm.street(WEST, EAST, maxspeed=limit)
    assert osm.seconds(WEST, EAST) == about(3600 / speed)


def test_a_rough_surface_slows_wheels(osm):
    osm.street(WEST, EAST, surface="cobblestone")
    times = [osm.seconds(WEST, EAST, travel) for travel in ("car", "bicycle", "foot")]
    assert times == about([3600 / 30, 3600 / 7, 3600 / 5])


def test_the_users_speeds_win(osm):
    osm.street(WEST, MIDDLE)
    osm.way(MIDDLE, EAST, highway="track")
    assert osm.seconds(WEST, MIDDLE, speeds={"residential": 18}) == about(100)
    assert osm.seconds(WEST, EAST, speeds={"track": 18}) == about(50 + 100)
    assert osm.seconds(WEST, EAST, "foot", speeds={"all": 3.6, "track": 1.8}) == about(1500)
    assert osm.seconds(WEST, EAST, "foot", speeds={"track": 0}, max_snap=100) == inf


def crossing(osm):
    return [osm.street(end, MIDDLE) for end in (WEST, EAST, (500, 500), (500, -500))]


def test_turns_and_signals_take_time_but_bends_do_not(osm):
    crossing(osm)
    osm.street(EAST, (1000, 300))
    assert osm.table([WEST], [EAST, (500, 500), (1000, 300)])[0] == about([100, 104, 130])
    osm.node(MIDDLE, highway="traffic_signals")
    assert osm.table([WEST], [EAST, (500, 500)])[0] == about([102, 106])
    assert osm.seconds(WEST, (500, 500), "foot") == about(720)


def test_a_signal_that_faces_one_way(osm):
    osm.street(WEST, MIDDLE, EAST)
    osm.node(MIDDLE, highway="traffic_signals", **{"traffic_signals:direction": "forward"})
    assert osm.there_and_back(WEST, EAST) == about((102, 100))


@pytest.mark.parametrize(("rule", "to"), [("no_left_turn", 2), ("only_straight_on", 1)])
def test_a_turn_restriction_sends_a_car_on_to_turn_round(osm, rule, to):
    ways = crossing(osm)
    members = [("w", ways[0], "from"), ("n", osm.node(MIDDLE), "via"), ("w", ways[to], "to")]
    osm.relation(members, type="restriction", restriction=rule, **{"except": "bicycle"})
    # To the end of another arm, a U-turn of 20 s, and back, with one right angle on the way.
    assert osm.there_and_back(WEST, (500, 500)) == about((50 + 100 + 20 + 4 + 50, 104))
    assert osm.seconds(WEST, (500, 500), "bicycle") == about(244)


@pytest.mark.parametrize(
    ("tags", "by_car"),
    [
        ({"barrier": "bollard"}, inf),
        ({"barrier": "bollard", "access": "private"}, inf),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, 100),
        ({"barrier": "gate"}, 110),
        ({"barrier": "lift_gate"}, 110),
        ({"barrier": "gate", "access": "no", "foot": "yes"}, inf),
        ({"barrier": "toll_booth"}, 100),
    ],
)
def test_barriers(osm, tags, by_car):
    osm.street(WEST, MIDDLE, EAST)
    osm.node(MIDDLE, **tags)
    assert osm.there_and_back(WEST, EAST) == about((by_car, by_car))
    assert osm.seconds(WEST, (400, 0)) == about(40)
    if tags.get("access") != "private":
        assert osm.seconds(WEST, EAST, "foot") == about(720)


def with_detour(osm, **tags):
    """A road from -200 to 1200, whose middle kilometre has `tags` and a detour of 3 km."""
    osm.street((-200, 0), WEST)
    osm.street(WEST, MIDDLE, EAST, **tags)
    osm.street(EAST, (1200, 0))
    osm.street(WEST, (0, 1000), (1000, 1000), EAST)


@pytest.mark.parametrize("access", ["private", "customers", "destination"])
def test_a_restricted_road_only_starts_or_ends_a_trip(osm, access):
    with_detour(osm, access=access)
    assert osm.seconds((-200, 0), (1200, 0)) == about(340 + 8)
    assert osm.seconds(WEST, EAST) == about(300)
    assert osm.there_and_back((-200, 0), (900, 0)) == about((110, 110))
    assert osm.seconds((100, 0), (900, 0)) == about(80)
    on_foot = 1400 if access == "destination" else 3400
    assert osm.seconds((-200, 0), (1200, 0), "foot") == about(0.72 * on_foot)


def test_a_private_gate_is_no_short_cut(osm):
    with_detour(osm)
    osm.node(MIDDLE, barrier="gate", access="private")
    assert osm.seconds((-200, 0), (1200, 0)) == about(340 + 8)


def test_a_private_road_does_not_join_two_towns(osm):
    osm.street((-2000, 0), WEST)
    osm.street(WEST, EAST, access="private")
    osm.street(EAST, (3000, 0))
    assert osm.seconds((-100, 0), (1100, 0)) == inf


def test_streets_behind_a_private_gate_can_be_reached(osm):
    osm.street((-9000, 0), WEST, MIDDLE)
    osm.street(MIDDLE, (2000, 0))
    osm.node(MIDDLE, barrier="gate", access="private")
    assert osm.there_and_back(WEST, (2000, 0)) == about((210, 210))


def test_a_one_way_street_that_ends_in_a_private_road_can_be_left(osm):
    osm.street((-9000, 0), WEST)
    osm.street(WEST, MIDDLE, oneway="yes")
    osm.street(MIDDLE, (500, 100), (0, 100), WEST, access="private")
    assert osm.seconds((400, 0), (-100, 0)) == about(10 + 70 + 4 + 10)


def test_a_closed_road_is_open_to_the_mode_that_it_names(osm):
    with_detour(osm, access="no", bicycle="yes")
    assert osm.seconds(WEST, EAST) == about(300)
    assert osm.seconds(WEST, EAST, "bicycle") == about(240)


@pytest.mark.parametrize("duration", ["00:20", "20", "PT20M"])
def test_a_ferrys_duration_counts_once(osm, duration):
    osm.street((-1000, 0), WEST)
    osm.street((6000, 0), (7000, 0))
    osm.way(WEST, (1000, 0), (2000, 0), (5000, 0), (6000, 0), route="ferry", duration=duration)
    # A second line cuts the crossing into two edges.
    osm.way((2000, 0), (2000, 3000), route="ferry")
    assert osm.there_and_back((-1000, 0), (7000, 0)) == about((1400, 1400))


def test_a_passenger_ferry_takes_no_car(osm):
    osm.street((-1000, 0), WEST)
    osm.street((6000, 0), (7000, 0))
    osm.way(WEST, (6000, 0), route="ferry", foot="yes", duration="10")
    assert osm.seconds(WEST, (6000, 0)) == inf
    assert osm.seconds(WEST, (6000, 0), "foot") == about(600)


def test_a_clipped_way_is_cut_at_its_absent_nodes(osm):
    osm.street((-500, 0), WEST, (300, 0), MIDDLE, (700, 0), EAST, (1500, 0))
    osm.absent = {(-500, 0), MIDDLE}
    assert osm.table([WEST, (700, 0)], [(300, 0), (1500, 0)]).ravel() == about([30, inf, inf, 80])


def test_a_road_across_the_date_line(osm):
    osm.west = 179.995
    osm.street(WEST, EAST)
    assert osm.seconds((100, 0), (900, 0)) == about(80)
