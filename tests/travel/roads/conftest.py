import pytest
from travel.roads.tiny_maps import TinyMap


@pytest.fixture
def osm(tmp_path):
    return TinyMap(tmp_path / "town.osm.pbf")
