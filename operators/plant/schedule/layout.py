"""A plant as the records that kernels read."""

from typing import NamedTuple

import numpy as np

from operators.jit import Index, Int, inline
from operators.plant.schedule.calendars import ALWAYS, Calendars, calendars_of
from problems.plant.timing.calendars import FOR_EVER
from problems.plant.timing.components import connected
from problems.plant.timing.numbered import NEVER_DUE, NO_FAMILY, Numbered
from problems.plant.timing.rules import first_setup_time

UNLISTED = -1
NO_MODE = NO_OP = -1
LARGEST_ORDER = 60  # Operations. A larger assembly is never moved as a whole.

_I, _L, _F = np.int32, np.int64, np.float64
OPERATION = np.dtype(
    [
        ("earliest", _L),
        ("wait", _L),
        ("job", _I),
        ("first_mode", _I),
        ("modes", _I),
        ("is_first", np.bool_),  # Of its job.
        ("is_last", np.bool_),
        ("unbroken", np.bool_),
        ("is_pinned", np.bool_),
    ],
    align=True,
)
MODE = np.dtype(
    [
        ("duration", _L),
        ("setup", _L),  # Unless a changeover is listed, or the family stays the same.
        ("first_setup", _L),  # If it comes first on its machine.
        ("op", _I),
        ("anchor", _I),  # The node of its machine, or the last node if it takes no time and so needs no machine.
        ("calendar", _I),
        ("family", _I),
        ("row", _I),  # A changeover stands at the earlier mode's row plus the later one's column.
        ("column", _I),
    ],
    align=True,
)
JOB = np.dtype(
    [
        ("first", _I),  # Operation.
        ("last", _I),
        ("first_part", _I),  # Into `links`, up to `first_fed`: the last operations of the jobs that it comes after.
        ("first_fed", _I),  # Into `links`, up to `links_end`: the first operations of the jobs that come after it.
        ("links_end", _I),
        ("order_start", _I),  # Into `ordered`: the operations of its order, which is itself or its whole assembly.
        ("order_end", _I),
        ("order_due", _L),
        ("order_weight", _F),
    ],
    align=True,
)


class Layout(NamedTuple):
    """All that never changes. A *mode* is an operation on one of its machines."""

    ops: np.ndarray
    modes: np.ndarray
    jobs: np.ndarray
    links: np.ndarray  # The operations that join the jobs of an assembly, as `JOB` says.
    ordered: np.ndarray  # The operations in an order that the jobs allow, and with each assembly in one stretch.
    changeovers: np.ndarray  # All machines' tables, end to end.
    calendars: Calendars


@inline
def mode_on(layout: Layout, op: int, anchor: int) -> int:
    """Return an operation's mode on a machine, or NO_MODE if that cannot run it."""
    facts = layout.ops[Index(op)]
    for mode in range(facts.first_mode, facts.first_mode + facts.modes):
        if layout.modes[Index(mode)].anchor == anchor:
            return Int(mode)
    return Int(NO_MODE)


def followers(layout: Layout) -> np.ndarray:
    """Return the operation after each on its route, which leads on into the first assembly that needs its job."""
    jobs, follower = layout.jobs, np.arange(1, len(layout.ops) + 1)
    feeds = jobs["first_fed"] < jobs["links_end"]
    follower[jobs["last"]] = NO_OP
    follower[jobs["last"][feeds]] = layout.links[jobs["first_fed"][feeds]]
    return follower


def first_pauses(plant: Numbered) -> np.ndarray:
    """Return for each mode when its machine first closes. Until then, open time is the wall clock."""
    pauses = np.array([calendar.ends[0] if calendar.starts[0] == 0 else -FOR_EVER for calendar in plant.calendars])
    return np.where(plant.duration > 0, pauses[plant.machine], FOR_EVER)


def layout_of(plant: Numbered) -> Layout:
    calendars, calendar_of_machine = calendars_of(plant.calendars, len(plant.operation))
    modes, changeovers = _modes(plant, calendar_of_machine)
    jobs, links = _jobs(plant)
    return Layout(_operations(plant), modes, jobs, links, _group_orders(plant, jobs), changeovers, calendars)


def _operations(plant: Numbered) -> np.ndarray:
    ops = np.zeros(len(plant.job), OPERATION)
    for name in ("earliest", "wait", "job", "unbroken"):
        ops[name] = getattr(plant, name)
    ops["first_mode"], ops["modes"] = plant.first_mode[:-1], np.diff(plant.first_mode)
    ops["is_first"][plant.first[:-1]] = True
    ops["is_last"][plant.first[1:] - 1] = True
    ops["is_pinned"][list(plant.pins)] = True
    return ops


