"""Candidates on a grid over the zones."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree

import footfall as ff


def lattice(rows, columns, step=1.0):
    y, x = step * np.array(np.divmod(np.arange(rows * columns), columns))
    return pd.DataFrame({"id": range(x.size), "x": x, "y": y, "demand": 1})


def candidates(zones, grid, **options):
    market = ff.Market.from_tables(zones, grid, beta=0.1, outside_utility=0, **options)
    return market.evaluate([]).white_space(market).set_index("id")


def test_a_fine_grid_fills_the_zones_and_leaves_a_lake_empty():
    zones = lattice(12, 12, 2).query("(x - 11) ** 2 + (y - 11) ** 2 > 36")
    found = candidates(zones, ff.Grid(1))
    points = found[["x", "y"]].to_numpy()
    assert np.hypot(*(points - 11).T).min() > 4
    assert KDTree(points).query(zones[["x", "y"]])[0].max() < 0.75
    assert np.allclose(KDTree(points).query(points, k=2)[0][:, 1], 1)
    assert tuple(found.loc["r5c6", ["x", "y"]] - found.loc["r6c5", ["x", "y"]]) == (1, 1)


def test_a_coarse_grid_misses_no_village():
    villages = [
        lattice(2, 2).eval(f"x = x + {x}").eval(f"y = y + {y}")
        for x, y in ((0, 0), (70, 130), (333, 20))
    ]
    zones = pd.concat(villages).assign(id=range(12))
    points = candidates(zones, ff.Grid(50))[["x", "y"]]
    assert len(points) == 3
    assert KDTree(zones[["x", "y"]]).query(points)[0].max() < 1


@pytest.mark.parametrize(("lon", "lat"), [(-51.2, -30.0), (179.95, 64.0)])
def test_the_spacing_is_in_kilometres(lon, lat):
    geod = pytest.importorskip("pyproj").Geod(a=6371008.8, f=0)
    zones = lattice(10, 10, 0.01)
    zones = zones.assign(lon=(zones.pop("x") + lon + 180) % 360 - 180, lat=zones.pop("y") + lat)
    found = candidates(zones, ff.Grid(0.5))[["lon", "lat"]]
    for neighbour in ("r6c7", "r7c6"):
        assert geod.inv(*found.loc["r6c6"], *found.loc[neighbour])[2] == pytest.approx(500, 1e-3)


def test_polygons_are_filled_but_not_their_holes():
    from map_samples import shapely, squares

    found = candidates(squares(), ff.Grid(100))
    assert len(found) == (3e6 - 400**2 - 200 * 1000) / 100**2
    assert shapely.intersects_xy(squares().union_all(), found["x"], found["y"]).all()


def test_an_island_of_two_zones_gets_no_candidates_at_sea():
    zones = pd.concat([lattice(5, 5), lattice(1, 2).eval("x = x + 30")]).assign(id=range(27))
    points = candidates(zones, ff.Grid(0.5))[["x", "y"]]
    assert KDTree(zones[["x", "y"]]).query(points)[0].max() < 1.5


def test_one_zone_gets_one_candidate():
    assert candidates(lattice(1, 1), ff.Grid(5))[["x", "y"]].to_numpy().tolist() == [[0, 0]]


def test_a_grid_joins_listed_sites_and_stores():
    listed = pd.DataFrame({"id": ["mall", "old"], "x": [1, 2], "y": 1, "floor_area": 500})
    options = {"stores": listed[1:]}
    found = candidates(lattice(3, 3), [listed[:1], ff.Grid(9, attractiveness=500)], **options)
    assert found["gain"]["r1c1"] == pytest.approx(found["gain"]["mall"])
    assert len(found) == 2
    with pytest.raises(ff.InputError, match="need one in the same unit"):
        candidates(lattice(3, 3), ff.Grid(9), **options)


def test_bad_grids_are_explained():
    zones = lattice(3, 3)
    with pytest.raises(ff.InputError, match="spacing must be above 0"):
        ff.Grid(0)
    with pytest.raises(ff.InputError, match="Widen the spacing"):
        candidates(zones, ff.Grid(1e-9))
    with pytest.raises(ff.InputError, match="more than one Grid"):
        candidates(zones, [ff.Grid(1), ff.Grid(2)])
    with pytest.raises(ff.InputError, match="no coordinates"):
        candidates(zones[["id", "demand"]], ff.Grid(1))
    with pytest.raises(ff.InputError, match="no trips to a grid"):
        candidates(zones, ff.Grid(1), costs=pd.DataFrame({"zone": [0], "site": "a", "cost": 1}))
