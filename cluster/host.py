"""A host: one core's worth of search, as a Ray actor or a thread."""

import os
import socket
import time
import traceback
from typing import NamedTuple

from cluster.messages import Order, Report
from cluster.plan import Plan
from cluster.wire import pack_migrants, pack_state, unpack_migrants, unpack_state
from islands.island import Island
from islands.migration import Migrant
from operators.registry import warm_up


class Outcome(NamedTuple):
    reports: list[Report]
    state: bytes | None = None
    error: str = ""  # The traceback, if there are no reports.


class Host:
    """Holds one island. When a run has more islands than cores, they take turns by way of their snapshots."""

    def __init__(self, plan: Plan) -> None:
        warm_up(plan.problem)
        self.seed = plan.settings.seed
        self.island = Island(plan.problem, plan.recipes)
        pack_state(None)  # Arrow's first call can be slow, and is not to fall into an epoch.
        self.node = socket.gethostname()
        self.interrupted = False

    def run(self, order: Order, move_in: bool, state: bytes | None, save: bool) -> Outcome:
        """Carry out an order. If the island has to move in first, it does so from `state`, or starts anew."""
        try:
            if move_in and state is None:
                self.island.reset(self.seed, order.island)
            elif move_in and state is not None:
                self.island.restore(unpack_state(state))
            reports = self._work_shift(order)
            return Outcome(reports, pack_state(self.island.snapshot()) if save or self.interrupted else None)
        except (Exception, SystemExit):
            return Outcome([], error=traceback.format_exc())

    def _work_shift(self, order: Order) -> list[Report]:
        """Migrants come at its start and leave at its end."""
        reports = []
        for _ in range(order.shift - 1):
            reports.append(
                self._advance(order._replace(task=order.task._replace(emigrants=0)))._replace(carried_on=True)
            )
            order = order.following()
        return [*reports, self._advance(order)]

    def _advance(self, order: Order) -> Report:
        origin = order.island, order.task.algorithm
        migrants = [migrant for parcel in order.parcels for migrant in unpack_migrants(parcel)]
        began = time.monotonic()
        harvest = self.island.advance(order.task, migrants, lambda: self.interrupted)
        busy = time.monotonic() - began
        best, found_after = harvest.best, harvest.found_after
        return Report(
            island=order.island,
            epoch=order.epoch,
            algorithm=order.task.algorithm,
            cost=best and best.cost,
            discovery=pack_migrants([Migrant(best, *origin)]) if best and found_after is not None else None,
            discovered_ago=busy - (found_after or 0),
            bound=harvest.bound,
            parcel=pack_migrants([Migrant(elite, *origin) for elite in harvest.emigrants])
            if harvest.emigrants
            else None,
            arrivals=[(m.island, m.solution.cost, ok) for m, ok in zip(migrants, harvest.accepted, strict=True)],
            work=harvest.work,
            busy=busy,
            finished=harvest.finished,
            node=self.node,
            pid=os.getpid(),
        )
