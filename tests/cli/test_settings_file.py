"""`--config`, and the settings file that `--out` writes."""

import shutil
import tomllib
from pathlib import Path

import pytest
from input.samples import TOWN

STORED = Path(__file__).parents[1] / "stored" / "settings-1.toml"
SHARED = "zones = 'zones.csv'\nsites = 'sites.csv'\ncompetitors = 'competitors.csv'\nbeta = 0.8\n"


@pytest.fixture
def settings(tmp_path):
    """Writes a settings file beside a copy of the town, which is not the current folder."""
    folder = shutil.copytree(TOWN, tmp_path / "my town")

    def write(more="", encoding="utf-8", shared=SHARED):
        (folder / "footfall.toml").write_text(shared + more, encoding)
        return f"--config={folder / 'footfall.toml'}"

    return write


def answer(finished):
    return finished.json["sites"], finished.json["objective"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_file_stands_for_flags_and_flags_override_it(footfall, town, settings, encoding):
    config = settings("max_sites = 2\njson = true", encoding)
    for flags in ([], ["--max-sites=3"], ["--beta", "0.3"]):
        typed = footfall("solve", *town, "--max-sites=2", "--json", *flags)
        assert answer(footfall("solve", config, *flags)) == answer(typed)


def test_one_file_serves_every_command(footfall, settings):
    config = settings("max-sites = 2\nbetas = [0.4, 0.8]\n[sweep]\nmax-sites = 1")
    assert len(footfall("solve", config, "--json").json["sites"]) == 2
    assert footfall("check", config).status == 0
    assert footfall("evaluate", config).status == 0
    swept = footfall("sweep", config)
    assert swept.status == 0, swept.err
    assert "0.4" in swept.out


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("max-site = 2", "unknown key 'max-site'. The nearest is 'max-sites'"),
        ("[solve]\nbetas = [1]", "under [solve], has the unknown key 'betas'"),
        ("max-sites = 2\nmax_sites = 3", "max-sites twice"),
        ("max-sites = ", "not valid TOML"),
        ("max-sites = [1, 2]", "has 2 values"),
        ("json = 'yes'", "true or false"),
        ("format-version = 2", "Upgrade footfall"),
    ],
)
def test_a_fault_is_named_with_the_file(footfall, settings, text, words):
    finished = footfall("solve", settings(text))
    assert finished.status == 2
    assert words in finished.err
    assert "footfall.toml" in finished.err


@pytest.mark.parametrize(
    "flags",
    [
        "solve --max-sites 3 --gap 1% --min-spacing 1 --expansion exponential:1,0.4",
        "solve --max-sites 2 --segment walk share=0.3 beta=2 --segment drive share=0.7",
        "solve --target-share 20% --outside-utility=-2",
        "sweep --max-sites 2",
    ],
)
def test_the_written_file_repeats_the_run(footfall, town, tmp_path, flags):
    command, *rest = flags.split()
    out = tmp_path / "out"
    assert footfall(command, *town, *rest, "--out", out).status == 0
    written = {path.name: path.read_bytes() for path in out.glob("*.*")}
    table = out / ("sites.csv" if command == "solve" else "site_frequency.csv")
    table.write_text("outdated")
    again = footfall(command, "--config", out / "footfall.toml")
    assert again.status == 0, again.err
    assert table.read_bytes() == written[table.name]
    settings = (out / "footfall.toml").read_text()
    assert tomllib.loads(settings) == tomllib.loads(written["footfall.toml"].decode())


def test_a_users_own_settings_file_is_not_replaced(footfall, town, tmp_path):
    (tmp_path / "footfall.toml").write_text("max-sites = 1 # mine")
    config = tmp_path / "footfall.toml"
    assert footfall("solve", *town, "--config", config, "--out", tmp_path).status == 0
    assert config.read_text() == "max-sites = 1 # mine"
    assert (tmp_path / "footfall-result.toml").exists()


def test_a_file_of_version_1_still_opens(footfall, town, settings):
    typed = "--max-sites 3 --gap 0 --min-spacing 1 --segment walk share=0.3 beta=2 --segment drive"
    expected = footfall("solve", *town, *typed.split(), "share=0.7", "--json")
    config = settings(shared=STORED.read_text())
    assert answer(footfall("solve", config, "--json")) == answer(expected)
