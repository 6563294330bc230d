"""Running what a campaign's folder still lacks."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from cluster.campaigns.cell import Cell
from cluster.campaigns.store import CampaignWriter
from cluster.ray_backend.driver import Driver
from cluster.ray_backend.signals import COMPILING, Ready
from cluster.run.plan import Plan
from cluster.run.settings import usable_cores
from operators.registry import is_compiled, warm_up
from problems.errors import InputError

FLUSH_SECONDS = 0.5
UNKNOWN_SECONDS = 30.0  # What a run with no time limit weighs in the progress.


class Workload(NamedTuple):
    plans: dict[int, Plan]
    runs: list[tuple[int, int]]  # Cell and seed.
    address: str | None
    cores: int | None

    @property
    def widest(self) -> int:
        return max(plan.cores or 1 for plan in self.plans.values())


class Finished(NamedTuple):
    cell: int
    seed: int
    columns: dict[str, Any]


@dataclass(frozen=True)
class CampaignProgress:
    """A campaign under way. The counts leave out the runs that were finished before.

    Attributes
    ----------
    stage
        ``compiling``, ``starting`` or ``running``.
    seconds_left
        Estimated from the pace so far, once a run has finished.
    """

    total: int
    done: int = 0
    failed: int = 0
    stage: str = "starting"
    seconds_left: float | None = None


def execute(
    cells: Sequence[Cell],
    runs: list[tuple[int, int]],
    writer: CampaignWriter,
    address: str | None,
    cores: int | None,
    watch: Callable[[CampaignProgress], object],
) -> None:
    """Run until all have their row, or until `watch` returns True."""
    plans = {cell: cells[cell].plan for cell, _ in runs}
    workload = Workload(plans, runs, address, cores or (None if address else usable_cores()))
    if workload.cores and workload.widest > workload.cores:
        raise InputError(
            f"A run needs {workload.widest} cores, and there are {workload.cores}. Set cores in its configuration."
        )
    progress = CampaignProgress(len(runs))
    for plan in plans.values() if address is None else ():
        if not is_compiled(plan.problem):
            watch(replace(progress, stage="compiling"))
            warm_up(plan.problem)
    weights = {cell: cells[cell].cores * (plan.expected_seconds or UNKNOWN_SECONDS) for cell, plan in plans.items()}
    left, spent, began, flushed = sum(weights[cell] for cell, _ in runs), 0.0, 0.0, 0.0
    with closing(Driver("cluster.campaigns.ray_job.run", workload, local=address is None)) as driver:
        while progress.done < progress.total and watch(progress) is not True:
            message, now = driver.receive(timeout=0.1), time.monotonic()
            if message == COMPILING:
                progress = replace(progress, stage="compiling")
            elif isinstance(message, Ready):
                progress, began = replace(progress, stage="running"), now
            elif isinstance(message, Finished):
                writer.append(cells[message.cell], message.seed, message.columns)
                left, spent = left - weights[message.cell], spent + weights[message.cell]
                failed = progress.failed + (message.columns["status"] == "failed")
                progress = replace(
                    progress, done=progress.done + 1, failed=failed, seconds_left=(now - began) * left / spent
                )
            if now >= flushed + FLUSH_SECONDS:
                writer.flush()
                flushed = now
        watch(progress)
