"""The report's name, and the licence that it carries."""

import pytest

import footfall as ff


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.PDF", "plan.csv"])
def test_a_name_that_promises_another_format_is_refused(town, town_result, tmp_path, name):
    with pytest.raises(ff.InputError, match=r"web page.*Name it plan\.html"):
        town_result.write_report(tmp_path / name, town)
    assert not list(tmp_path.iterdir())


def test_leaflet_comes_with_its_whole_licence(town, town_result, tmp_path):
    town_result.write_report(tmp_path / "plan.v2", town)
    text = " ".join((tmp_path / "plan.v2").read_text(encoding="utf-8").split())
    for part in ("Vladimir Agafonkin", "Redistributions in binary form", "OF SUCH DAMAGE."):
        assert part in text
