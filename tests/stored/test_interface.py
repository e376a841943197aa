"""A program written against a release keeps working."""

import json

import pytest
from stored.interface import interface, losses
from stored.questions import RELEASES

import footfall as ff


def promised(release):
    return json.loads((release / "interface.json").read_text())


def test_no_name_argument_or_flag_is_lost(release):
    assert losses(promised(release), interface()) == []


@pytest.mark.parametrize(
    ("evaluate", "loss"),
    [
        (lambda self, sites, closed=(): None, None),
        (lambda self, sites=(): None, None),
        (lambda self, plan: None, "evaluate(sites) is gone"),
        (lambda self, closed=(), sites=(): None, "position was 1, is 2"),
        (lambda self, *, sites: None, "position was 1, is None"),
        (lambda self, sites, closed: None, "needs was"),
    ],
)
def test_a_loss_is_found_and_an_addition_is_none(monkeypatch, evaluate, loss):
    monkeypatch.setattr(ff.Market, "evaluate", evaluate)
    found = losses(promised(RELEASES[0]), interface())
    assert found == [] if loss is None else any(loss in line for line in found)
