"""Every request here goes to the server that the test itself started on loopback."""

import json
import signal
import socket
import subprocess
import sys
import urllib.request
from urllib.parse import urlsplit

import psutil
import pytest
from explore.serving import TOWN_FLAGS, Served

from footfall.cli import main

OPEN = json.dumps({"action": "open", "site": "Corn Exchange"})
PAGES = ["", "state", "progress", "export/current/settings"]


@pytest.fixture(scope="module")
def server():
    """No request of these tests may change it."""
    served = Served(TOWN_FLAGS)
    before = served.state()
    yield served
    after = served.state()
    served.close()
    assert after == before


@pytest.mark.parametrize("page", [*PAGES, "do"])
def test_a_request_needs_the_secret(server, page):
    secret = server.path.strip("/")
    assert len(secret) >= 32
    for start in ("/", "/wrong/", f"/{secret[:-1]}/", f"/{secret}x/", f"/x/{secret}/", "/%C3%A9/"):
        method, body = ("POST", OPEN) if page == "do" else ("GET", None)
        response = server.request(method, start + page, body, {"Content-Type": "application/json"})
        assert response.status == 403
        assert b"secret" in response.content
        assert secret.encode() not in response.content


def test_each_server_has_its_own_secret(server, town):
    assert town.request("GET", server.path).status == 403


@pytest.mark.parametrize("page", PAGES)
def test_only_its_own_host_is_served(server, page):
    port = server.port
    for host in ("example.invalid", f"example.invalid:{port}", f"localhost.invalid:{port}", ""):
        response = server.request("GET", server.path + page, headers={"Host": host})
        assert (response.status, b"Host" in response.content) == (403, True)
    for host, status in ((f"localhost:{port}", 200), (f"localhost:{port + 1}", 403)):
        assert server.request("GET", server.path + page, headers={"Host": host}).status == status


def test_only_its_own_origin_is_served(server):
    own = f"http://127.0.0.1:{server.port}"
    for origin in ("http://example.invalid", "null", own + "0", own.replace("http", "https"), ""):
        response = server.post(OPEN, Origin=origin)
        assert (response.status, b"Origin" in response.content) == (403, True)
        assert server.request("GET", server.path, headers={"Origin": origin}).status == 403
    response = server.request("GET", server.path + "state", headers={"Origin": own})
    assert response.status == 200
    assert response.getheader("Access-Control-Allow-Origin") is None


def test_the_page_may_load_nothing_and_cannot_be_framed(server):
    response = server.request("GET", server.path)
    policy = response.getheader("Content-Security-Policy").split("; ")
    assert {"default-src 'none'", "connect-src 'self'", "frame-ancestors 'none'"} <= set(policy)
    assert response.getheader("Referrer-Policy") == "strict-origin"
    assert response.getheader("Cache-Control") == "no-store"


@pytest.mark.parametrize(
    "page",
    ["explore.js", "zones.csv", "../pyproject.toml", "export/current/zones.csv", "export/7/report"],
)
def test_no_path_names_a_file(server, page):
    response = server.request("GET", server.path + page)
    assert (response.status, b"export" in response.content) == (404, True)


def test_a_change_needs_a_post_of_json(server):
    assert server.request("GET", server.path + "do").status == 405
    assert server.post(OPEN, **{"Content-Type": "text/plain"}).status == 415


def test_an_oversized_request_is_refused_with_or_without_a_length(server):
    body = OPEN.encode() + b" " * 20_000
    for sent in (body, iter([body[:10_000], body[10_000:]])):
        response = server.post(sent)
        assert (response.status, b"16,384 bytes" in response.content) == (413, True)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"", "not JSON"),
        (b"\xff\xfe\xfd", "not JSON"),
        (b"[" * 16_000, "not JSON"),
        (b"[]", "needs an action"),
        ({"action": ["open"]}, "needs an action"),
        ({"action": "apply"}, "needs an action"),
        ({"action": "open"}, "takes site"),
        ({"action": "undo", "file": "plan.html"}, "takes nothing more"),
        ({"action": "open", "site": 3}, "site must be text"),
        ({"action": "open", "site": None}, "site must be text"),
        ({"action": "open", "site": "Nowhere \ud800"}, "does not have"),
        ({"action": "select", "site": "Nowhere"}, "does not have"),
        ({"action": "swap", "site": "Corn Exchange", "instead_of": "Nowhere"}, "exchange needs"),
        ({"action": "add_site", "point": [1]}, "two numbers"),
        ({"action": "add_site", "point": ["1", 2]}, "two numbers"),
        ({"action": "add_site", "point": [float("nan"), 52]}, "two numbers"),
        ({"action": "add_rival", "point": [10**400, 52]}, "two numbers"),
        ({"action": "add_rival", "point": [0, 91]}, "latitude"),
        ({"action": "remove_place", "place": "Corn Exchange"}, "was added"),
        ({"action": "limit", "max_sites": -1}, "whole number"),
        ({"action": "limit", "max_sites": True}, "whole number"),
        ({"action": "find", "keep_open": False}, "how many new sites"),
        ({"action": "keep", "name": " "}, "a name"),
        ({"action": "keep", "name": "x" * 61}, "at most 60"),
        ({"action": "keep", "name": "two\r\nlines"}, "one line"),
        ({"action": "load", "plan": 1}, "No plan is kept"),
        ({"action": "runner_up", "rank": 2}, "no runner-up"),
        ({"action": "undo"}, "nothing to undo"),
        ({"action": "accept"}, "No search"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_a_bad_request_is_told_why(server, body, words):
    response = server.post(body if isinstance(body, bytes) else json.dumps(body))
    assert response.status == 400
    assert words in response.content.decode()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
def test_the_command_prints_its_address_listens_on_loopback_and_ends_on_ctrl_c(
    slow_flags, monkeypatch
):
    # A browser that only says what it was given.
    monkeypatch.setenv("BROWSER", "echo opened %s")
    command = [sys.executable, "-m", "footfall", "explore", "--threads=1"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, *slow_flags], **pipes) as process:
        try:
            url = process.stdout.readline().strip()
            assert process.stdout.readline().split() == ["opened", url]
            sockets = psutil.Process(process.pid).net_connections()
            listening = [tuple(own.laddr) for own in sockets if own.status == "LISTEN"]
            assert listening == [("127.0.0.1", urlsplit(url).port)]
            body = json.dumps({"action": "find", "keep_open": False}).encode()
            request = urllib.request.Request(url + "do", body, {"Content-Type": "application/json"})
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as got:
                assert json.load(got)["search"]["running"]
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=120)
        finally:
            process.kill()
    assert (process.returncode, out) == (0, "")
    assert "Traceback" not in err
    assert urlsplit(url).path not in err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--openings", "1", "2"], "takes no --openings"),
        (["--rival-sites=2"], "takes no --rival-sites"),
        (["--port=70000"], "--port must be"),
        (["--target-share=40%", "--margin=1"], "takes no --margin"),
        (["--method=greedy", "--backend=cbc"], "builds no MILP"),
        (["--open=Corn Exchange", "--excluded=Corn Exchange"], "both open"),
        (["--close=Corn Exchange"], "not an existing site"),
    ],
)
def test_flags_that_cannot_hold_are_refused_by_name(capfd, flags, words):
    assert main(["explore", "--no-browser", *TOWN_FLAGS, *flags]) == 2
    out, err = capfd.readouterr()
    assert (out, words in err) == ("", True)


def test_a_port_in_use_is_named(capfd):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["explore", "--no-browser", *TOWN_FLAGS, f"--port={port}"]) == 2
    assert f"Cannot listen on port {port}" in capfd.readouterr().err
