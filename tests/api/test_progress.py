"""A long run is never silent, and an unproved result says what is known."""

import io
import re
import sys
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

import footfall as ff
from footfall._analysis.sweep import tally as tally_module
from footfall._base import progress
from footfall._methods.options import Options
from footfall._methods.run import Run
from footfall.cli import build_parser


def replay(monkeypatch, gap_at, until, *, terminal=False, **settings):
    """What a run writes to standard error, if its gap after t seconds is `gap_at(t)`."""
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr("sys.stderr", screen)
    run = Run(Options(**settings), None)
    for seconds in range(1, until + 1):
        monkeypatch.setattr(Run, "seconds", seconds)
        run.report(100.0, 100 * (1 + gap_at(seconds)), seconds)
    run.clear()
    return screen.getvalue()


def test_the_command_logs_now_and_then_and_advises_once(monkeypatch):
    with progress.as_command():
        log = replay(monkeypatch, lambda _: 0.0042, 200)
    times = re.findall(r"^footfall: (\d+) s  best 100  bound 100.42  gap 0.4200%", log, re.M)
    assert times == ["5", "10", "20", "40", "80", "140", "200"]
    assert log.count("Press Ctrl-C to stop and keep the best plan") == 1
    assert "--gap 0.5% or --time-limit" in log
    assert not set(log) & {"\r", "\x1b"}


def test_a_script_stays_silent_and_a_terminal_gets_python_names(monkeypatch):
    assert replay(monkeypatch, lambda _: 0.0042, 30) == ""
    shown = replay(monkeypatch, lambda _: 0.0042, 30, terminal=True)
    assert shown.count("gap=0.005 or time_limit") == 1
    assert shown.endswith("\r\x1b[K")


@pytest.mark.parametrize(
    ("gap_at", "settings"), [(lambda t: t**-2, {}), (lambda _: 0.01, {"time_limit": 25})]
)
def test_no_advice_where_the_end_is_near(monkeypatch, gap_at, settings):
    shown = replay(monkeypatch, gap_at, 25, terminal=True, **settings)
    assert "bound" in shown
    assert "Ctrl-C" not in shown


def test_a_notebook_updates_one_output_and_empties_it(monkeypatch):
    outputs = []

    def display(bundle, **_):
        texts = [bundle["text/plain"]]
        outputs.append(texts)
        return SimpleNamespace(update=lambda bundle, **_: texts.append(bundle["text/plain"]))

    shell = SimpleNamespace(kernel=object())
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    assert replay(monkeypatch, lambda _: 0.01, 12) == ""
    (texts,) = outputs
    assert texts[0].startswith("1 s  best 100")
    assert "Interrupt the kernel" in texts[-2]
    assert texts[-1] == ""


def test_a_sweep_reports_while_no_scenario_ends(monkeypatch):
    log = io.StringIO()
    monkeypatch.setattr("sys.stderr", log)
    monkeypatch.setattr(progress, "_FIRST_LOG_SECONDS", 0)
    monkeypatch.setattr(tally_module, "_TICK_SECONDS", 0.001)
    monkeypatch.setattr(tally_module, "_SLOW_SECONDS", 0)
    with progress.as_command(), tally_module.tally(["first"], 3, limited=False):
        deadline = time.monotonic() + 30
        while log.getvalue().count("1 of 3 scenarios") < 2 and time.monotonic() < deadline:
            time.sleep(0.005)
    assert log.getvalue().count("1 of 3 scenarios") >= 2
    assert log.getvalue().count("keep the finished ones") == 1


@pytest.mark.parametrize("command", ["solve", "sweep"])
def test_the_gap_may_be_a_percentage(command, capsys):
    flags = [command, "--zones=z", "--sites=s", "--gap"]
    for text in ("0.1%", "0.001", "1e-3"):
        assert build_parser().parse_args([*flags, text]).gap == 0.001
    with pytest.raises(SystemExit):
        build_parser().parse_args([*flags, "tight"])
    assert "write auto, 0.001 or 0.1%, not 'tight'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("weight", "most", "changes", "words"),
    [
        (0, 1, {}, "Proved best. No plan within the same limits beats it by more than 0.0001%"),
        (0, 1, {"gap": 0.01234}, "more than 1.3%, or 1,300 in captured demand."),
        (1e5, 1, {"gap": 0.02}, "more than 2%, or 3,400 in the objective."),
        (0, 0, {"gap": float("inf"), "bound": 0.0512}, "more than 0.052 in captured demand."),
    ],
)
def test_a_result_says_by_how_much_it_could_be_beaten(weight, most, changes, words, tmp_path):
    market = ff.Market([2e5], [[0.0]], [0.0], surplus_weight=weight)
    result = ff.solve(market, most)
    if changes:
        result = replace(result, status=ff.Status.TIME_LIMIT, **changes)
    result.write_report(tmp_path / "plan.html", market)
    report = (tmp_path / "plan.html").read_text(encoding="utf-8")
    for form in (str(result), result._repr_html_(), report):
        assert words in form
