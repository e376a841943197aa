"""Time limits, interruptions, and the process that the back end runs in."""

import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import footfall as ff
from footfall._methods.milp import process

SCRIPT = """
import numpy as np, footfall as ff
rng = np.random.default_rng(0)
market = ff.Market(np.ones({zones}), rng.normal(-3, 2, ({zones}, {sites})), np.zeros({zones}))
"""


def market_of(zones, sites):
    names = {}
    exec(SCRIPT.format(zones=zones, sites=sites), names)
    return names["market"]


@pytest.fixture(scope="module")
def hard():
    """Utilities with no geography leave the relaxation weak: no back end closes this soon."""
    market = market_of(500, 150)
    return market, ff.solve(market, 15, method="local_search").objective


@pytest.mark.parametrize("limit", [0, 1.5])
@pytest.mark.parametrize("options", [{"method": "oa"}, {"formulation": "ia-milp"}])
def test_a_time_limit_leaves_a_plan_and_a_bound(hard, options, limit):
    market, known = hard
    result = ff.solve(market, 15, time_limit=limit, tolerance=0.01, **options)
    assert result.status == "time_limit"
    assert known <= result.bound < 500
    assert result.objective >= (known if limit else 0)


def test_the_callback_sees_progress_and_can_stop(hard):
    market, known = hard
    seen = []
    result = ff.solve(
        market, 15, method="oa", callback=lambda now: seen.append(now) or now.nodes > 3
    )
    bounds = [now.bound for now in seen if now.bound is not None]
    assert result.status == "interrupted"
    assert bounds == sorted(bounds, reverse=True)
    assert known <= result.objective < result.bound < bounds[0]


def test_an_error_in_the_callback_reaches_the_caller(hard):
    def fail(now):
        if now.nodes == 1:
            raise TimeoutError("mine")

    with pytest.raises(TimeoutError, match="mine"):
        ff.solve(hard[0], 15, method="oa", callback=fail)


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_returns_the_best_plan():
    script = SCRIPT.format(zones=500, sites=150) + (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "tell = lambda now: print(flush=True) if now.nodes > 2 else None\n"
        "result = ff.solve(market, 15, method='pia', callback=tell)\n"
        "print(result.status, len(result.sites), result.bound > result.objective)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as run:
        run.stdout.readline()
        run.send_signal(signal.SIGINT)
        assert run.communicate(timeout=60)[0].split() == ["interrupted", "15", "True"]


def test_an_unguarded_script_prints_only_its_own_output(tmp_path):
    script = tmp_path / "plan.py"
    script.write_text(
        SCRIPT.format(zones=30, sites=12)
        + "print('before')\n"
        + "print(ff.solve(market, 3, method='oa').status)\n"
        + "import sys; assert 'mip' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-W", "error", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("before\noptimal\n", "")


def best_objective(count):
    return ff.solve(market_of(30, 12), count, method="oa").objective


def test_threads_solve_side_by_side():
    expected = [ff.solve(market_of(30, 12), count).objective for count in (2, 3, 4, 5)]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(best_objective, (2, 3, 4, 5))) == pytest.approx(expected, rel=1e-6)


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_daemon_has_a_back_end_of_its_own():
    expected = best_objective(3)
    context = multiprocessing.get_context("fork")
    answers = context.SimpleQueue()
    child = context.Process(target=lambda: answers.put(best_objective(3)), daemon=True)
    child.start()
    assert best_objective(3) == expected
    child.join(60)
    assert child.exitcode == 0
    assert answers.get() == expected


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_worker_leaves_standard_input_idle():
    """On Windows, a library that inspects it hangs while a thread reads from it."""
    best_objective(3)
    worker = process.take()
    try:
        assert os.readlink(f"/proc/{worker.process.pid}/fd/0") == os.devnull
    finally:
        worker.release()


def test_a_host_program_is_never_started_as_python(monkeypatch, tmp_path):
    expected = best_objective(3)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "qgis-bin.exe"))
    monkeypatch.setattr(process, "_idle", [])
    assert best_objective(3) == expected
    (worker,) = process._idle
    worker.close()
    assert "python" in os.path.basename(worker.process.args[0])

    for name in ("exec_prefix", "base_exec_prefix"):
        monkeypatch.setattr(sys, name, str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ff.InputError, match=r"qgis-bin\.exe.*Put python3\.\d+ on PATH"):
        best_objective(3)


def test_without_python_mip_only_the_milp_methods_are_missing():
    script = (
        "import sys; sys.modules['mip'] = None\n"
        + SCRIPT.format(zones=30, sites=12)
        + "print(ff.solve(market, 3).status, ff.breakpoints(market, 0, 0.1).segments > 0)\n"
        "for function in (ff.solve, ff.build_milp):\n"
        "    try: function(market, 3, method='pia')\n"
        "    except ff.InputError as error: print('pip install mip' in str(error))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["optimal", "True", "True", "True"], "")
