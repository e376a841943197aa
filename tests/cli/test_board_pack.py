"""The command's flags for the board pack: `--rival-opens`, `--excel`, names and units."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from input.samples import TOWN
from output.chain import chain_tables

import footfall as ff

ALDI = "id,name,lat,lon,attractiveness\nA1,Aldi North,52.36,-1.05,1500\n"


@pytest.fixture
def aldi(tmp_path):
    (tmp_path / "aldi.csv").write_text(ALDI)
    return tmp_path / "aldi.csv"


def captured(document):
    return {row["id"]: row["captured"] for row in document["site_demand"]}


@pytest.mark.parametrize("plan", [[], ["--open", "Chapel Row", "--close", "Orchard Way"]])
@pytest.mark.parametrize("model", [[], ["--nest-scale=0.5", "--margin=0.05"]])
def test_a_new_rival_counts_after_and_not_before(footfall, town, aldi, plan, model):
    flags = ["evaluate", *town, *plan, *model, "--json"]
    without, within = footfall(*flags).json, footfall(*flags, "--competitors", aldi).json
    found = footfall(*flags, "--rival-opens", aldi).json
    assert found["before"] == without["before"] != within["before"]
    assert captured(found) == pytest.approx(captured(within))
    for row in found["site_demand"]:
        lost = captured(without)[row["id"]] - captured(within)[row["id"]]
        assert row["lost_to_new_rivals"] == pytest.approx(lost)
    assert found["new_rivals"]["names"] == ["Aldi North"]
    loss = without["objective"] - within["objective"]
    assert found["new_rivals"]["objective_loss"] == pytest.approx(loss)
    for closure, unopposed in zip(found["closures"], without["closures"], strict=True):
        for flows in (closure, closure["own_customers"]):
            ours = sum(row["demand"] for row in flows["to_own_sites"])
            assert ours + flows["to_competitors"] == pytest.approx(unopposed["captured"])


def test_its_cost_is_told_in_the_terminal_and_in_every_file(footfall, town, aldi, tmp_path):
    files = [f"--out={tmp_path}/plan", f"--report={tmp_path}/a.html", f"--excel={tmp_path}/a.xlsx"]
    done = footfall("evaluate", *town, "--rival-opens", aldi, "--unit=visits", *files)
    lost = pd.read_csv(tmp_path / "plan/sites.csv")["lost_to_new_rivals"].sum()
    sentence = f"We lose {lost:,.0f} visits to the new rival Aldi North (A1)."
    assert done.out.startswith(sentence)
    assert sentence in (tmp_path / "a.html").read_text(encoding="utf-8")
    decision = pd.read_excel(tmp_path / "a.xlsx", header=None)[0]
    assert (decision[0], sentence in decision[1]) == ("What 1 new rival would cost us", True)
    assert footfall("evaluate", "--config", tmp_path / "plan/footfall.toml").out == done.out
    footfall("evaluate", *town, "--out", tmp_path / "today")
    assert "new rivals open" in footfall("compare", tmp_path / "today", tmp_path / "plan").out


def test_a_file_that_adds_nothing_or_repeats_todays_is_refused(footfall, town, aldi):
    flags = ["evaluate", *town, "--rival-opens"]
    for path in (TOWN / "competitors.csv", aldi):
        aldi.write_text((TOWN / "competitors.csv").read_text() + "New,52.36,-1.05,1500\n")
        done = footfall(*flags, path)
        assert (done.status, done.out) == (2, "")
    assert "count twice" in done.err
    aldi.write_text("id,lat,lon,attractiveness,status\nA,52.36,-1.05,1500,closed\n")
    assert "adds no competitor" in footfall(*flags, aldi).err


def test_a_doubt_about_the_new_rivals_reaches_the_report(footfall, town, aldi, tmp_path):
    aldi.write_text(ALDI.replace("52.36,-1.05", "-1.05,52.36"))
    footfall("evaluate", *town, "--rival-opens", aldi, "--report", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "they look swapped" in page
    assert str(tmp_path) not in page


def test_in_python_the_new_rivals_come_as_a_second_market(pair):
    def market(demand, rivals):
        ids = {"zone_ids": pair.zone_ids, "site_ids": pair.site_ids, "existing": ["old"]}
        return ff.Market(demand, np.log([[1, 2, 1], [1, 1, 1]]), np.log(rivals), **ids)

    plan = pair.evaluate(["new"], rival_opens=market([100, 60], [2, 2]))
    assert plan.captured_demand == pytest.approx(100 * 3 / 5 + 30)
    table = pickle.loads(pickle.dumps(plan)).site_table()
    assert list(table["lost_to_new_rivals"]) == pytest.approx([25 - 20, 50 - 40])
    flows = plan.flow_table(pair).set_index("kind")["demand"]
    assert flows["new competitors"] == pytest.approx(40 / 3)
    for other, words in (
        ("aldi.csv", "must be a Market"),
        (market([100, 61], [2, 2]), "in more than its competitors"),
        (market([100, 60], [2, 1]), "attract zone 'north' less than today"),
    ):
        with pytest.raises(ff.InputError, match=words):
            pair.evaluate([], rival_opens=other)


def test_a_long_chain_prints_names_and_decisions_and_folds_the_rest(footfall, tmp_path):
    flags = ["--beta=0.5", "--max-sites=3", "--closable=all", "--min-closures=1", "--threads=1"]
    for name, table in zip(("zones", "sites", "competitors"), chain_tables(), strict=True):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
        flags += [f"--{name}", tmp_path / f"{name}.csv"]
    text = footfall("solve", *flags, "--unit=$", "--out", tmp_path / "plan").out
    document = json.loads((tmp_path / "plan/result.json").read_bytes())
    names = chain_tables()[1].set_index("id")["name"]
    for site in (*document["sites"], *document["closed"]):
        assert f"{names[site]} ({site})" in text
    assert f"${document['captured_demand']:,.0f}" in text
    assert "and 29 more: together" in text
    assert len(text.splitlines()) < 40
    assert max(map(len, text.splitlines())) <= 140
    swept = footfall("sweep", *flags[:2], *flags[4:], "--min-sites=3").out
    assert f"{names[document['sites'][0]]} ({document['sites'][0]})" in swept
    layers = {
        name: json.loads((tmp_path / f"plan/{name}.geojson").read_bytes())["features"][0]
        for name in ("sites", "zones", "white_space")
    }
    assert layers["zones"]["properties"]["population"] == chain_tables()[0]["population"][0]
    for name in ("sites", "white_space"):
        own = layers[name]["properties"]
        assert (own["name"], own["postcode"]) == (names[own["id"]], f"{int(own['id']) - 2600:05}")


@pytest.mark.parametrize(
    ("flag", "words"),
    [("--excel=plan.csv", "plan.xlsx"), ("--no-briefs", "Add --report"), ("--unit= ", "--unit")],
)
def test_a_faulty_flag_is_refused_before_the_solve(footfall, town, flag, words):
    done = footfall("solve", *town, "--max-sites=1", flag)
    assert (done.status, done.out, words in done.err) == (2, "", True)
