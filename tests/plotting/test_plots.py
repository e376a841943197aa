import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import footfall as ff
from footfall._output.colours import share_breaks
from footfall._output.geography import FlatMap

matplotlib = pytest.importorskip("matplotlib")
matplotlib.use("agg")


@pytest.fixture
def ax():
    from matplotlib.figure import Figure

    return Figure().subplots()


def test_the_map_has_every_zone_and_the_chosen_sites(town, town_result, town_tables, ax):
    assert ff.plotting.plot_map(town, town_result, ax=ax) is ax
    layers = {layer.get_label(): layer.get_offsets() for layer in ax.collections}
    assert sum(len(points) for name, points in layers.items() if name[0] == "_") == 300
    chosen = town_tables[1].set_index("id").loc[list(town_result.sites)]
    mercator = np.degrees(np.log(np.tan(np.pi / 4 + np.radians(chosen["lat"]) / 2)))
    assert np.allclose(layers["New site"], np.column_stack([chosen["lon"], mercator]))
    assert [text.get_text() for text in ax.texts] == list(town_result.sites)


def test_a_name_is_not_read_as_mathematics(named, ax):
    market = named([r"$1 \shop $", "other"])
    ff.plotting.plot_map(market, ff.solve(market, 2), ax=ax).figure.savefig(io.BytesIO())
    assert ax.texts[0].get_text() == r"$1 \shop $"


def test_a_map_needs_coordinates(pair):
    with pytest.raises(ff.InputError, match="no coordinates"):
        ff.plotting.plot_map(pair, pair.evaluate([]))


def test_a_market_on_the_date_line_stays_together():
    places = pd.DataFrame({"id": ["west", "east"], "lat": -16.8, "lon": [179.9, -179.9]})
    rival = places[:1].assign(id="rival")
    market = ff.Market.from_tables(places.assign(demand=1), places, rival, beta=0.1)
    flat = FlatMap.of(market._data.origin.places)
    assert np.diff(flat.zones[:, 0]) == pytest.approx(0.2)


@pytest.mark.parametrize("largest", [0.0, 3e-5, 0.04, 0.35, 0.61, 1.0])
def test_colours_tell_the_largest_shares_from_the_smallest(largest):
    breaks = share_breaks(np.array([0, largest]))
    assert breaks == sorted(set(breaks))
    assert 0 < breaks[0] < breaks[-1] < 1
    assert largest == 0 or np.searchsorted(breaks, largest) >= 3


def test_the_trade_off_has_a_line_for_each_beta(town, ax):
    sweep = ff.sweep(town, [3, 1, 2], beta=[0.5, 0.8])
    ff.plotting.plot_trade_off(sweep, ax=ax)
    assert [line.get_label() for line in ax.lines] == ["beta 0.5", "beta 0.8"]
    expected = [ff.solve(town, count).evaluation.captured_demand for count in (1, 2, 3)]
    assert np.allclose(ax.lines[1].get_xydata(), np.column_stack([[1, 2, 3], expected]))


def test_the_trade_off_marks_what_is_not_proved(town, ax):
    sweep = ff.sweep(town, 3, expansion=[ff.Fixed(), ff.Ratio()], method="greedy")
    ff.plotting.plot_trade_off(sweep, "market_share", ax=ax)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["not proved best"]


def test_without_matplotlib_the_error_names_the_extra():
    code = "import sys; sys.modules['matplotlib'] = None; import footfall.plotting"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "footfall[plot]" in run.stderr.splitlines()[-1]
