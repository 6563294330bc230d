"""A worker: one core's worth of search, as a Ray actor or a thread."""

import os
import socket
import time
import traceback
from itertools import compress
from typing import NamedTuple

from cluster.run.messages import Assignment, Report
from cluster.run.plan import Plan
from cluster.run.wire import pack_migrants, pack_state, unpack_migrants, unpack_state
from islands.island import Island
from islands.migration import Migrant
from operators.registry import warm_up


class Outcome(NamedTuple):
    reports: list[Report]
    state: bytes | None = None
    error: str = ""  # The traceback, if there are no reports.


class Worker:
    """Holds one island. When a run has more islands than cores, they take turns by way of their snapshots."""

    def __init__(self, plan: Plan) -> None:
        warm_up(plan.problem)
        self.seed = plan.settings.seed
        self.island = Island(plan.problem, plan.recipes, plan.settings.search)
        pack_state(None)  # Arrow's first call can be slow, and is not to fall into an epoch.
        self.node = socket.gethostname()
        self.interrupted = False

    def greet(self) -> None:
        """Show that this worker lives."""

    def run(self, assignment: Assignment, load: bool, state: bytes | None, save: bool) -> Outcome:
        """Carry out an assignment. If the island is to be loaded first, that is from `state`, or it starts anew."""
        try:
            if load and state is None:
                self.island.reset(self.seed, assignment.island)
            elif load and state is not None:
                self.island.restore(unpack_state(state))
            reports = self._run_epochs(assignment)
            return Outcome(reports, pack_state(self.island.snapshot()) if save or self.interrupted else None)
        except (Exception, SystemExit):
            return Outcome([], error=traceback.format_exc())

    def _run_epochs(self, assignment: Assignment) -> list[Report]:
        """Run an assignment's epochs. Migrants come before the first, and leave after the last."""
        reports = []
        for _ in range(assignment.epochs - 1):
            silent = assignment._replace(task=assignment.task._replace(emigrants=0))
            reports.append(self._advance(silent)._replace(carried_on=True))
            assignment = assignment.following()
        return [*reports, self._advance(assignment)]

    def _advance(self, assignment: Assignment) -> Report:
        origin = assignment.island, assignment.task.algorithm
        migrants = [migrant for packed in assignment.immigrants for migrant in unpack_migrants(packed)]
        began = time.monotonic()
        result = self.island.advance(assignment.task, migrants, lambda: self.interrupted)
        busy = time.monotonic() - began
        best, found_after = result.best, result.found_after
        emigrants = [Migrant(elite, *origin, assignment.task.place) for elite in result.emigrants]
        return Report(
            island=assignment.island,
            epoch=assignment.epoch,
            algorithm=assignment.task.algorithm,
            cost=best and best.cost,
            discovery=pack_migrants([Migrant(best, *origin)]) if best and found_after is not None else None,
            discovered_ago=busy - (found_after or 0),
            bound=result.bound,
            emigrants=pack_migrants(emigrants) if emigrants else None,
            arrivals=[(m.island, m.solution.cost, ok) for m, ok in zip(migrants, result.accepted, strict=True)],
            work=result.work,
            busy=busy,
            finished=result.finished,
            node=self.node,
            pid=os.getpid(),
            emigrant_cost=result.emigrants[0].cost if emigrants else None,
            diversity=result.diversity,
            adopted=tuple(migrant.algorithm for migrant in compress(migrants, result.accepted)),
            search=result.search,
            earnings=result.earnings,
            is_annealing=result.is_annealing,
        )
