"""The job that a driver process does for a campaign: one Ray task for each run."""

from collections import Counter, deque
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

import ray

from cluster.campaigns.cell import seeded
from cluster.campaigns.execution import Finished, Workload
from cluster.campaigns.trial import failure, run_trial
from cluster.ray_backend.connection import Cluster
from cluster.ray_backend.driver_main import Channel
from cluster.ray_backend.pickled import Pickled
from cluster.ray_backend.signals import COMPILING, Ready
from operators.registry import space_type
from problems.errors import RunError

ATTEMPTS = 3


@ray.remote(max_retries=0)
def trial(plan: Pickled, seed: int) -> dict[str, Any]:
    return run_trial(seeded(plan.load(), seed))


def run(channel: Channel, pickled: Pickled) -> None:
    """A task reserves all cores of its run at once, so runs can neither oversubscribe a node nor deadlock."""
    plans, runs, address, limit = workload = Workload(*pickled.load())
    cluster = Cluster(channel, address, limit)
    largest = max(node["Resources"].get("CPU", 0) for node in ray.nodes() if node["Alive"])
    if workload.widest > largest:
        raise RunError(f"Too few cores: a run needs {workload.widest} on one node, and the largest has {largest:.0f}.")
    miniatures = [space_type(plan.problem).miniature(plan.problem) for plan in plans.values()]
    channel.send(
        Ready(
            cluster.compile(Pickled.of(list({m.name: m for m in miniatures}.values())), lambda: channel.send(COMPILING))
        )
    )

    sent: dict[int, Any] = {}
    waiting, attempts, held = deque(runs), Counter[tuple[int, int]](), 0
    done: SimpleQueue[tuple[int, int, Future[Any]]] = SimpleQueue()
    while waiting or held:
        # Ray keeps as many runs again in its queue, to start the moment that cores are free. It cannot do that under a
        # limit of ours on a shared cluster.
        room = limit if address and limit else 2 * cluster.cores
        while waiting and (not held or held + (plans[waiting[0][0]].cores or 1) <= room):
            cell, seed = waiting.popleft()
            sent[cell] = sent.get(cell) or ray.put(Pickled.of(plans[cell]))
            future = trial.options(num_cpus=plans[cell].cores).remote(sent[cell], seed).future()
            future.add_done_callback(partial(lambda *finished: done.put(finished), cell, seed))
            held += plans[cell].cores or 1
        with suppress(Empty):
            cell, seed, future = done.get(timeout=1)
            held -= plans[cell].cores or 1
            attempts[cell, seed] += 1
            if (error := future.exception()) and attempts[cell, seed] < ATTEMPTS:
                waiting.appendleft((cell, seed))
            else:
                channel.send(
                    Finished(cell, seed, failure(f"Lost {ATTEMPTS} times: {error}") if error else future.result())
                )
