"""The job that a driver process does for a campaign: one Ray task for each run."""

import time
from collections import Counter, deque
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

import ray

from cluster.campaigns.cell import seeded
from cluster.campaigns.trial import loss, run_trial
from cluster.campaigns.workload import Finished, Workload
from cluster.ray_backend.connection import Cluster
from cluster.ray_backend.driver_main import Channel
from cluster.ray_backend.pickled import Pickled
from cluster.ray_backend.signals import COMPILING, Ready
from operators.registry import warm_up_problems
from problems.errors import RunError

PAUSES = 2.0, 15.0  # Seconds before each further try of a lost run. What killed its worker may take a while to pass.


@ray.remote(max_retries=0)
def trial(plan: Pickled, seed: int) -> dict[str, Any]:
    return run_trial(seeded(plan.load(), seed))


def run(channel: Channel, pickled: Pickled) -> None:
    workload = Workload(*pickled.peek())
    cluster = Cluster(channel, workload.address, workload.cores)
    largest = max(node["Resources"].get("CPU", 0) for node in ray.nodes() if node["Alive"])
    if workload.widest > largest:
        raise RunError(f"Too few cores: a run needs {workload.widest} on one node, and the largest has {largest:.0f}.")
    tiny = Pickled.of(warm_up_problems(plan.problem for plan in workload.plans.values()), pickled.surroundings)
    channel.send(Ready(cluster.compile(tiny, lambda: channel.send(COMPILING))))
    tasks = _Tasks(workload, pickled, cluster)
    while tasks.waiting or tasks.held:
        tasks.submit()
        if finished := tasks.collect():
            channel.send(finished)


class _Tasks:
    """A task reserves all cores of its run at once, so runs can neither oversubscribe a node nor deadlock."""

    def __init__(self, workload: Workload, pickled: Pickled, cluster: Cluster) -> None:
        self.workload = workload
        self.surroundings = pickled.surroundings
        self.cluster = cluster
        self.waiting = deque(workload.runs)
        self.held = 0  # Cores.
        self.sent: dict[int, Any] = {}  # Plans in Ray's object store, by cell.
        self.losses = Counter[tuple[int, int]]()
        self.paused_until = 0.0
        self.done: SimpleQueue[tuple[int, int, Future[Any]]] = SimpleQueue()

    def submit(self) -> None:
        # Ray keeps as many runs again in its queue, to start the moment that cores are free. It cannot do that under a
        # limit of ours on a shared cluster.
        plans, _, address, limit = self.workload
        room = limit if address and limit else 2 * self.cluster.cores
        while self.waiting and time.monotonic() >= self.paused_until:
            cell, seed = self.waiting[0]
            cores = plans[cell].cores or 1
            if self.held and self.held + cores > room:
                return
            self.waiting.popleft()
            self.held += cores
            self.sent[cell] = self.sent.get(cell) or ray.put(Pickled.of(plans[cell], self.surroundings))
            future = trial.options(num_cpus=cores).remote(self.sent[cell], seed).future()
            future.add_done_callback(partial(lambda *finished: self.done.put(finished), cell, seed))

    def collect(self) -> Finished | None:
        with suppress(Empty):
            cell, seed, future = self.done.get(timeout=0.5)
            self.held -= self.workload.plans[cell].cores or 1
            if (error := future.exception()) is None:
                return Finished(cell, seed, future.result())
            self.losses[cell, seed] += 1
            if (count := self.losses[cell, seed]) > len(PAUSES):
                return Finished(cell, seed, loss(count, error))
            self.waiting.appendleft((cell, seed))
            self.paused_until = max(self.paused_until, time.monotonic() + PAUSES[count - 1])
        return None
