import socket
import time
from pathlib import Path

import pytest

import skerry as api
from operators.registry import warm_up
from tests.command import log, refused, skerry, wait_for
from tests.network import Network

pytestmark = pytest.mark.slow


@pytest.fixture
def network():
    warm_up(api.read("ta41"))
    network = Network()
    yield network
    network.close()


def failure(*arguments, **options):
    """The message of a run that must fail soon and clearly."""
    began = time.monotonic()
    message = skerry("solve", "ta41", *arguments, code=1, **options).stderr
    assert time.monotonic() - began < 30
    assert "Traceback" not in message
    return message


def test_a_wrong_address():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert "No Ray head answers" in failure(f"--address=127.0.0.1:{closed.getsockname()[1]}")
    assert "HOST:PORT" in refused("solve", "ta41", "--address=ray://head")


def test_workers_join_and_one_is_cut_off_and_comes_back(network, launch):
    def nodes(since=0):
        return {(row["island"], row["node"]) for row in log("run", "epochs") if row["seconds"] > since}

    address = f"--address={network.address}"
    network.add_node(cores=0)
    network.add_node(cores=1)
    run = launch(
        "solve", "ta41", address, "--time=none", "--json", "--out=run", prefix=network.inside(0), env=network.env
    )
    assert wait_for(nodes) == {(0, "node1")}
    network.add_node(cores=1)
    wait_for(lambda: {(0, "node2"), (1, "node2")} & nodes())
    network.cut_off(2)
    loss = wait_for(lambda: [row for row in log("run", "events") if row["kind"] == "loss"])[0]
    wait_for(lambda: nodes(since=loss["seconds"]) == {(0, "node1"), (1, "node1")})
    network.reconnect(2)
    wait_for(lambda: {(0, "node2"), (1, "node2")} & nodes(since=loss["seconds"]))
    api.stop("run")
    assert run.finish()["objective"] == min(row["objective"] for row in log("run", "epochs"))


def test_what_is_wrong_with_a_cluster_is_named(network):
    def attempt(*arguments, **env):
        return failure(f"--address={network.address}", *arguments, prefix=network.inside(0), env=network.env | env)

    def customize(name, code):
        Path(name).mkdir()
        Path(name, "sitecustomize.py").write_text(code)
        return str(Path(name).absolute())

    network.add_node(cores=1, PYTHONPATH=customize("bare", "import sys; sys.modules['cluster'] = None"))
    assert "refused the token" in attempt(RAY_AUTH_TOKEN="0" * 32)
    assert "needs 4, and the cluster at 10.77.0.1:6379 has 1 free" in attempt("--cores=4")
    assert "Skerry is not installed on node node0" in attempt()
    older = "import sys\nif 'skerry-driver' in sys.orig_argv:\n    import ray; ray.__version__ = '2.0.0'"
    assert "Version mismatch" in attempt(PYTHONPATH=customize("older", older))
