"""Write the tables of a made-up town: python examples/town/generate.py [FOLDER]."""

import csv
import math
import random
import sys
from pathlib import Path

SEED = 7
CENTRE_LAT, CENTRE_LON = 52.35, -1.05
KM_PER_DEGREE = 111.2

# Name, km east and north of the centre, radius in km, zones, mean population of a zone.
DISTRICTS = [
    ("Old Town", 0.0, 0.0, 0.9, 60, 620),
    ("Northfield", -0.6, 3.4, 1.0, 50, 480),
    ("Eastbrook", 4.1, 0.9, 1.1, 55, 510),
    ("Millbank", 2.2, -3.1, 0.9, 45, 450),
    ("Westmoor", -4.3, -0.4, 1.1, 50, 400),
    ("Ashcombe", -2.4, -3.9, 0.8, 40, 330),
]
STREETS = [
    ["Market Square", "Corn Exchange", "Castle Street", "Station Yard"],
    ["Beacon Hill", "Orchard Way", "College Green", "Quarry Lane"],
    ["Canal Wharf", "Tannery Road", "Willow Parade", "Airfield Park"],
    ["Weir Street", "Foundry Corner", "Ferry Road", "Granary Court"],
    ["Heath Cross", "Windmill Rise", "Drovers Gate", "Common Edge"],
    ["Chapel Row", "Elm Avenue", "Kiln Close", "Brookside"],
]
EXISTING = {"Market Square", "Orchard Way"}
RIVALS = [
    ("Rival Central", 0.5, -0.4, 1800),
    ("Rival East", 3.2, 1.9, 1400),
    ("Rival South", 0.3, -4.2, 2400),
    ("Rival West", -3.1, 1.0, 1000),
    ("Rival Ring Road", 1.9, 4.0, 2000),
]


def position(east: float, north: float) -> tuple[str, str]:
    lat = CENTRE_LAT + north / KM_PER_DEGREE
    lon = CENTRE_LON + east / (KM_PER_DEGREE * math.cos(math.radians(CENTRE_LAT)))
    return f"{lat:.5f}", f"{lon:.5f}"


def main(folder: Path) -> None:
    # Only random() is promised to give the same numbers in every Python version.
    draw = random.Random(SEED).random

    def around(east: float, north: float, reach: float, turn: float) -> tuple[str, str]:
        angle = math.tau * turn
        return position(east + reach * math.cos(angle), north + reach * math.sin(angle))

    zones: list[tuple[object, ...]] = [("id", "demand", "lat", "lon")]
    sites: list[tuple[object, ...]] = [
        ("id", "lat", "lon", "attractiveness", "cost", "group", "status", "running_cost")
    ]
    for (district, east, north, radius, count, people), streets in zip(
        DISTRICTS, STREETS, strict=True
    ):
        for number in range(1, count + 1):
            place = around(east, north, radius * math.sqrt(-2 * math.log(1 - draw())), draw())
            zones.append((f"{district} {number:02}", round(people * (0.5 + draw())), *place))
        for quarter, street in enumerate(streets):
            place = around(east, north, radius * (0.3 + draw()), (quarter + draw()) / 4)
            floor_area = 100 * round(8 + 10 * draw())
            cost = 10 * round(floor_area * people / 20_000 * (0.8 + 0.4 * draw()))
            running_cost = 10 * round(12 + floor_area * people / 30_000)
            price, status = ("", "existing") if street in EXISTING else (cost, "candidate")
            sites.append((street, *place, floor_area, price, district, status, running_cost))
    competitors: list[tuple[object, ...]] = [("id", "lat", "lon", "attractiveness")]
    competitors += [(name, *position(east, north), area) for name, east, north, area in RIVALS]

    for name, rows in (("zones", zones), ("sites", sites), ("competitors", competitors)):
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