def _modes(plant: Numbered, calendar_of_machine: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    modes, timed = np.zeros(len(plant.operation), MODE), plant.duration > 0
    modes["op"], modes["duration"] = plant.operation, plant.duration
    modes["anchor"] = len(plant.job) + np.where(timed, plant.machine, len(plant.calendars))
    modes["calendar"] = np.where(timed, calendar_of_machine[plant.machine], ALWAYS)
    modes["family"] = plant.family[plant.operation]
    modes["setup"] = plant.setup[plant.operation]
    modes["first_setup"] = _first_setups(plant) * timed
    return modes, _list_changeovers(plant, modes)


def _first_setups(plant: Numbered) -> np.ndarray:
    """Return each mode's setup if it comes first on its machine. That is its own, unless the machine has a past."""
    has_past = np.array(plant.mounted) != NO_FAMILY
    has_past[[machine for _, machine in plant.prepared]] = True
    setups, modes = plant.setup[plant.operation], np.flatnonzero(has_past[plant.machine])
    pairs = zip(plant.operation[modes].tolist(), plant.machine[modes].tolist(), strict=True)
    setups[modes] = [first_setup_time(plant, op, machine) for op, machine in pairs]
    return setups


def _list_changeovers(plant: Numbered, modes: np.ndarray) -> np.ndarray:
    """Lay the machines' square tables end to end, each over the families that it names, and point the modes there."""
    modes["row"] = modes["column"] = UNLISTED
    tables, offset = [np.zeros(0, np.int64)], 0
    for machine, listed in enumerate(plant.changeovers):
        if not listed:
            continue
        families, pairs = np.unique(np.array(list(listed)), return_inverse=True)
        table = np.full((len(families), len(families)), UNLISTED, np.int64)
        table[tuple(pairs.reshape(-1, 2).T)] = list(listed.values())
        own = np.flatnonzero((plant.machine == machine) & np.isin(modes["family"], families))
        modes["column"][own] = np.searchsorted(families, modes["family"][own])
        modes["row"][own] = offset + len(families) * modes["column"][own]
        tables.append(table.ravel())
        offset += table.size
    return np.concatenate(tables)


def _jobs(plant: Numbered) -> tuple[np.ndarray, np.ndarray]:
    jobs, first = np.zeros(len(plant.release), JOB), plant.first.tolist()
    jobs["first"], jobs["last"] = plant.first[:-1], plant.first[1:] - 1
    fed: list[list[int]] = [[] for _ in plant.parts]
    for job, parts in enumerate(plant.parts):
        for part in parts:
            fed[part].append(first[job])
    links: list[int] = []
    edges = []
    for parts, consumers in zip(plant.parts, fed, strict=True):
        edges.append((len(links), len(links) + len(parts), len(links) + len(parts) + len(consumers)))
        links += [*(first[part + 1] - 1 for part in parts), *consumers]
    jobs["first_part"], jobs["first_fed"], jobs["links_end"] = np.array(edges).T
    return jobs, np.array(links, np.int32)


def _group_orders(plant: Numbered, jobs: np.ndarray) -> np.ndarray:
    """Return the operations with each assembly in one stretch, and tell each job the stretch that moves with it."""
    assembly = connected(len(jobs), [(job, part) for job, parts in enumerate(plant.parts) for part in parts])
    ordered = plant.in_order(assembly[plant.job])
    sizes = np.bincount(assembly[plant.job], minlength=len(jobs))
    whole = sizes[assembly] <= LARGEST_ORDER
    own_start = np.argsort(ordered)[jobs["first"]]
    jobs["order_start"] = np.where(whole, (np.cumsum(sizes) - sizes)[assembly], own_start)
    jobs["order_end"] = jobs["order_start"] + np.where(whole, sizes[assembly], np.diff(plant.first))
    due, weight = np.full(len(jobs), NEVER_DUE), np.zeros(len(jobs))
    np.minimum.at(due, assembly, plant.due)
    np.maximum.at(weight, assembly, plant.weight)
    jobs["order_due"] = np.where(whole | (plant.due == NEVER_DUE), due[assembly], plant.due)
    jobs["order_weight"] = np.where(whole, weight[assembly], plant.weight)
    return ordered.astype(np.int32)
