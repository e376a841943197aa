"""A pytest plugin: where `CI` is set, a missing package, program or data set fails its tests.

Only a `skipif` mark, which is for what an operating system cannot do, may still skip.
"""

import os

import pytest


def fail_a_skip(report):
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"{report.longrepr[2]} (no test may be skipped while CI is set)"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return fail_a_skip((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    report = yield
    marked = any(mark.args[0] for mark in item.iter_markers("skipif"))
    return report if marked else fail_a_skip(report)
