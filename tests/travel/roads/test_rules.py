"""The rules of the road, each on a map so small that its times can be worked out by hand."""

from math import inf

import numpy as np
import pytest

WEST, MIDDLE, EAST = (0, 0), (500, 0), (1000, 0)
MODES = ("car", "bicycle", "foot")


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
        ({"oneway": "yes", "cycleway:both": "opposite_track"}, "bicycle", (144, 144)),
        ({"oneway": "yes", "cycleway:left:oneway": "-1"}, "bicycle", (144, 144)),
        ({"oneway": "yes", "cycleway:left:oneway": "-1"}, "car", (60, inf)),
        ({"oneway": "yes", "cycleway:right:oneway": "no"}, "bicycle", (144, 144)),
        ({"oneway": "yes", "cycleway:right:oneway": "yes"}, "bicycle", (144, inf)),
        ({"oneway": "-1", "cycleway:right:oneway": "yes"}, "bicycle", (144, 144)),
        ({"oneway": "yes", "bicycle:backward": "yes"}, "bicycle", (144, 144)),
        ({"oneway": "yes", "bicycle": "yes"}, "bicycle", (144, inf)),
        ({"oneway": "yes", "oneway:motor_vehicle": "no"}, "car", (60, 60)),
        ({"oneway": "alternating"}, "car", (60, 60)),
        ({"oneway:vehicle": "yes"}, "bicycle", (144, inf)),
        ({"oneway:motorcar": "yes"}, "bicycle", (144, 144)),
        ({"motor_vehicle:backward": "no"}, "car", (60, inf)),
        ({"motor_vehicle:backward": "no"}, "bicycle", (144, 144)),
        ({"vehicle:forward": "no"}, "bicycle", (inf, 144)),
        ({"vehicle:forward": "no", "motorcar": "yes"}, "car", (60, 60)),
        ({"access": "no", "access:forward": "yes"}, "car", (60, inf)),
        ({"access:motorcar:backward": "no"}, "car", (60, inf)),
        ({"foot:backward": "no"}, "foot", (432, inf)),
        ({"oneway:foot": "yes"}, "foot", (432, inf)),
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
    ("tags", "bound"),
    [
        ({"type": "restriction", "restriction": "no_left_turn"}, "car bicycle"),
        ({"type": "restriction:motorcar", "restriction": "no_left_turn"}, "car"),
        ({"type": "restriction:bicycle", "restriction": "no_left_turn"}, "bicycle"),
        ({"type": "restriction:hgv", "restriction": "no_left_turn"}, ""),
        ({"type": "restriction", "restriction:vehicle": "no_left_turn"}, "car bicycle"),
        ({"type": "restriction", "restriction:motor_vehicle": "no_left_turn"}, "car"),
        (
            {"type": "restriction", "restriction": "no_left_turn", "except": "bus; motorcar"},
            "bicycle",
        ),
        ({"type": "restriction", "restriction": "no_left_turn_on_red"}, ""),
    ],
)
def test_a_turn_restriction_binds_the_modes_that_it_names(osm, tags, bound):
    ways = crossing(osm)
    osm.relation(
        [("w", ways[0], "from"), ("n", osm.node(MIDDLE), "via"), ("w", ways[2], "to")], **tags
    )
    for travel, direct in {"car": 104, "bicycle": 244, "foot": 720}.items():
        assert (osm.seconds(WEST, (500, 500), travel) > direct + 1) == (travel in bound.split())


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"barrier": "toll_booth"}, (100, 240, 720)),
        ({"barrier": "cattle_grid"}, (100, 240, 720)),
        ({"barrier": "kerb", "kerb": "lowered"}, (100, 240, 720)),
        ({"barrier": "gate"}, (110, 250, 720)),
        ({"barrier": "lift_gate"}, (110, 250, 720)),
        ({"barrier": "gate", "access": "no", "foot": "yes"}, (inf, inf, 720)),
        ({"barrier": "bollard"}, (inf, 240, 720)),
        ({"barrier": "bollard", "access": "private", "foot": "yes"}, (inf, 240, 720)),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, (100, 240, 720)),
        ({"barrier": "kerb"}, (inf, 240, 720)),
        ({"barrier": "guard_rail"}, (inf, 240, 720)),
        ({"barrier": "wicket_gate"}, (inf, 240, 720)),
        ({"barrier": "never_heard_of"}, (inf, 240, 720)),
        ({"barrier": "stile"}, (inf, inf, 720)),
        ({"barrier": "kissing_gate", "bicycle": "yes"}, (inf, 240, 720)),
        ({"barrier": "city_wall"}, (inf, inf, inf)),
        ({"highway": "crossing", "bicycle": "no"}, (100, 240, 720)),
    ],
)
def test_barriers(osm, tags, expected):
    osm.street(WEST, MIDDLE, EAST)
    osm.node(MIDDLE, **tags)
    for travel, seconds in zip(MODES, expected, strict=True):
        assert osm.table([WEST, EAST], [EAST, WEST], travel).diagonal() == about([seconds] * 2)
    assert osm.seconds(WEST, (400, 0)) == about(40)


