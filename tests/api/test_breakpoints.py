from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import Customers

import footfall as ff

curves = st.one_of(
    st.just(ff.Fixed()),
    st.builds(ff.Exponential, st.floats(0.2, 20), st.sampled_from([1.0, 0.6])),
    st.builds(ff.Ratio, st.floats(0.05, 5)),
    st.builds(ff.Logistic, st.floats(0.3, 12), st.floats(-1, 8)),
)


def zones(utilities):
    def zone(demand, utility, curve, weight, nest):
        arrays = np.array([demand]), np.array([[utility]]), np.zeros(1)
        return Customers(*arrays, curve, weight, nest=nest)

    weights, nests = st.sampled_from([0, 0.1, 1]), st.sampled_from([1, 1, 0.9, 0.3])
    return st.builds(zone, st.floats(0.1, 1e4), utilities, curves, weights, nests)


def psi(zone, log_totals):
    """The plain formula, with a site for each total."""
    parts = []
    for totals in np.array_split(log_totals, -(-log_totals.size // 100)):
        sites = Customers(**{**vars(zone), "utility": totals[None] * zone.nest})
        parts.append(sites.objectives(np.eye(totals.size)))
    return np.concatenate(parts)


def deviations(zone, start, end, heights, points=100):
    """A line less Ψ, on points that are even in W and in its logarithm."""
    floor = max(start, min(end, 0) - 40 / zone.nest)
    at = np.linspace(floor, end, points)
    near = np.minimum(floor + np.geomspace(1e-2, 100 / zone.nest, points), end)
    at = np.r_[at, near, np.maximum(end + np.log(np.linspace(0.01, 1, points)), floor)]
    part = (np.exp(at - end) - np.exp(start - end)) / -np.expm1(start - end)
    return heights[0] + part * (heights[1] - heights[0]) - psi(zone, at)


def lines(found):
    corners = zip(pairwise(found.corner_log_attraction), pairwise(found.corner_value), strict=True)
    return [(start, end, heights) for (start, end), heights in corners]


def share_of_top(zone, share):
    return share * max(zone.objectives([[1]])[0], 1e-200)


@settings(max_examples=120)
@given(
    zones(st.floats(-30, 30) | st.floats(30, 6500)),
    st.floats(2e-3, 0.3),
    st.sampled_from(["pia", "tla"]),
)
def test_lines_stay_within_the_tolerance(zone, share, method):
    tolerance = share_of_top(zone, share)
    found = ff.breakpoints(zone.market(), 0, tolerance, method=method)
    assert found.corner_log_attraction[0] == -np.inf
    assert found.corner_log_attraction[-1] == pytest.approx(zone.utility[0, 0] / zone.nest)
    assert found.value == pytest.approx(psi(zone, found.log_attraction), rel=1e-9, abs=1e-200)
    for line in lines(found)[:: 1 + found.segments // 25]:
        errors = deviations(zone, *line) / tolerance
        assert errors.max() <= 1 + 1e-6
        assert errors.min() >= (-1 if method == "pia" else 0) - 1e-6


@settings(max_examples=60)
@given(zones(st.floats(-10, 10)), st.floats(2e-3, 0.1))
def test_no_chord_could_be_longer(zone, share):
    """Between inflections a longer chord errs more, so the longest steps are the fewest."""
    tolerance = share_of_top(zone, share)
    found = ff.breakpoints(zone.market(), 0, tolerance)
    for start, end, heights in lines(found)[:-1]:
        if end not in found.inflections:
            assert np.abs(deviations(zone, start, end, heights, 200)).max() >= 0.99 * tolerance


def test_the_count_for_a_logarithm_is_the_known_one():
    # A chord of log z over a ratio r errs by log(m) − 1 + 1/m, with m = (r − 1) / log r.
    mean = (2 - 1) / np.log(2)
    tolerance = np.log(mean) - 1 + 1 / mean
    market = ff.Market([0], [[np.log(2**19.5)]], [0], surplus_weight=1)
    found = ff.breakpoints(market, 0, tolerance)
    assert found.segments == 20
    assert 1 + np.exp(found.log_attraction[:-1]) == pytest.approx(2.0 ** np.arange(20), rel=1e-4)


def test_inflections_are_breakpoints():
    market = ff.Market([1000], [[np.log(399)]], [0], ff.Logistic(), 1)
    found = ff.breakpoints(market, 0, 1.0)
    assert 1 + np.exp(found.inflections) == pytest.approx([7.657, 50.455], abs=1e-3)
    assert set(found.inflections) <= set(found.log_attraction)


def test_the_range_follows_existing_sites_the_count_and_the_segment():
    def market(shift):
        utility = np.log([[1.0, 2, 4, 8]]) + shift
        return ff.Market([5], utility, [0], surplus_weight=2, reference=-1, existing=[0])

    both = ff.Market.from_segments({"near": market(0), "far": market(-np.log(2))})
    found = ff.breakpoints(both, 0, 0.01, max_sites=2, segment="far")
    assert np.exp(found.log_attraction[[0, -1]]) == pytest.approx([0.5, 6.5])
    assert found.value[-1] == pytest.approx(market(-np.log(2)).evaluate([2, 3]).objective)
    assert ff.breakpoints(market(0), 0, 0.01, max_sites=0).segments == 0
    with pytest.raises(ff.InputError, match="'near', 'far'"):
        ff.breakpoints(both, 0, 0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"zone": 7}, "zone 7"),
        ({"tolerance": 0}, "tolerance must be above 0"),
        ({"tolerance": 1e-300}, "Raise tolerance"),
        ({"method": "oa"}, "no breakpoints"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ff.InputError, match=message):
        ff.breakpoints(ff.Market([1], [[2]], [0]), **{"zone": 0, "tolerance": 0.1, **arguments})


@pytest.mark.parametrize("utility", [6.0, 3000.0, -np.inf])
def test_the_picture_shows_lines_near_the_curve(utility):
    from matplotlib.figure import Figure

    from footfall.plotting.chords import plot_chords

    market = ff.Market([1000], [[utility]], [0], ff.Logistic(), 1)
    ax = plot_chords(market, 0, 20, ax=Figure().subplots())
    curve, chords, tangents = ax.get_legend_handles_labels()[0][:3]
    for line, least in ((chords, -20.01), (tangents, -1e-6)):
        errors = np.interp(curve.get_xdata(), *line.get_data()) - curve.get_ydata()
        assert least <= errors.min() <= errors.max() <= 20.01
