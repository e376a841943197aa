import runpy

from input.samples import TOWN


def test_the_generator_writes_the_committed_town(tmp_path):
    runpy.run_path(str(TOWN / "generate.py"))["main"](tmp_path)
    for name in ("zones.csv", "sites.csv", "competitors.csv"):
        assert (tmp_path / name).read_text() == (TOWN / name).read_text()
