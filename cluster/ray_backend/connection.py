"""Starting or joining a Ray cluster, from inside the driver process, and watching it."""

import logging
import os
import re
import socket
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from cluster.ray_backend.driver_main import Channel
from cluster.ray_backend.pickled import Pickled
from cluster.run.settings import parse_seconds
from cluster.run.versions import code_identity
from operators.registry import is_compiled, warm_up
from problems.errors import RunError

OBJECT_STORE_BYTES = 400 * 2**20  # Ray would take 30% of the memory.
CONNECT_SECONDS = 25.0
SILENCE_SECONDS = 8.0  # After which the head counts as lost.


class Cluster:
    """A connection to Ray. `cores` follows the nodes as they come and go."""

    def __init__(self, channel: Channel, address: str | None, cores: int | None) -> None:
        self.channel, self.address = channel, address
        if address is None:
            _start(cores, str(channel.folder))
        else:
            _join(address)
        self.cores = _count_cores()
        if address is not None:
            self._check_cores(cores)
            self._check_nodes()
        self.heard_at = time.monotonic()
        for work in (self._listen, self._watch):
            threading.Thread(target=work, daemon=True).start()

    def compile(self, problems: Pickled, announce: Callable[[], None]) -> float:
        """Have each node compile the kernels that it lacks for some problems. Return the seconds that this took."""
        if self.address is None or all(self._on_each_node(_are_compiled, problems).values()):
            return 0.0
        announce()
        began = time.monotonic()
        self._on_each_node(_warm_up, problems, patient=True)
        return time.monotonic() - began

    def _check_cores(self, wanted: int | None) -> None:
        free = int(ray.available_resources().get("CPU", 0))
        if free < (wanted or 1):
            cure = "Add nodes, or ask for fewer with --cores" if free else "Add nodes"
            raise RunError(
                f"Too few cores: the run needs {wanted or 1}, and the cluster at {self.address} has {free} free "
                f"of {self.cores}. {cure}."
            )

    def _check_nodes(self) -> None:
        def identify() -> str | None:  # Nested, so that it travels whole to a node that cannot import it.
            try:
                from cluster.run.versions import code_identity
            except ImportError:
                return None
            return code_identity()

        for node, theirs in self._on_each_node(identify).items():
            if theirs is None:
                raise RunError(f"Skerry is not installed on node {node}. Install it in the Python that runs Ray there.")
            if theirs != code_identity():
                raise RunError(
                    f"Version mismatch: node {node} has Skerry {theirs}, and this machine {code_identity()}."
                )

    def _on_each_node(self, function: Callable[..., Any], *args: Any, patient: bool = False) -> dict[str, Any]:
        task = ray.remote(num_cpus=0, max_retries=0)(function)
        calls = {
            f"{node['NodeManagerHostname']} ({node['NodeManagerAddress']}, {node['NodeID'][:6]})": task.options(
                scheduling_strategy=NodeAffinitySchedulingStrategy(node["NodeID"], soft=False)
            ).remote(*args).future()
            for node in ray.nodes()
            if node["Alive"] and node["Resources"].get("CPU")
        }  # fmt: skip
        timeout = start_seconds()
        wait(calls.values(), None if patient else timeout)
        for node, call in calls.items():
            if not call.done():
                raise RunError(f"Node {node} has not answered in {timeout:.0f} s. Can its Python start Ray workers?")
            if error := call.exception():
                raise RunError(f"Node {node} cannot take part: {getattr(error, 'cause', error)}")
        return {node: call.result() for node, call in calls.items()}

    def _listen(self) -> None:
        while True:
            self.cores, self.heard_at = _count_cores(), time.monotonic()
            time.sleep(1)

    def _watch(self) -> None:
        """Calls to a dead head block, so another thread has to notice. It counts beats, since a laptop may sleep."""
        missed, heard_at = 0, self.heard_at
        while missed < SILENCE_SECONDS:
            time.sleep(1)
            missed, heard_at = missed + 1 if heard_at == self.heard_at else 0, self.heard_at
        self.channel.send(RunError(f"The Ray head is lost: it has not answered for {SILENCE_SECONDS:.0f} s."))


def start_seconds() -> float:
    """How long a node may take to start a Python with Skerry in it: minutes, on a cold network file system."""
    seconds = parse_seconds("SKERRY_START_TIME", os.environ.get("SKERRY_START_TIME", "5m"))
    return 1e6 if seconds == "none" else seconds


def _count_cores() -> int:
    return int(ray.cluster_resources().get("CPU", 0))


def _are_compiled(problems: Pickled) -> bool:
    return all(map(is_compiled, problems.load()))


def _warm_up(problems: Pickled) -> None:
    for problem in problems.load():
        warm_up(problem)


def _start(cores: int | None, folder: str) -> None:
    # The API server is what asks for cloud metadata. Skerry needs none of it, and starts sooner without.
    # The private HOME of `driver_environment` stops those requests too, should this private method be renamed.
    # The autoscaler and the log forwarder would only take a second or two of processor time from the search.
    for start in ("start_api_server", "start_monitor", "start_log_monitor"):
        setattr(ray._private.node.Node, start, lambda *args, **kwargs: None)
    ray.init(
        "local",
        num_cpus=cores,
        num_gpus=0,
        object_store_memory=OBJECT_STORE_BYTES,
        include_dashboard=False,
        log_to_driver=False,
        logging_level=logging.ERROR,
        _node_ip_address="127.0.0.1",
        _temp_dir=folder,
    )


def _join(address: str) -> None:
    """Connect, or say why not. Ray itself would retry for minutes."""
    if address != "auto":
        host, _, port = address.rpartition(":")
        try:
            socket.create_connection((host.strip("[]"), int(port)), timeout=5).close()
        except OSError as error:
            raise RunError(f"No Ray head answers at {address}: {error.strerror or error}.") from None
    joined: Future[Any] = Future()

    def connect() -> None:
        try:
            joined.set_result(ray.init(address, log_to_driver=False, logging_level=logging.ERROR))
        except Exception as error:
            joined.set_exception(error)

    threading.Thread(target=connect, daemon=True).start()
    done = wait([joined], CONNECT_SECONDS).done
    if done and not joined.exception():
        return
    text = f"{type(joined.exception()).__name__}: {joined.exception()}" if done else ""
    if re.search("authenticat|token", text, re.IGNORECASE):
        mode = os.environ.get("RAY_AUTH_MODE", "unset")
        raise RunError(
            f"The cluster at {address} refused the token. RAY_AUTH_TOKEN and RAY_AUTH_MODE ({mode}) must be its own."
        )
    if "Version mismatch" in text:
        raise RunError(f"Ray and Python must be the same on all nodes. {text.partition(': ')[2].strip()}")
    hints = "Is it a Ray head, is this machine one of its nodes, and are the token and Ray's version the same?"
    raise RunError(f"Cannot join the cluster at {address}. {hints} {text.partition(chr(10))[0]}".strip())
