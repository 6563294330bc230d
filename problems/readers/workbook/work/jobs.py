"""The work as the jobs of a plant, or as a shop if that can hold it."""

from collections import defaultdict
from collections.abc import Mapping
from functools import reduce
from itertools import pairwise
from math import isnan
from typing import Any, NamedTuple

import numpy as np

from problems.inputs.doubts import doubt, some
from problems.inputs.limits import MAX_MODES, within
from problems.inputs.units import MAX_DECIMALS
from problems.inputs.values import Label
from problems.plant.description.parts import Job, Mode, Operation, Way
from problems.readers.workbook.crews.needs import Needed, RowNeeds
from problems.readers.workbook.machines.fleet import Fleet
from problems.readers.workbook.work.workload import Workload
from problems.shop.model import Shop


class _Alternative(NamedTuple):
    choice: int
    time: float
    setup: float
    wait: float
    unbroken: bool
    family: str | None
    step: Label | None
    partly_done: bool
    needs: RowNeeds = RowNeeds()
    materials: Needed = ()


def is_plain(work: Workload, choice: np.ndarray, fleet: Fleet) -> bool:
    """Whether a job shop can hold the work, on machines that are always open."""
    rows, sizes = work.entries.row, np.array([len(machines) for machines in fleet.centres.choices])
    has_alternatives = len(work.entries.step_starts) < len(rows) or np.any(sizes[choice] > 1)
    has_more = work.times.setup[rows].any() or work.times.wait[rows].any() or any(work.orders.after)
    return not (has_alternatives or has_more or fleet.speeds or fleet.down or work.orders.routes.needs.pools)


def as_shop(kind: type[Shop], name: str, work: Workload, choice: np.ndarray, fleet: Fleet) -> Shop:
    orders, machines = work.orders, fleet.centres.machines
    index = {machine: at for at, machine in enumerate(machines)}
    machine = np.array([index[own[0]] for own in fleet.centres.choices])[choice]
    left, lengths = np.unique(work.entries.order, return_counts=True)
    names = [orders.names[at] for at in left.tolist()]
    shop = kind.from_arrays(name, lengths, machine, work.time, orders.release[left], names, machines)
    shop.promise(orders.due[left], orders.weight[left])
    return shop


def as_jobs(work: Workload, choice: np.ndarray, fleet: Fleet, materials: Mapping[int, Needed]) -> list[Job]:
    """`materials` has what each step takes, by its first entry."""
    orders, entries = work.orders, work.entries
    sizes = np.array([len(machines) for machines in fleet.centres.choices])
    within(sizes[choice].sum(), MAX_MODES, "pairs of operation and machine")
    operations = _operations(work, choice, fleet, materials)
    left, firsts = np.unique(entries.order[entries.step_starts], return_index=True)
    is_left, bounds = {orders.names[at] for at in left.tolist()}, [*firsts.tolist(), len(operations)]
    release, due, weight = (values.tolist() for values in (orders.release, orders.due, orders.weight))
    return [
        Job(
            orders.names[at],
            operations[first:end],
            release=release[at],
            due=None if isnan(due[at]) else due[at],
            weight=weight[at],
            after=[part for part in orders.after[at] if part in is_left],
        )
        for at, first, end in zip(left.tolist(), bounds, bounds[1:], strict=False)
    ]


def _operations(work: Workload, choice: np.ndarray, fleet: Fleet, materials: Mapping[int, Needed]) -> list[Operation]:
    """Return each step's operation. Steps that are alike share one."""
    entries, times, own = work.entries, work.times, work.sheet.get("family")
    families = own.taken(entries.row).cells() if own else [None] * len(entries)
    if any(work.orders.family):  # The order's family counts for the steps that have none.
        families = [
            family or work.orders.family[at] for family, at in zip(families, entries.order.tolist(), strict=True)
        ]
    by_row = (values[entries.row].tolist() for values in (times.setup, times.wait, times.unbroken))
    progress = work.orders.routes.steps.labels(entries.row), work.is_partly_done.tolist()
    needs, needed = work.orders.routes.needs, list[list[Any]]()
    if needs.pools or materials:
        needed.append([needs.distinct[code] for code in needs.codes[entries.row].tolist()])
        needed.append([materials.get(entry, ()) for entry in range(len(entries))])
    rows = list(zip(choice.tolist(), work.time.tolist(), *by_row, families, *progress, *needed, strict=True))
    bounds = [*entries.step_starts.tolist(), len(rows)]
    steps = [tuple(rows[first:end]) for first, end in pairwise(bounds)]
    made = {
        step: _operation([_Alternative(*row) for row in step], fleet, bool(needed)) for step in dict.fromkeys(steps)
    }
    if down := sorted(
        {str(name) for operation in made.values() for name in fleet.down & {*operation.machines()}}
        if fleet.down
        else ()
    ):
        taken = (
            f"Some steps have no other machine than {some(down)}, and are planned there although it is out of service"
        )
        doubt(taken, "they have to wait", "give the stop on a sheet Downtime")
    return [made[step] for step in steps]