def test_a_barrier_that_is_open_in_one_direction(osm):
    osm.street(WEST, MIDDLE, EAST)
    osm.node(MIDDLE, barrier="lift_gate", **{"vehicle:backward": "no"})
    assert osm.there_and_back((100, 0), (900, 0)) == about((90, inf))


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"man_made": "pier"}, (inf, 720, 720)),
        ({"man_made": "pier", "motor_vehicle": "yes", "foot": "no"}, (360, 720, inf)),
        ({"railway": "platform"}, (inf, 720, 720)),
        ({"public_transport": "platform"}, (inf, 720, 720)),
        ({"highway": "elevator"}, (inf, 720, 720)),
        ({"highway": "track"}, (inf, 300, 720)),
        ({"highway": "track", "access": "yes"}, (360, 300, 720)),
        ({"highway": "track", "access": "permissive"}, (360, 300, 720)),
        ({"highway": "track", "access": "destination"}, (360, 300, 720)),
        ({"highway": "track", "access": "yes", "motor_vehicle": "forestry"}, (inf, 300, 720)),
        ({"highway": "footway", "access": "yes"}, (inf, 720, 720)),
        ({"route": "ferry"}, (360, 360, 360)),
        ({"route": "ferry", "bicycle": "no"}, (360, inf, 360)),
        ({"route": "ferry", "foot": "no"}, (360, 360, inf)),
        ({"route": "ferry", "foot": "yes"}, (inf, 360, 360)),
        ({"route": "ferry", "foot": "no", "bicycle": "yes"}, (inf, 360, inf)),
        ({"route": "ferry", "foot": "yes", "motorcar": "yes"}, (360, 360, 360)),
        ({"route": "ferry", "foot": "yes", "ferry": "primary"}, (360, 360, 360)),
        ({"route": "ferry", "ferry": "footway"}, (inf, 360, 360)),
        ({"route": "ferry", "vehicle": "no"}, (inf, inf, 360)),
    ],
)
def test_who_may_use_a_way(osm, tags, expected):
    osm.street((-2000, 0), WEST)
    osm.way(WEST, EAST, **tags)
    osm.street(EAST, (3000, 0))
    assert [osm.seconds(WEST, EAST, travel) for travel in MODES] == about(expected)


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


def test_a_road_that_is_restricted_in_one_direction(osm):
    with_detour(osm, **{"motor_vehicle:backward": "destination"})
    assert osm.there_and_back((-200, 0), (1200, 0)) == about((140, 340 + 8))
    assert osm.seconds((1200, 0), (100, 0)) == about(110)


@pytest.mark.parametrize(
    ("tags", "on_foot"),
    [
        ({"access": "private"}, 3400),
        ({"locked": "yes"}, 3400),
        ({"locked": "yes", "foot": "yes"}, 1400),
    ],
)
def test_a_private_or_locked_gate_is_no_short_cut(osm, tags, on_foot):
    with_detour(osm)
    osm.node(MIDDLE, barrier="gate", **tags)
    assert osm.seconds((-200, 0), (1200, 0)) == about(340 + 8)
    assert osm.seconds((-200, 0), (1200, 0), "foot") == about(0.72 * on_foot)


@pytest.mark.parametrize(("travel", "pace"), [("car", 0.1), ("foot", 0.72)])
def test_restricted_roads_that_are_the_only_links_join_towns(osm, travel, pace):
    for west in (-2000, 1000, 4000):
        osm.street((west, 0), (west + 2000, 0))
    osm.street(WEST, EAST, access="private")
    osm.street((3000, 0), (4000, 0), access="customers")
    along = np.array([-100, 500, 1100, 3500, 4100])
    points = [(east, 0) for east in along]
    assert osm.table(points, points, travel) == about(pace * abs(along[:, None] - along))


def test_towns_that_are_joined_by_one_way_private_roads(osm):
    osm.street((0, 0), (1000, 0), (3000, 0))
    osm.street((3000, 0), (4000, 0), access="private", oneway="yes")
    osm.street((4000, 0), (4000, 1000), (4000, 2000))
    osm.street((4000, 2000), (3000, 3000), access="private", oneway="yes")
    osm.street((3000, 3000), (2000, 3000), (1000, 3000))
    osm.street((1000, 3000), (0, 0), access="private", oneway="yes")
    corners = [(1000, 0), (4000, 1000), (2000, 3000)]
    times = osm.table(corners, corners)
    assert [times[0, 1], times[0, 2], times[1, 0]] == about([400, 741.42, 857.65])


def test_a_town_behind_private_gates_is_no_short_cut_and_has_none(osm):
    osm.street((-200, 0), WEST, (0, 3000), (1000, 3000), EAST, (1200, 0))
    osm.street(WEST, (100, 0), access="private")
    osm.street((100, 0), (200, 0), (200, -1000), (800, -1000), (800, 0), (900, 0))
    osm.street((200, 0), (800, 0), access="private")
    osm.street((900, 0), EAST, access="private")
    assert osm.seconds((-100, 0), (1100, 0), "foot") == about(0.72 * 7200)
    assert osm.seconds((150, 0), (850, 0), "foot") == about(0.72 * 2700)
    assert osm.seconds((-100, 0), MIDDLE, "foot") == about(0.72 * 600)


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


@pytest.mark.parametrize("duration", ["00:20", "20", "PT20M", "20 min", "0h20"])
def test_a_ferrys_duration_counts_once(osm, duration):
    osm.street((-1000, 0), WEST)
    osm.street((6000, 0), (7000, 0))
    osm.way(WEST, (1000, 0), (2000, 0), (5000, 0), (6000, 0), route="ferry", duration=duration)
    # A second line cuts the crossing into two edges.
    osm.way((2000, 0), (2000, 3000), route="ferry")
    assert osm.there_and_back((-1000, 0), (7000, 0)) == about((1400, 1400))


def test_a_clipped_way_is_cut_at_its_absent_nodes(osm):
    osm.street((-500, 0), WEST, (300, 0), MIDDLE, (700, 0), EAST, (1500, 0))
    osm.absent = {(-500, 0), MIDDLE}
    assert osm.table([WEST, (700, 0)], [(300, 0), (1500, 0)]).ravel() == about([30, inf, inf, 80])


def test_a_road_across_the_date_line(osm):
    osm.west = 179.995
    osm.street(WEST, EAST)
    assert osm.seconds((100, 0), (900, 0)) == about(80)
