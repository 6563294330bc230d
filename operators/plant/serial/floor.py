"""A schedule under the serial scheme, placed up to some operation.

Each crew and tool has a stack of its uses. So the stacks' heights are enough to go back to an earlier operation.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import NEVER, Index, Int, Record, inline
from operators.plant.schedule.calendars import ALWAYS, find_moment, to_open, to_wall
from operators.plant.schedule.layout import NO_OP
from operators.plant.serial.needs import Needs

NO_LACK = -1
LOOKS = 12  # At a use, for a unit of work.
LARGE = 24  # A crew or a tool with room for so many uses at once gets a profile,
SPARE_LEVELS = 100_000  # which has so many levels for the edges of shifts.
QUIET, MISFITS = 0, 1  # Among the totals: from when nothing is taken, and the operations that fit nowhere.

_I, _L, _F, _B = np.int32, np.int64, np.float64, np.bool_
USE = np.dtype(
    [
        ("start", _L),
        ("end", _L),
        ("reach", _L),  # The latest end of this use and of all below it.
        ("amount", _L),
        ("calendar", _I),  # While that is closed, the use pauses.
        ("op", _I),
    ]
)
LEVEL = np.dtype([("time", _L), ("taken", _L), ("freed_by", _L)])  # The last is an operation whose use ends then.
PROFILE = np.dtype(
    [
        *[("first", _L), ("size", _L), ("room", _L)],  # Into `levels`. The size is 0 where there is no profile.
        ("entered", _L),  # Up to where it holds the stack's uses,
        ("unchanged", _L),  # and up to where the stack still has those.
    ]
)
NODE = np.dtype(
    [
        ("ready", _L),  # Its job and its materials. All times are on the wall clock.
        ("free", _L),  # Its machine.
        ("setup", _L),
        ("setup_start", _L),
        ("setup_end", _L),
        ("start", _L),
        ("key", _L),  # Its end.
        ("done", _L),  # When its job can go on.
        ("cost", _F),  # Of its job, if it is the last of that.
        ("delay_cost", _F),  # Of a tick: the weight of the critical paths through it.
        ("mode", _I),
        ("cause", _I),  # The operation that it has had to wait for last, or NO_OP.
        ("is_hindered", _B),  # Whether others had a crew or a tool that it needed.
        ("is_changed", _B),  # Against the old plan.
    ],
    align=True,
)


class Floor(NamedTuple):
    nodes: np.ndarray  # By operation.
    uses: np.ndarray
    state: np.ndarray  # The next five are views of it.
    totals: np.ndarray
    top: np.ndarray  # By crew or tool: where its stack ends.
    last: np.ndarray  # By machine: its last operation,
    last_kept: np.ndarray  # and the last that the old plan has too.
    taken: np.ndarray  # By material.
    empty: np.ndarray  # The state before any operation.
    blocker: np.ndarray  # Scratch: the operation that was last found in the way.
    looks: np.ndarray  # One count, of the uses that have been looked at.
    profiles: np.ndarray  # By crew or tool. They and the next two are kept by `profiles.py`.
    levels: np.ndarray
    entered: np.ndarray  # The uses, as they were when they were entered.


def new_floor(needs: Needs) -> Floor:
    none_yet = np.full(len(needs.free), NO_OP)
    parts = [needs.settled, 0], needs.headcounts["first_use"], none_yet, none_yet, np.zeros(len(needs.stocks), _L)
    empty = np.concatenate(parts).astype(_L)
    state, nodes = empty.copy(), np.zeros(len(needs.is_kept), NODE)
    views = np.split(state, np.cumsum([len(part) for part in parts[:-1]]))
    totals, top, last, last_kept, taken = views
    blocker, looks = np.zeros((2, 1), _L)
    uses, entered = np.zeros((2, needs.most_uses), USE)
    return Floor(
        nodes, uses, state, totals, top, last, last_kept, taken, empty, blocker, looks, *_profiles(needs), entered
    )


def _profiles(needs: Needs) -> tuple[np.ndarray, np.ndarray]:
    """Return an empty profile for each large crew or tool, and their levels."""
    first_use, is_large = needs.headcounts["first_use"], needs.headcounts["at_once"] >= LARGE
    profiles = np.zeros(len(first_use), PROFILE)
    profiles["room"] = room = is_large * (2 + 2 * np.diff(first_use, append=needs.most_uses) + SPARE_LEVELS)
    profiles["first"], profiles["size"] = np.cumsum(room) - room, 2 * is_large
    profiles["entered"] = profiles["unchanged"] = first_use
    levels, first = np.zeros(room.sum(), LEVEL), profiles["first"][is_large]
    levels[first], levels[first + 1] = (-NEVER, 0, NO_OP), (NEVER, 0, NO_OP)
    return profiles, levels


@inline
def open_time(needs: Needs, calendar: int, moment: int) -> int:
    return to_open(needs.calendars, calendar, calendar, moment)


@inline
def moment_of(needs: Needs, calendar: int, worked: int) -> int:
    return to_wall(needs.calendars, calendar, calendar, worked)


@inline
def opening(needs: Needs, calendar: int, worked: int) -> int:
    """Return the moment at which work starts when a calendar has been open that long."""
    return moment_of(needs, calendar, worked + 1) - 1


@inline
def span_at(needs: Needs, calendar: int, moment: int) -> tuple[bool, int]:
    """Return whether a calendar is open at a moment, and until when."""
    memo = needs.calendars.memos[Index(calendar)]
    if (moment < memo.in_start) | (moment >= memo.in_next):
        find_moment(needs.calendars.entries[Index(calendar)], needs.calendars.spans, memo, moment)
    return moment < memo.in_end, memo.in_end if moment < memo.in_end else memo.in_next


@inline
def headcount_at(needs: Needs, supply: Record, moment: int) -> tuple[int, int]:
    """Return how many are there at a moment at which work can go on, and until when."""
    if supply.is_steady:
        return supply.sure, Int(NEVER)
    repeats_from = needs.steps[supply.cycle].time
    ahead = max(0, (moment - repeats_from) // supply.every) * supply.every
    low, high = supply.first, supply.stop
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if needs.steps[middle].time + ahead <= moment else (low, middle)
    return needs.steps[low].amount, ahead + (
        needs.steps[high].time if high < supply.stop else repeats_from + supply.every
    )


@inline
def first_lack(needs: Needs, floor: Floor, claim: Record, calendar: int, start: int, end: int) -> int:
    """Return the end of the first stretch of some work in which a claim is not left over, or NO_LACK."""
    supply, load = needs.headcounts[Index(claim.supply)], claim.amount
    low = high = floor.top[Index(claim.supply)]
    while low > supply.first_use and floor.uses[Index(low - 1)].reach > start:
        low -= 1
        use = floor.uses[Index(low)]
        load += use.amount * ((use.start < end) & (use.end > start))
    floor.looks[0] += 1 + high - low
    moment = start if load > supply.sure else end
    while moment < end:
        there, rise = headcount_at(needs, supply, moment)
        load, fall, blocker = claim.amount, rise, NO_OP
        floor.looks[0] += 1 + high - low
        for at in range(low, high):
            use = floor.uses[Index(at)]
            if use.start > moment:
                rise = min(rise, use.start)
            elif use.end > moment:
                is_at_work, until = True, use.end
                if use.calendar != calendar and use.calendar != ALWAYS:
                    is_at_work, until = span_at(needs, Int(use.calendar), moment)
                if not is_at_work:
                    rise = min(rise, until)
                    continue
                load += use.amount
                if min(until, use.end) < fall:
                    fall, blocker = min(until, use.end), use.op
        if load > there:
            floor.blocker[0] = blocker
            return fall
        moment = opening(needs, calendar, open_time(needs, calendar, rise)) if rise < end else end
    return Int(NO_LACK)


@inline
def work_of_looks(floor: Floor) -> int:
    """Return what the looks at uses have cost since this was last asked, in operations retimed."""
    work, floor.looks[0] = (floor.looks[0] + LOOKS - 1) // LOOKS, 0
    return work


@inline
def take(needs: Needs, floor: Floor, claims: tuple[int, int], calendar: int, start: int, end: int, op: int) -> None:
    """Stack a use for each of a range of claims."""
    for at in range(claims[0], claims[1]):
        claim = needs.claims[Index(at)]
        top = floor.top[Index(claim.supply)]
        use = floor.uses[Index(top)]
        use.start, use.end, use.reach, use.amount, use.calendar, use.op = start, end, end, claim.amount, calendar, op
        if top > needs.headcounts[Index(claim.supply)].first_use:
            use.reach = max(end, floor.uses[Index(top - 1)].reach)
        floor.top[Index(claim.supply)], profile = top + 1, floor.profiles[Index(claim.supply)]
        profile.unchanged = min(profile.unchanged, top)


@inline
def shortage(needs: Needs, floor: Floor) -> int:
    """Return by how much materials have run out, plus the operations that fit nowhere."""
    total = floor.totals[MISFITS]
    for material in range(len(floor.taken)):
        total += max(0, floor.taken[material] - needs.stocks[material].total)
    return total
