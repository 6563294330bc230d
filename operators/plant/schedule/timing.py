"""The kernels' statement of how an operation is timed. Every plant kernel goes through it.

An operation is *ready* on the wall clock, *arrives* in its machine's open time, *begins* once the machine is set up
too, and *ends* its duration later. Back on the wall clock that is its *finish*, and after its wait it is *done*.
"""

from operators.jit import Index, Int, Record, inline
from operators.plant.schedule.calendars import to_open, to_wall, unbroken_from, unbroken_until
from operators.plant.schedule.layout import NO_MODE, UNLISTED, Layout
from operators.plant.schedule.nodes import Schedule
from problems.plant.timing.numbered import NO_FAMILY


@inline
def changeover(layout: Layout, earlier: Record, later: Record) -> int:
    """Return the setup between two modes of a machine: the listed one, else none within a family, else the later's."""
    if (earlier.row != UNLISTED) & (later.column != UNLISTED):
        listed = layout.changeovers[Index(earlier.row + later.column)]
        if listed != UNLISTED:
            return listed
    return 0 if (earlier.family == later.family) & (later.family != NO_FAMILY) else later.setup


@inline
def setup_between(layout: Layout, earlier: int, later: int) -> int:
    """Return the setup between two modes, by their numbers. NO_MODE stands for the machine's beginning or its end."""
    if later == NO_MODE:
        return Int(0)
    if earlier == NO_MODE:
        return layout.modes[Index(later)].first_setup
    return changeover(layout, layout.modes[Index(earlier)], layout.modes[Index(later)])


@inline
def setup_after(layout: Layout, schedule: Schedule, before: int, mode: int) -> int:
    """Return the setup that a mode needs when it follows a node, which may be its machine's anchor."""
    later = layout.modes[Index(mode)]
    if before >= len(layout.ops):
        return later.first_setup
    earlier = layout.modes[Index(schedule.nodes[Index(before)].mode)]
    return changeover(layout, earlier, later)


@inline
def ready_at(layout: Layout, schedule: Schedule, op: int) -> int:
    """Return when an operation's job is ready for it, on the wall clock."""
    facts = layout.ops[Index(op)]
    if not facts.is_first:
        return max(facts.earliest, schedule.nodes[Index(op - 1)].done)
    job, ready = layout.jobs[Index(facts.job)], facts.earliest
    for link in range(job.first_part, job.first_fed):
        ready = max(ready, schedule.nodes[Index(layout.links[link])].done)
    return ready


@inline
def arrival_of(layout: Layout, mode: int, ready: int) -> int:
    """Convert the moment at which a mode's job is ready into its machine's open time."""
    return to_open(layout.calendars, layout.modes[Index(mode)].calendar, Int(mode), ready)


@inline
def end_of(layout: Layout, mode: int, arrival: int, set_up: int) -> int:
    """Return when a mode ends at the earliest, given when its job arrives and its machine is set up. In open time."""
    choice, begin = layout.modes[Index(mode)], max(arrival, set_up)
    if layout.ops[Index(choice.op)].unbroken:
        begin = unbroken_from(layout.calendars, choice.calendar, Int(mode), begin, choice.duration)
    return begin + choice.duration


@inline
def latest_begin(layout: Layout, mode: int, end: int) -> int:
    """Return when a mode begins at the latest, if it is to be over by `end`. In open time, and below 0 if it cannot."""
    choice = layout.modes[Index(mode)]
    if layout.ops[Index(choice.op)].unbroken:
        end = unbroken_until(layout.calendars, choice.calendar, Int(mode), end, choice.duration)
    return end - choice.duration


@inline
def finish_of(layout: Layout, mode: int, end: int) -> int:
    """Convert a mode's end from its machine's open time to the wall clock."""
    return to_wall(layout.calendars, layout.modes[Index(mode)].calendar, Int(mode), end)


@inline
def done_at(layout: Layout, op: int, finish: int) -> int:
    """Return when an operation's job can go on, given its finish."""
    return finish + layout.ops[Index(op)].wait


@inline
def set_times(layout: Layout, schedule: Schedule, op: int) -> None:
    """Time an operation's node, from its arrival and from the node before it."""
    node = schedule.nodes[Index(op)]
    mode, set_up = Int(node.mode), schedule.nodes[Index(node.prev)].end + node.setup
    node.waits_for_machine = set_up > node.arrival
    node.end = end_of(layout, mode, node.arrival, set_up)
    node.begin = node.end - layout.modes[Index(mode)].duration
    node.key = finish_of(layout, mode, node.end)
    node.done = done_at(layout, op, node.key)
