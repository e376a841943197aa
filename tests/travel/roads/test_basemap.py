"""What a map draws of an extract."""

import numpy as np
import pytest
from travel.roads.tiny_maps import METRES_PER_DEGREE

import footfall as ff
from footfall._travel.roads import basemap


def drawn(osm, **options):
    return basemap(osm.write(), tuple(osm.degrees([(0, 0), (1000, 1000)]).ravel()), **options)


def area(ring):
    x, y = (ring - ring[0]).T * METRES_PER_DEGREE
    return abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def test_streets_are_classed_joined_and_simplified(osm):
    osm.way((0, 100), (300, 100), (500, 100), highway="primary")
    osm.way((900, 100), (500, 100), highway="secondary")
    osm.way((0, 200), (900, 200), highway="motorway_link")
    osm.way((0, 300), (900, 300), highway="footway")
    osm.street((5000, 0), (6000, 0))
    streets = drawn(osm).streets
    assert {name: len(lines) for name, lines in streets.items()} == {
        "minor": 0,
        "main": 1,
        "motorway": 1,
    }
    assert streets["main"][0] == pytest.approx(osm.degrees([(0, 100), (900, 100)]), abs=1e-7)


def test_a_lake_is_assembled_with_its_island_and_clipped(osm):
    south = osm.way((100, 500), (100, 100), (2000, 100))
    north = osm.way((100, 500), (2000, 500), (2000, 100))
    island = osm.way((200, 200), (300, 200), (300, 300), (200, 300), (200, 200))
    members = [("w", south, "outer"), ("w", north, "outer"), ("w", island, "inner")]
    osm.relation(members, type="multipolygon", natural="water")
    (lake,) = drawn(osm).water
    assert [area(ring) for ring in lake] == pytest.approx([900 * 400, 100 * 100], rel=1e-3)
    osm.absent = {(2000, 500)}
    clipped = drawn(osm)
    assert (len(clipped.water), len(clipped.rivers)) == (0, 2)


def test_coasts_keep_their_direction_and_places_their_names(osm):
    osm.way((900, 0), (500, 100), natural="coastline")
    osm.way((0, 500), (900, 600), waterway="river")
    osm.node((1, 1), place="suburb", name="<b>Süd</b>")
    osm.node((2, 2), place="city", name="Exampleton")
    osm.node((5000, 2), place="city", name="Elsewhere")
    found = drawn(osm)
    assert found.coastline[0] == pytest.approx(osm.degrees([(900, 0), (500, 100)]), abs=1e-7)
    assert len(found.rivers) == 1
    assert [place[:2] for place in found.places] == [
        ("Exampleton", "city"),
        ("<b>Süd</b>", "suburb"),
    ]


def test_minor_streets_go_first_when_points_run_short(data):
    path, bounds = data / "roads" / "porto-alegre.osm.pbf", (-51.27, -30.12, -51.13, -29.99)
    whole, brief = basemap(path, bounds).streets, basemap(path, bounds, 6000).streets
    assert 5000 < len(np.concatenate([line for lines in brief.values() for line in lines])) <= 6000
    assert len(brief["main"]) == len(whole["main"])
    assert 0 < len(brief["minor"]) < len(whole["minor"])


def test_a_file_that_has_gone_is_an_input_error(osm):
    with pytest.raises(ff.InputError, match="Cannot read the roads"):
        basemap(osm.path, (0, 0, 1, 1))
