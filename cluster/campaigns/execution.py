"""Running what a campaign's folder still lacks."""

import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

from cluster.campaigns.cell import Cell
from cluster.campaigns.store import CampaignWriter
from cluster.campaigns.thread_job import ThreadJob
from cluster.campaigns.workload import Finished, Workload
from cluster.ray_backend.driver import Driver, has_ray
from cluster.ray_backend.signals import COMPILING, Ready
from cluster.run.cores import usable_cores
from cluster.run.progress import is_yes
from operators.registry import is_compiled, warm_up
from problems.errors import InputError, SkerryWarning

FLUSH_SECONDS = 0.5
UNKNOWN_SECONDS = 30.0  # What a run with no time limit weighs in the progress.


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
    with closing(_start(workload)) as driver:
        while progress.done < progress.total and not is_yes(watch(progress)):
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


def _start(workload: Workload) -> Driver | ThreadJob:
    if workload.address or has_ray():
        return Driver("cluster.campaigns.ray_job.run", workload, local=workload.address is None)
    warnings.warn("Ray is not installed, so the campaign runs in threads.", SkerryWarning, stacklevel=4)
    return ThreadJob(workload)
