"""The use of a large crew or tool as steps in time, which spares a look at each of the hundreds that use it at once.

A profile follows its stack of uses only when it is asked. Going back to an earlier operation costs nothing until then.
"""

from operators.jit import Bool, Index, Int, Record, inline, kernel
from operators.plant.schedule.calendars import ALWAYS
from operators.plant.schedule.layout import NO_OP
from operators.plant.serial.floor import NO_LACK, Floor, headcount_at, span_at
from operators.plant.serial.needs import Needs

NO_ROOM = -2
UPKEEP = 24  # Of entering a span or finding one, in looks at a use.
LEVELS_TO_A_LOOK = 4


@inline
def level_at(floor: Floor, profile: Record, moment: int) -> int:
    low, high = profile.first, profile.first + profile.size
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if floor.levels[Index(middle)].time <= moment else (low, middle)
    return low


@inline
def split(floor: Floor, profile: Record, moment: int) -> int:
    """Return the level that begins at a moment, which may be a new one."""
    at = level_at(floor, profile, moment)
    if floor.levels[Index(at)].time == moment:
        return at
    for later in range(profile.first + profile.size, at, -1):
        floor.levels[Index(later)] = floor.levels[Index(later - 1)]
    new = floor.levels[Index(at + 1)]
    new.time, new.freed_by, profile.size = moment, NO_OP, profile.size + 1
    return at + 1


@inline
def join(floor: Floor, profile: Record, at: int) -> None:
    """Drop a level that is as high as the one before it."""
    if floor.levels[Index(at)].taken == floor.levels[Index(at - 1)].taken:
        profile.size -= 1
        for later in range(at, profile.first + profile.size):
            floor.levels[Index(later)] = floor.levels[Index(later + 1)]


@inline
def stretch_at(needs: Needs, calendar: int, moment: int, end: int) -> tuple[bool, int]:
    """Return whether work goes on at a moment, and until when that holds, up to its end."""
    is_open, until = (Bool(True), end) if calendar == ALWAYS else span_at(needs, calendar, moment)
    return is_open, min(until, end)


@inline
def enter(needs: Needs, floor: Floor, profile: Record, use: Record, sign: int) -> None:
    """Add a use to a profile, or take it out again. A profile that has run out of room is given up."""
    moment = use.start
    while moment < use.end and profile.size:
        is_open, until = stretch_at(needs, Int(use.calendar), moment, use.end)
        if profile.size + 2 > profile.room:
            profile.size = 0
        elif is_open:
            low = split(floor, profile, moment)
            high = split(floor, profile, until)
            for at in range(low, high):
                floor.levels[Index(at)].taken += sign * use.amount
            floor.levels[Index(high)].freed_by = use.op if sign > 0 else NO_OP
            join(floor, profile, high)
            join(floor, profile, low)
            floor.looks[0] += UPKEEP + (high - low) // LEVELS_TO_A_LOOK
        moment = until


@inline
def catch_up(needs: Needs, floor: Floor, supply: int) -> None:
    """Take out the uses that have left a stack, and enter those that have come."""
    profile, top = floor.profiles[Index(supply)], floor.top[Index(supply)]
    while profile.entered > min(profile.unchanged, top):
        profile.entered -= 1
        enter(needs, floor, profile, floor.entered[Index(profile.entered)], Int(-1))
    for at in range(profile.entered, top):
        floor.entered[Index(at)] = floor.uses[Index(at)]
        enter(needs, floor, profile, floor.entered[Index(at)], Int(1))
    profile.entered = profile.unchanged = top


@kernel
def lack_by_profile(needs: Needs, floor: Floor, supply: int, amount: int, calendar: int, start: int, end: int) -> int:
    """Answer as `first_lack` does, or with NO_ROOM."""
    catch_up(needs, floor, supply)
    profile, levels, moment = floor.profiles[Index(supply)], floor.levels, start
    if not profile.size:
        return NO_ROOM
    while moment < end:
        is_open, until = stretch_at(needs, calendar, moment, end)
        if is_open:
            there, change = headcount_at(needs, needs.headcounts[Index(supply)], moment)
            first = at = level_at(floor, profile, moment)
            until = min(until, change)
            while levels[Index(at)].time < until and levels[Index(at)].taken + amount <= there:
                at += 1
            is_short = levels[Index(at)].time < until
            while is_short and levels[Index(at)].time < change and levels[Index(at)].taken + amount > there:
                at += 1
            floor.looks[0] += UPKEEP + (at - first) // LEVELS_TO_A_LOOK
            if is_short:
                floor.blocker[0] = levels[Index(at)].freed_by if levels[Index(at)].time < change else NO_OP
                return min(levels[Index(at)].time, change)
        moment = until
    return NO_LACK
