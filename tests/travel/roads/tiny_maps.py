"""Small OpenStreetMap files, drawn in metres east and north of a point on the equator."""

import math

import numpy as np
import osmium
import pandas as pd

from footfall._travel.roads import checked_roads

METRES_PER_DEGREE = math.radians(6_371_008.8)
# At this limit a car averages 36 km/h, so 100 m take 10 s.
STREET = {"highway": "residential", "maxspeed": "45"}


class TinyMap:
    def __init__(self, path):
        self.path = path
        self.west = 30.0
        self.nodes, self.node_tags, self.absent = {}, {}, set()
        self.ways, self.relations = [], []

    def degrees(self, points):
        points = np.array(points, float).reshape(-1, 2) / METRES_PER_DEGREE + (self.west, 0)
        return np.where(points > 180, points - 360, points)

    def node(self, point, **tags):
        self.node_tags.setdefault(point, {}).update(tags)
        return self.nodes.setdefault(point, len(self.nodes) + 1)

    def way(self, *points, **tags):
        self.ways.append(([self.node(point) for point in points], tags))
        return len(self.ways)

    def street(self, *points, **tags):
        return self.way(*points, **STREET | tags)

    def relation(self, members, **tags):
        self.relations.append((members, tags))

    def write(self, options="pbf"):
        with osmium.SimpleWriter(osmium.io.File(str(self.path), options), overwrite=True) as file:
            for point, number in self.nodes.items():
                if point not in self.absent:
                    place, tags = tuple(self.degrees(point)[0]), self.node_tags[point]
                    file.add_node(osmium.osm.mutable.Node(id=number, location=place, tags=tags))
            for number, (nodes, tags) in enumerate(self.ways, 1):
                file.add_way(osmium.osm.mutable.Way(id=number, nodes=nodes, tags=tags))
            for number, (members, tags) in enumerate(self.relations, 1):
                file.add_relation(
                    osmium.osm.mutable.Relation(id=number, members=members, tags=tags)
                )
        return self.path

    def table(self, zones, places, travel="car", speeds=None, max_snap=None, cutoff=None):
        """Seconds, zones × places."""
        roads = checked_roads(self.write(), travel, speeds, max_snap, cutoff)
        return 60 * dense(roads.times(self.degrees(zones), self.degrees(places)).minutes)

    def seconds(self, start, end, travel="car", **options):
        return self.table([start], [end], travel, **options).item()

    def there_and_back(self, start, end, travel="car"):
        return self.seconds(start, end, travel), self.seconds(end, start, travel)

    def places(self, **points):
        """A table with a row for each keyword."""
        lon, lat = self.degrees(list(points.values())).T
        return pd.DataFrame({"id": list(points), "lon": lon, "lat": lat})


def dense(rows):
    table = np.full(rows.shape, np.inf)
    table[np.repeat(np.arange(rows.shape[0]), np.diff(rows.starts)), rows.columns] = rows.values
    return table