def _operation(rows: list[_Alternative], fleet: Fleet, has_needs: bool) -> Operation:
    shared = reduce(_merged, rows)
    return Operation(
        **(_ways(rows, fleet) if has_needs else {"on": _durations(rows, fleet)}),
        family=shared.family,
        setup=shared.setup,
        wait=shared.wait,
        unbroken=shared.unbroken,
        step=shared.step,
        partly_done=shared.partly_done,
    )


def _merged(row: _Alternative, other: _Alternative) -> _Alternative:
    """Return a row with what holds for both of a step's alternatives."""
    return row._replace(
        family=other.family if row.family is None else row.family,
        setup=max(row.setup, other.setup),
        wait=max(row.wait, other.wait),
        unbroken=row.unbroken or other.unbroken,
        partly_done=row.partly_done or other.partly_done,
    )


def _durations(rows: list[_Alternative], fleet: Fleet) -> dict[Label, float]:
    choices, on = fleet.centres.choices, dict[Label, float]()
    for row in sorted(rows, key=lambda row: -len(choices[row.choice])):
        on |= dict.fromkeys(choices[row.choice], row.time)  # A machine's own row wins over its group's.
    if fleet.down:
        on = {machine: time for machine, time in on.items() if machine not in fleet.down} or on
    if fleet.speeds:
        on = {machine: round(time / fleet.speeds.get(machine, 1), MAX_DECIMALS) for machine, time in on.items()}
    return on


def _ways(rows: list[_Alternative], fleet: Fleet) -> dict[str, Any]:
    """Return the ways to do a step and its needs, as `Operation` takes them. Rows with other needs make modes."""
    choices, by_needs = fleet.centres.choices, defaultdict[Needed, list[_Alternative]](list)
    for row in rows:
        for option in row.needs.options:
            by_needs[option].append(row)
    ways: list[Way] = []
    for option, own in by_needs.items():
        ways += [Way(machine, time, dict(option)) for machine, time in _durations(own, fleet).items()]
        by_hand = (row for row in own if not choices[row.choice])
        ways += [Way(None, row.time + row.setup, dict(option)) for row in by_hand]  # Only a machine has setups.
    ways = [way for way in ways if way.machine not in fleet.down] or ways
    shared = {name: own for name, own in ways[0].needs.items() if all(way.needs.get(name) == own for way in ways)}
    given: dict[str, Any] = {"needs": shared | dict(rows[0].materials), "setup_needs": _setup_needs(rows, ways)}
    if all(way.needs == shared and way.machine is not None for way in ways):
        return given | {"on": {way.machine: way.duration for way in ways}}
    if len(ways) == 1:
        return given | {"duration": ways[0].duration}
    modes = [
        Mode(duration, machine=machine, needs={name: own for name, own in needs.items() if name not in shared})
        for machine, duration, needs in ways
    ]
    return given | {"modes": modes}


def _setup_needs(rows: list[_Alternative], ways: list[Way]) -> dict[str, float]:
    named = list(dict.fromkeys(row.needs.setup for row in rows if row.needs.setup))
    if len(named) > 1:
        taken = "Some alternatives of one step name different crews for its setup. A step has one, so the first counts"
        doubt(taken, "the difference matters", "give them a skill, and name that")
    if named and any(row.setup for row in rows) and all(way.machine is None for way in ways):
        taken = "A step without a machine has a crew for its setup, but its own crew does that as part of the work"
        doubt(taken, "the other is needed", "make the setup a step of its own")
    return dict(named[0]) if named else {}
