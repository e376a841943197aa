import pytest

TESTS = """
import pytest

def test_needs_a_package():
    pytest.importorskip("a_package_that_is_not_installed")

@pytest.mark.skipif(True, reason="for another system")
def test_of_another_system():
    pass
"""


@pytest.mark.parametrize(
    ("ci", "outcomes"), [("", {"skipped": 3}), ("true", {"skipped": 1, "failed": 1, "errors": 1})]
)
def test_a_missing_package_fails_under_ci(pytester, monkeypatch, ci, outcomes):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.makepyfile(test_some=TESTS, test_all="import pytest; pytest.importorskip('not_here')")
    run = pytester.runpytest("-p", "no_skips", "--continue-on-collection-errors")
    run.assert_outcomes(**outcomes)
