"""A server of the tests' own on loopback, and what `evaluate` says of the same plans."""

import http.client
import json
import threading
import time
from urllib.parse import urlsplit

import pandas as pd
import pytest
from input.samples import TOWN

import footfall as ff

TABLES = {name: TOWN / f"{name}.csv" for name in ("zones", "sites", "competitors")}
TOWN_FLAGS = [*(f"--{name}={path}" for name, path in TABLES.items()), "--beta=0.5"]


class RefusedError(Exception):
    pass


class Served:
    """`footfall explore` on a thread of this process."""

    def __init__(self, flags):
        from footfall._explore.server import Server, listen
        from footfall._explore.session import Session
        from footfall.cli import _parsers
        from footfall.cli.explore import meeting_from_args
        from footfall.cli.settings_file import with_settings

        parser, commands = _parsers()
        words = with_settings(["explore", "--threads=1", *map(str, flags)], commands)
        self.session = Session(meeting_from_args(parser.parse_args(words)))
        self._server = Server(self.session, listen(0))
        self.url = self._server.url
        self.port, self.path = urlsplit(self.url).port, urlsplit(self.url).path
        self._thread = threading.Thread(target=self._server.run)
        self._thread.start()

    def close(self):
        self._server.close()
        self._thread.join()

    def request(self, method, path, body=None, headers=None):
        """The response, with its `content`. Whatever the headers say, it goes to this server."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            response.content = response.read()
            return response
        finally:
            connection.close()

    def post(self, body, **headers):
        headers = {"Content-Type": "application/json", **headers}
        return self.request("POST", self.path + "do", body, headers)

    def get(self, path):
        response = self.request("GET", self.path + path)
        assert response.status == 200, response.content
        return response.content

    def state(self):
        return json.loads(self.get("state"))

    def do(self, action, **arguments):
        response = self.post(json.dumps({"action": action, **arguments}))
        if response.status == 400:
            raise RefusedError(response.content.decode())
        assert response.status == 200, response.content
        return json.loads(response.content)

    def until(self, holds):
        """The first progress of the search that passes the test."""
        while not holds(progress := json.loads(self.get("progress"))):
            time.sleep(0.02)
        return progress

    def find(self, *, keep_open=False):
        self.do("find", keep_open=keep_open)
        self.session.search.wait()
        return self.state()


def rows(*places):
    """A table of added places."""
    return pd.DataFrame(list(places))


def town_market(sites=None, rivals=None, **options):
    """From the town's files, and any more rows."""
    tables = {name: [path] for name, path in TABLES.items()}
    for name, more in (("sites", sites), ("competitors", rivals)):
        tables[name] += [] if more is None else [more]
    return ff.Market.from_tables(**tables, **{"beta": 0.5} | options)


def assert_same(state, plan):
    """A state of the page, and an `Evaluation`."""
    assert (tuple(state["sites"]), tuple(state["closed"])) == (plan.sites, plan.closed)
    assert state["objective"] == pytest.approx(plan.objective, rel=1e-11)
    captured = {site: demand.captured for site, demand in plan.site_demand.items()}
    assert state["captured"] == pytest.approx(captured, rel=1e-11)
