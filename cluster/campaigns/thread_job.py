"""A campaign's runs in threads of the caller's process, for machines that have no Ray."""

from concurrent.futures import ThreadPoolExecutor
from queue import Empty, SimpleQueue

from cluster.campaigns.cell import seeded
from cluster.campaigns.trial import run_trial
from cluster.campaigns.workload import Finished, Workload
from cluster.ray_backend.signals import Ready


class ThreadJob:
    """Stands in for a driver."""

    def __init__(self, workload: Workload) -> None:
        self.plans = workload.plans
        self.closed = False
        self.inbox: SimpleQueue[Ready | Finished] = SimpleQueue()
        self.inbox.put(Ready(0.0))
        self.pool = ThreadPoolExecutor(max(1, (workload.cores or 1) // workload.widest))
        for cell, seed in workload.runs:
            self.pool.submit(self._run, cell, seed)

    def receive(self, timeout: float) -> Ready | Finished | None:
        try:
            return self.inbox.get(timeout=timeout)
        except Empty:
            return None

    def close(self) -> None:
        self.closed = True
        self.pool.shutdown(cancel_futures=True)

    def _run(self, cell: int, seed: int) -> None:
        self.inbox.put(Finished(cell, seed, run_trial(seeded(self.plans[cell], seed), lambda: self.closed)))
