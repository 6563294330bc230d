"""The true cost of a schedule, by which annealing knows its records."""

from typing import Any, NamedTuple

import numpy as np

from operators.jit import Index, Int, inline
from operators.plant.schedule.layout import Layout
from operators.plant.schedule.nodes import Schedule
from problems.plant.model import Plant

Parts = tuple[int, float, int, int]  # As in `PlantCost`.


class Outcome(NamedTuple):
    """Of an annealing's slice."""

    record: Parts
    tried: int  # Moves.
    uphill: int  # Those that were made at a loss.


class Tariff(NamedTuple):
    """What a unit of each term costs, and what the terms go by."""

    makespan: float
    tardiness: float
    late_jobs: float
    max_tardiness: float
    flow_time: float
    setup_time: float
    changes: float
    counts_changes: bool
    frozen_setups: int
    release: np.ndarray  # By job, like the next two.
    due: np.ndarray
    weight: np.ndarray
    deadlines: np.ndarray  # Rows of a pinned operation and its end.


def tariff_of(plant: Plant) -> Tariff:
    numbered, factors = plant.numbered, plant.pricing.factors
    prices: dict[str, Any] = {name: factors.get(name.replace("_", "-"), 0.0) for name in Tariff._fields[:7]}
    deadlines = np.array(list(numbered.deadlines.items()), np.int64).reshape(-1, 2)
    facts = {name: getattr(numbered, name) for name in ("frozen_setups", "release", "due", "weight")}
    return Tariff(**prices, **facts, counts_changes=plant.pricing.counts_changes, deadlines=deadlines)


@inline
def true_cost(layout: Layout, nodes: np.ndarray, tariff: Tariff, setups: int, changes: int) -> Parts:
    total, latest, makespan, overrun = 0.0, 0, 0, 0
    for job in range(len(layout.jobs)):
        done = nodes[Index(layout.jobs[job].last)].done
        late, flow = max(0, done - tariff.due[job]), max(0, done - tariff.release[job])
        total += tariff.weight[job] * (
            tariff.tardiness * late + tariff.late_jobs * (late > 0) + tariff.flow_time * flow
        )
        latest, makespan = max(latest, late), max(makespan, done)
    for at in range(len(tariff.deadlines)):
        overrun += max(0, nodes[Index(tariff.deadlines[at, 0])].key - tariff.deadlines[at, 1])
    total += tariff.makespan * makespan + tariff.max_tardiness * latest
    total += tariff.setup_time * (setups + tariff.frozen_setups) + tariff.changes * changes
    return Int(overrun), total, Int(changes), Int(makespan)


@inline
def count_setups(schedule: Schedule) -> int:
    total = 0
    for op in range(len(schedule.by_time)):
        total += schedule.nodes[op].setup
    return total


@inline
def setups_added(schedule: Schedule) -> int:
    """Return by how many ticks the move in the journal lengthens the setups."""
    added = 0
    for at in range(schedule.tally[0].saved):
        added += schedule.nodes[Index(schedule.journal_ids[at])].setup - schedule.journal[at].setup
    return added
