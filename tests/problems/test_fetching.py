"""Fetching a made-up set from a folder, and from a server on loopback."""

import hashlib
import socket
import threading
import time
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import skerry
from problems.best_known import best_known
from problems.public import catalogue as listing
from problems.public import fetching
from problems.public.catalogue import SETS, catalogue
from skerry.campaigns.file import read_campaign
from tests.command import ROOT, shared

FILES = {"ft06": b"2 2\n0 3 1 2\n1 1 0 4\n", "ft10": b"1 2\n0 3 1 2\n"}


@pytest.fixture(autouse=True)
def _an_empty_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(listing, "cache_home", lambda: tmp_path / "cache")


@pytest.fixture
def mirror(monkeypatch):
    """A folder laid out as GitHub serves it. The job shops are cut down to its two files."""
    for name, instance in list(catalogue().items()):
        if name in FILES:
            (path := Path("mirror", instance.repository, instance.commit, instance.path)).parent.mkdir(
                parents=True, exist_ok=True
            )
            path.write_bytes(FILES[name])
            monkeypatch.setitem(catalogue(), name, instance._replace(sha256=hashlib.sha256(FILES[name]).hexdigest()))
        elif instance.set == "jobshop":
            monkeypatch.delitem(catalogue(), name)
    return Path("mirror").resolve()


@pytest.fixture
def faults():
    """What the server does to the next requests, in place of answering them."""
    return []


@pytest.fixture
def address(mirror, faults, monkeypatch):
    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            match faults.pop(0) if faults else None:
                case None:
                    super().do_GET()
                case "stall":
                    time.sleep(0.6)
                case "hang up":
                    self.connection.shutdown(socket.SHUT_RDWR)
                case status:
                    self.send_error(status)

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(fetching, "PAUSES", (0.01,) * 3)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=mirror)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_an_unfetched_name_says_which_set_to_fetch():
    with pytest.raises(skerry.InputError, match="skerry fetch flexible"):
        skerry.read("mk01")


def test_a_fetched_set_is_known_by_name_and_to_campaigns(address):
    skerry.fetch("jobshop", address)
    assert skerry.read("ft06").size == 4
    Path("study.toml").write_text('instances = ["ft*"]\ntime = 1')
    cells, _ = read_campaign(Path("study.toml"))
    assert [(cell.instance, cell.best_known) for cell in cells] == [("ft06", 55), ("ft10", 930)]


def test_a_namesake_gets_no_best_known_value(mirror):
    skerry.fetch("jobshop", mirror)
    assert best_known(skerry.read("ft06")) == 55
    assert best_known(skerry.JobShop([[(0, 1)]], name="ft06")) is None


def test_a_changed_file_is_not_kept_and_a_missing_one_is_named(mirror, address):
    (file,) = mirror.rglob("ft10.txt")
    file.write_bytes(b"1 1\n0 1\n")
    with pytest.raises(skerry.RunError, match=r"ft10 .* checksum"):
        skerry.fetch("jobshop", address)
    file.unlink()
    with pytest.raises(skerry.RunError, match="lacks 1 of the 2 files of jobshop: ft10"):
        skerry.fetch("jobshop", address)
    assert [path.name for path in Path("cache/instances/jobshop").iterdir()] == ["ft06.txt"]


def test_a_fault_that_may_pass_is_tried_again(address, faults, monkeypatch):
    monkeypatch.setattr(fetching, "TIMEOUT_SECONDS", 0.5)
    faults += [429, "stall", "hang up", None, 503]
    assert sorted(file.name for file in skerry.fetch("jobshop", address).iterdir()) == ["ft06.txt", "ft10.txt"]
    assert not faults


@pytest.mark.parametrize(
    ("fault", "tries", "cause"), [(429, 4, "answers 429"), (403, 1, "answers 403"), ("hang up", 4, "breaks the conn")]
)
def test_a_fault_that_stays_is_named(address, faults, fault, tries, cause):
    faults += [fault] * 9
    with pytest.raises(skerry.RunError, match=cause):
        skerry.fetch("jobshop", address)
    assert len(faults) == 9 - tries


def test_a_proxy_or_a_secure_connection_that_fails_is_named(address, monkeypatch):
    with pytest.raises(skerry.RunError, match="secure connection fails"):
        skerry.fetch("jobshop", address.replace("http:", "https:"))
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        nowhere = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(skerry.RunError, match=r"no connection .*refused"):
            skerry.fetch("jobshop", nowhere)
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("http_proxy", nowhere)
        with pytest.raises(skerry.RunError, match="the proxy fails"):
            skerry.fetch("jobshop", address)


@pytest.mark.slow
def test_the_public_files_have_their_checksums_and_the_example_campaigns_then_read():
    for name in SETS:
        skerry.fetch(name, shared(""))
    for name, runs in {"ft20": 30, "slenp": 86, "solomon": 56, "issa_routing": 112}.items():
        cells, seeds = read_campaign(ROOT / f"examples/campaigns/{name}.toml")
        assert len(cells) * len(seeds) == runs
        assert all(cell.best_known for cell in cells) == (name in ("ft20", "slenp"))
