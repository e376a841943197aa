"""How soon `footfall explore` answers, in Chromium: `python benches/explore.py [PART ...]`.

A click is timed from the page's event until the frame after the map and the figures are drawn.
The command runs as a user would start it, on the same machine as the browser.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
from common import DATA, cities, tracts

CHICAGO = -87.85, 41.85
CITY_SIZE, CITY_SITES, CITY_STORES = 2000, 30, 20

# A button with this attribute sends its request the way that a click on the map does.
_CLICK = """async (request) => {
    const frame = () => new Promise(requestAnimationFrame);
    const button = document.body.appendChild(document.createElement("button"));
    button.dataset.request = JSON.stringify(request);
    const began = performance.now();
    button.click();
    button.remove();
    do await frame(); while (document.body.ariaBusy === "true");
    await new Promise((done) => setTimeout(done));
    const seconds = (performance.now() - began) / 1000;
    if (document.querySelector("#bar.error")) throw new Error(document.querySelector("#message").textContent);
    if (!document.body.hasAttribute("data-partial")) return [seconds, null];
    while (document.body.hasAttribute("data-partial")) await frame();
    await new Promise((done) => setTimeout(done));
    return [seconds, (performance.now() - began) / 1000];
}"""  # noqa: E501
_FIRST_PLAN = """async () => {
    const began = performance.now();
    document.querySelector("#find").click();
    while (!document.querySelector("#site-table .rank")) await new Promise(requestAnimationFrame);
    await new Promise((done) => setTimeout(done));
    return (performance.now() - began) / 1000;
}"""


def walmarts() -> pd.DataFrame:
    stores = pd.read_csv(DATA / "us" / "1962_2006_walmart_store_openings.csv")
    return pd.DataFrame({"lat": stores.LAT, "lon": stores.LON}).drop_duplicates()


def nearest(places: pd.DataFrame, count: int) -> pd.DataFrame:
    east = (places.lon - CHICAGO[0]) * np.cos(np.radians(CHICAGO[1]))
    return places.loc[np.hypot(east, places.lat - CHICAGO[1]).nsmallest(count).index].sort_index()


class Meeting:
    """The page of a running command, and random clicks on it."""

    def __init__(self, page: Any, server: psutil.Process, sites: pd.DataFrame) -> None:
        self.page, self.server, self.sites = page, server, sites
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self._white_space: list[float] = []
        self._rng = np.random.default_rng(0)
        self._devtools = page.context.new_cdp_session(page)

    def click(self, kind: str, action: str, **arguments: object) -> None:
        seconds, whole = self.page.evaluate(_CLICK, {"action": action, **arguments})
        self.seconds[kind].append(seconds)
        if whole is not None:
            self._white_space.append(whole)

    def round(self) -> None:
        """Ten clicks, after which the plan is as it was."""
        candidates = self.sites[self.sites.status == "candidate"]
        first, second, near = candidates.sample(3, random_state=self._rng).itertuples()
        store = self._rng.choice(self.sites.id[self.sites.status == "existing"])
        point = [near.lon + self._rng.normal(0, 0.005), near.lat + self._rng.normal(0, 0.005)]
        self.click("open or close", "open", site=first.id)
        self.click("require or ban", self._rng.choice(["require", "ban"]), site=second.id)
        self.click("open or close", "close", site=store)
        self.click("add a site", "add_site", point=point)
        self.click("add a rival", "add_rival", point=[point[0] + 0.01, point[1]])
        for _ in range(5):
            self.click("undo", "undo")

    def search(self) -> float:
        """Seconds until a first plan is on the page. The search goes on."""
        return float(self.page.evaluate(_FIRST_PLAN))

    def stop(self) -> None:
        self.page.evaluate(_CLICK, {"action": "stop"})
        self.page.wait_for_selector("#progress", state="hidden")

    def megabytes(self) -> tuple[float, float]:
        """Of the server's process, and of the page's scripts."""
        self._devtools.send("HeapProfiler.collectGarbage")
        heap = self._devtools.send("Runtime.getHeapUsage")
        used = heap["usedSize"] + heap.get("backingStorageSize", 0)
        return self.server.memory_info().rss / 1e6, used / 1e6

    def report(self, target: float) -> None:
        everything = [seconds for own in self.seconds.values() for seconds in own]
        for kind, own in {**self.seconds, "all clicks": everything}.items():
            median, most = 1000 * statistics.median(own), 1000 * max(own)
            within = sum(seconds <= target for seconds in own)
            print(
                f"  {kind}: median {median:.0f} ms, worst {most:.0f} ms; {within:,} of "
                f"{len(own):,} within the target of {1000 * target:,.0f} ms"
            )
        if later := self._white_space:
            print(
                f"  the white space follows an added place after: median "
                f"{1000 * statistics.median(later):.0f} ms, worst {1000 * max(later):.0f} ms"
            )
        self.seconds.clear()
        later.clear()


@contextmanager
def meeting(
    zones: pd.DataFrame, sites: pd.DataFrame, rivals: pd.DataFrame, stores: int, *flags: str
) -> Iterator[Meeting]:
    """So many of the `sites`, evenly spread over the table, are open `stores` too."""
    from playwright.sync_api import sync_playwright

    existing = sites.iloc[:: len(sites) // stores].iloc[:stores].assign(status="existing")
    sites = pd.concat([sites.assign(status="candidate"), existing])
    tables = {"zones": zones, "sites": sites, "competitors": rivals}
    tables = {n: t.assign(id=[f"{n[0]}{i}" for i in range(len(t))]) for n, t in tables.items()}
    command = [sys.executable, "-m", "footfall", "explore", "--no-browser", *flags]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        for name, table in tables.items():
            table.to_csv(path := Path(folder, f"{name}.csv"), index=False)
            command.append(f"--{name}={path}")
        with (
            Path(folder, "log").open("w+") as log,
            subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as server,
        ):
            try:
                if not (url := server.stdout.readline().strip()):
                    raise SystemExit(Path(log.name).read_text())
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1440, "height": 900})
                page.goto(url)
                page.wait_for_selector("#map[data-zoom]", timeout=120_000)
                yield Meeting(page, psutil.Process(server.pid), tables["sites"])
                browser.close()
            finally:
                server.terminate()


def city(rounds: int = 100) -> None:
    """The 2,000 tracts nearest to Chicago's centre, each a candidate, with no cutoff."""
    zones = nearest(tracts(), CITY_SIZE)
    flags = "--beta=0.3", f"--max-sites={CITY_SITES}"
    print(f"{CITY_SIZE:,} zones and candidates, {CITY_STORES} stores, {CITY_SITES} new sites")
    with meeting(zones, zones[["lat", "lon"]], nearest(walmarts(), 60), CITY_STORES, *flags) as own:
        waits = []
        for attempt in range(3):
            if attempt:
                own.page.evaluate(_CLICK, {"action": "restart"})
            waits.append(own.search())
            own.stop()
        print(
            f"  first plan: median {statistics.median(waits):.2f} s, worst {max(waits):.2f} s of "
            f"{len(waits)}; target 1 s"
        )
        memory = {}
        for done in range(1, rounds + 1):
            own.round()
            if done % max(rounds // 5, 1) == 0:
                memory[10 * done] = own.megabytes()
        own.report(0.1)
        for side, name in enumerate(("server", "page")):
            sizes = [both[side] for both in memory.values()]
            print(
                f"  {name}'s memory after {', '.join(f'{n:,}' for n in memory)} clicks: "
                f"{', '.join(f'{size:.1f}' for size in sizes)} MB; last over first "
                f"{sizes[-1] / sizes[0]:.2f}, target flat"
            )
        print("  while a search runs:")
        own.page.click("#find")
        for _ in range(max(rounds // 20, 1)):
            own.round()
        assert own.page.is_visible("#progress"), "the search ended before the clicks did"
        own.report(0.1)
        own.stop()


def nation(rounds: int = 5) -> None:
    """All tracts, with the 1,000 largest cities as candidates and trips of up to 80 km."""
    flags = "--beta=0.1", "--cutoff=80", "--outside-utility=-6", "--max-sites=50"
    print("85,395 zones, 1,000 candidates, 100 stores, 50 new sites")
    with meeting(tracts(), cities(1000), walmarts(), 100, *flags) as own:
        print(f"  first plan: {own.search():.2f} s")
        own.stop()
        for _ in range(rounds):
            own.round()
        own.report(1.0)


PARTS = {"explore-city": city, "explore-nation": nation}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
