"""Passes over very many pairs can be stopped, and hopeless ones are not begun."""

import _thread
import threading

import numpy as np
import pandas as pd
import pytest

import footfall as ff
from footfall._base import limits
from footfall._core import Trips
from footfall._travel.measured import MeasuredTravel


def test_ctrl_c_ends_a_pass_that_would_take_hours():
    zones, places = np.random.default_rng(0).random((2, 1_000_000, 2))
    trips = Trips(zones, places, np.zeros(len(places)), True, (1.0, True, 0.01, np.inf))
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        trips.log_totals()


def test_too_many_pairs_under_a_cutoff_are_refused_from_a_sample(monkeypatch):
    rng, measured = np.random.default_rng(0), []
    zones, sites = (pd.DataFrame(rng.random((n, 2)), columns=["x", "y"]) for n in (5000, 2000))
    trips = MeasuredTravel.trips

    def counting(self, *arguments):
        measured.append(len(self.zones) * len(self.places))
        return trips(self, *arguments)

    monkeypatch.setattr(MeasuredTravel, "trips", counting)
    monkeypatch.setattr(limits, "available_memory", lambda: 2e8)
    with pytest.raises(ff.InputError, match=r"10,000,000 pairs.*Shorten cutoff"):
        ff.Market.from_tables(zones.assign(demand=1), sites, sites[:2], beta=1, cutoff=5)
    assert max(measured) <= 1_000_000
