"""A column is guessed only on good evidence, and a row is never mended in silence."""

import pandas as pd
import pytest
from input.samples import RIVALS, SITES, ZONES, assert_is_sample, findings, market, notes

import footfall as ff

NO_DEMAND = ZONES.drop(columns="demand")


@pytest.mark.parametrize(
    "name",
    [
        *("Pop %", "Population (%)", "Population (per km²)", "Population (density)", "Pop 65+"),
        *("POP65", "pop_20_24", "Population (under 18)", "Pop 0-14", "Demand (share)"),
    ],
)
def test_a_part_or_a_rate_is_never_demand(name):
    zones = NO_DEMAND.assign(**{name: [5, 6, 7, 8]})
    with pytest.raises(ff.InputError, match=r"no demand column.*not taken unasked"):
        market(zones=zones)
    assert market(zones=zones, columns={"zones.demand": name}).evaluate([]).total_demand == 26
    assert_is_sample(market(zones=zones.assign(**{"Total Population": ZONES["demand"]})))


@pytest.mark.parametrize("shares", [[0.1, 0.2, 0.3, 0.9], [10.5, 19.5, 30, 40], ["5%"] * 4])
def test_values_that_are_shares_are_not_a_population(shares):
    assert_is_sample(market(zones=NO_DEMAND.assign(pop=shares, households=ZONES["demand"])))


@pytest.mark.parametrize(
    "name",
    ["POP10", "POP100", "Population (1-1-2020)", "P1_001N", "Demand (kWh/day)", "total_popu"],
)
def test_whole_counts_are_demand(name):
    assert_is_sample(market(zones=ZONES.rename(columns={"demand": name})))


@pytest.mark.parametrize(
    "names",
    [("INTPTLAT", "INTPTLONG"), ("lat_wgs", "long_wgs"), ("@lat", "@lon"), ("GPS Lat", "GPS Lng")],
)
def test_further_names_for_coordinates(names):
    assert_is_sample(market(zones=ZONES.rename(columns={"lat": names[0], "lon": names[1]})))


def test_two_counts_of_people_that_disagree():
    zones = ZONES.rename(columns={"demand": "TOTPOP"})
    assert "demand=TOTPOP" in findings(zones=zones.assign(pop=7))[1]["ambiguous_column"].message
    assert not findings(zones=zones.assign(pop=0.9 * zones["TOTPOP"]))[1]


def test_tags_are_no_ids():
    assert_is_sample(
        market(
            zones=ZONES.rename(columns={"id": "GEOID"}).assign(zone="urban")[
                ["zone", "GEOID", "demand", "lat", "lon"]
            ]
        )
    )
    osm = SITES.drop(columns="id").assign(shop=["supermarket", "kiosk", "mall"], osm_id=[7, 8, 9])
    assert market(sites=osm.assign(name=["Aldi", "Aldi", None])).site_ids == ("7", "8", "9")
    assert market(sites=osm.assign(name=list("abc"))).site_ids == ("a", "b", "c")
    zones = ZONES.drop(columns="id").assign(city="Daventry")
    assert len(market(zones=zones).zone_ids) == 4
    with pytest.raises(ff.InputError, match="'Daventry' repeats"):
        market(zones=pd.concat([zones, zones]))


def test_competitors_need_no_ids_of_their_own():
    for names, ids in (
        (["Aldi"] * 2, ("Aldi", "Aldi (2)")),
        (["Aldi", None], ("Aldi", "unnamed (1)")),
    ):
        found = market(competitors=RIVALS.assign(id=names))
        assert_is_sample(found)
        assert found._data.places.competitor_ids == ids


def test_the_status_of_a_competitor():
    rivals = pd.concat([RIVALS, SITES[:1].assign(id="R3")], ignore_index=True)
    found = market(competitors=rivals.assign(status=["open", None, "Excluded"]))
    assert_is_sample(found)
    assert "index 2: excluded" in notes(found, "competitors")
    _, doubts = findings(competitors=rivals.assign(status=["open", "", "Closed"]))
    assert "index 2, column 'status'" in doubts["competitor_status"].message


def test_unused_columns_are_listed():
    readings = market(zones=ZONES.assign(income=1, Remarks=""))._data.origin.readings
    assert readings["zones"].unused_columns == ("income", "Remarks")
    assert readings["sites"].unused_columns == ()
    sized = SITES.rename(columns={"attractiveness": "floor_area_sqm"})
    assert "attractiveness=floor_area_sqm" in findings(sites=sized)[1]["unused_column"].message


def test_a_value_for_no_data(saved):
    path = saved(ZONES.replace(0, -666666666).to_csv(index=False))
    with pytest.raises(ff.InputError, match=r"row 5.*--no-data"):
        market(zones=path)
    found = market(zones=path, no_data=-666666666)
    assert_is_sample(found)
    assert "row 5: no data" in notes(found, "zones")
    sites = SITES.assign(group=["-", "<NA>", "NA"])
    assert market(sites=sites, no_data="-")._data.site_table.groups == (None, None, "NA")


def test_short_rows(saved):
    top = "id,lat,lon,demand,{}\na,52.35,-1.04,5,{}\nb,52.36,-1.05,6\n"
    with pytest.raises(ff.InputError, match="row 3 is short: it has 4 cells and the header 5"):
        market(zones=saved(top.format("income", 31000)))
    found, doubts = findings(zones=saved(top.format("remarks", "new")))
    assert "row 3 is short" in doubts["short_row"].message
    assert found.evaluate([]).total_demand == 11
    assert not findings(zones=saved(top.format("income", 31000).replace(",6", ",6,")))[1]


def test_quotation_marks_may_span_lines_but_not_rows(saved):
    rows = ["id,demand,lat,lon", '"a,1,52.35,-1.04', "b,1,52.34,-1.05", 'c",1,52.36,-1.03']
    with pytest.raises(ff.InputError, match=r"row 2: a quotation mark .* swallows 2 whole rows"):
        market(zones=saved("\n".join(rows)))
    address = ZONES.assign(address="1 High St, Flat 2\nDaventry, England")
    assert_is_sample(market(zones=saved(address.to_csv(index=False))))


@pytest.mark.parametrize("delimiter", [";", ","])
def test_thousands_points_beside_decimal_points(saved, delimiter):
    def zones(*demands):
        return saved(ZONES.assign(demand=demands).to_csv(index=False, sep=delimiter))

    with pytest.raises(ff.InputError, match=r"'1.200' may mean 1.2 or 1200.*--decimal ,"):
        market(zones=zones("1.200", "850", "2.431", "640"))
    for mark, total in ((",", 5121), (".", 1493.631)):
        found = market(zones=zones("1.200", "850", "2.431", "640"), decimal=mark)
        assert found.evaluate([]).total_demand == pytest.approx(total)
    assert "thousands" in findings(zones=zones("1.201", "850", "2.431", "640"))[1]
    assert not findings(zones=zones("1.201", "850.5", "2.431", "640"))[1]
    with pytest.raises(ff.InputError, match=r"'1.000' may mean 1 or 1000"):
        market(zones=zones("1.000", "850", "2.000", "640"))


def test_thousands_that_another_program_took_for_fractions():
    assert "thousands" in findings(zones=NO_DEMAND.assign(population=[1.2, 850, 2.431, 640]))[1]
    assert not findings(zones=NO_DEMAND.assign(population=[1.2, 850, 2431, 640]))[1]
