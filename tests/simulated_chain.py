"""A chain whose customers follow a plain NumPy formula, to test fits against."""

import numpy as np
import pandas as pd

import footfall as ff

FORMATS = {"small": 0.0, "medium": 0.5, "large": 1.1}
TRUTH = {
    "beta": 0.5,
    "format=medium": 0.5,
    "format=large": 1.1,
    "log(area)": 0.7,
    "parking": 0.3,
    "same district": 0.6,
}
TERMS = {"attributes": ["format", "log(area)", "parking"], "same": ["district"]}
RATE = 40
NEWNESS = -0.4
SEASONS = 1 + 0.3 * np.cos(np.arange(12) * np.pi / 6)


class Chain:
    """Stores, rivals and candidates on 30 km by 30. Every second one is small."""

    def __init__(self, seed, stores=60, rivals=20, candidates=10, zones=150, **settings):
        self.rng = rng = np.random.default_rng(seed)
        self.settings, self.betas = settings, dict.fromkeys(FORMATS, TRUTH["beta"])

        def points(prefix, count):
            x, y = 30 * rng.random((2, count))
            district = [f"{int(a // 10)}-{int(b // 10)}" for a, b in zip(x, y, strict=True)]
            ids = [f"{prefix}{number}" for number in range(count)]
            return pd.DataFrame({"id": ids, "x": x, "y": y, "district": district})

        def places(prefix, count):
            return points(prefix, count).assign(
                format=np.resize(["small", "medium", "small", "large"], count),
                area=rng.lognormal(6, 0.4, count),
                parking=rng.normal(2, 1, count),
            )

        self.zones = points("z", zones).assign(demand=rng.lognormal(7, 0.4, zones))
        self.stores, self.rivals = places("s", stores), places("r", rivals)
        self.candidates = places("c", candidates)

    def market(self, model=None, **changes):
        settings = {"beta": 0.3, **self.settings} if model is None else {"model": model}
        tables = {
            "zones": self.zones,
            "sites": self.candidates if len(self.candidates) else None,
            "competitors": self.rivals if len(self.rivals) else None,
            "stores": self.stores,
        }
        return ff.Market.from_tables(**tables | settings | changes)

    def pull(self, places, effects=0.0):
        """Zones × places."""
        zones, setting = self.zones, self.settings.get
        km = np.hypot(*(np.subtract.outer(zones[a].to_numpy(), places[a].to_numpy()) for a in "xy"))
        level = places["format"].map(FORMATS).to_numpy(float) + effects
        level += TRUTH["log(area)"] * np.log(places["area"].to_numpy())
        level += TRUTH["parking"] * places["parking"].to_numpy()
        shared = zones["district"].to_numpy()[:, None] == places["district"].to_numpy()
        decay = places["format"].map(self.betas).to_numpy(float) * km
        return np.exp(level - decay + TRUTH["same district"] * shared) * (
            km <= setting("cutoff", np.inf)
        )

    def sales_of(self, ours, effects=0.0):
        """Of these places of ours, and then of the rivals."""
        nest = self.settings.get("nest_scale", 1)
        each, theirs = self.pull(ours, effects) ** (1 / nest), self.pull(self.rivals)
        total = each.sum(axis=1, keepdims=True).clip(1e-300)
        pulls = np.hstack([each / total * total**nest, theirs])
        outside = np.exp(self.settings.get("outside_utility", -np.inf))
        return RATE * (self.zones["demand"].to_numpy() / (pulls.sum(axis=1) + outside)) @ pulls

    def sales(self, noise=0.0, rivals=False):
        ids = [*self.stores["id"], *self.rivals["id"]]
        sales = self.sales_of(self.stores) * self.rng.lognormal(0, noise, len(ids))
        return pd.DataFrame({"site": ids, "sales": sales})[: None if rivals else len(self.stores)]

    def visits(self, each=100, effects=0.0):
        places = pd.concat([self.stores, self.rivals])
        pull = self.pull(places, effects)
        counts = self.rng.multinomial(each, pull / pull.sum(axis=1, keepdims=True))
        zone, place = np.nonzero(counts)
        ids = {"zone": self.zones["id"].to_numpy()[zone], "site": places["id"].to_numpy()[place]}
        return pd.DataFrame({**ids, "visits": counts[zone, place]})

    def months(self, count, opened, closed=None, growth=0.0):
        """Monthly sales from 2023-01. `opened` and `closed` give a month's number by store's row.

        A store's first month has three times its sales, and it is new to the end of the table.
        """
        names = [f"{2023 + month // 12}-{month % 12 + 1:02}" for month in range(count)]
        rows = range(len(self.stores))
        first = np.array([opened.get(row, -1) for row in rows])
        last = np.array([(closed or {}).get(row, count) for row in rows])
        self.stores["opened"] = [names[at] if at >= 0 else "" for at in first]
        self.stores["closed"] = [names[at] if at < count else "" for at in last]
        parts = []
        for month, name in enumerate(names):
            is_open = (first <= month) & (month <= last)
            sales = self.sales_of(self.stores[is_open], NEWNESS * (first[is_open] >= 0))
            sales = sales[: is_open.sum()] * np.where(first[is_open] == month, 3, 1)
            sales *= SEASONS[month % 12] / 12 * (1 + growth) ** (month // 12)
            parts.append(
                pd.DataFrame({"site": self.stores["id"][is_open], "month": name, "sales": sales})
            )
        return pd.concat(parts, ignore_index=True)


def captured(market, sites=(), column="captured"):
    return market.evaluate(sites).site_table().set_index("id")[column]


def values(fit):
    return {name: fit.coefficients[name].value for name in TRUTH}
