"""The old plan's next stretch, which keeps its machines, its crews and its order."""

from problems.errors import InputError
from problems.inputs.doubts import doubt, some
from problems.plant.description.past import GONE, Begun, Choice, Past
from problems.plant.model import Plant
from problems.plant.replanning.warm_start import name_of, predecessors
from problems.plant.timing.serial_timer import SerialTimer
from problems.plant.timing.timetable import timer_for


def frozen(plant: Plant, until: float) -> Past:
    """Return the plant's past with what the old plan starts before some moment, timed by today's calendars.

    An operation stays free if it has to wait for new work or has lost its machine, and so do those behind it there.
    """
    numbered, past, timer = plant.numbered, plant.past, timer_for(plant.numbered)
    settled = {int(numbered.first[begun.job]) + begun.step for begun in past.begun}
    for op in sorted(settled):
        timer.place(numbered.first_mode[op])
    found, setups, thawed, blocked = [], 0, [], set()
    choices = {choice[:2]: choice for choice in past.choices}
    for job, step, name, start, end in (kept for kept in past.kept if kept.job != GONE and kept.start < until):
        op, machine = int(numbered.first[job]) + step, numbered.index_of(name)
        mode = next((mode for mode in numbered.modes_of(op) if numbered.machine[mode] == machine), None)
        if mode is not None and (job, step) in choices:
            mode = numbered.nearest_mode(op, machine, choices[job, step])
        is_next = (machine not in blocked or end == start) and settled.issuperset(predecessors(numbered, op))
        if mode is None or not is_next or (isinstance(timer, SerialTimer) and not _fits(timer, mode)):
            thawed.append(name_of(plant, op))
            blocked |= {machine} if end > start and name is not None else set()
            continue
        slot = timer.place(mode)
        if numbered.pins.get(op, slot.start) != slot.start:
            soonest = plant.spell(plant.in_time_units(slot.start))
            raise InputError(
                f"The pin on {name_of(plant, op)} cannot hold: frozen work keeps it waiting until {soonest}."
            )
        times = map(plant.in_time_units, (slot.setup_start, slot.start, slot.end))
        found.append(Begun(job, step, name, *times))
        if numbered.resourced:
            full, setup_end = (
                numbered.full_modes[mode],
                timer.holdups[op].setup_end if isinstance(timer, SerialTimer) else slot.start,
            )
            ended = plant.in_time_units(setup_end) if slot.setup else None
            choices[job, step] = Choice(job, step, full.listed, dict(full.staffing), ended)
        settled.add(op)
        setups += slot.setup
    if thawed:
        taken = f"The freeze leaves out {some(thawed, 3)}, since new work has to come first or a machine is gone"
        doubt(taken, "they have to stay", "pin them on the sheet")
    return past._replace(frozen=tuple(found), frozen_setups=plant.in_time_units(setups), choices=(*choices.values(),))


def _fits(timer: SerialTimer, mode: int) -> bool:
    """Whether a mode's crews and tools are ever there for long enough, and its materials come."""
    full, slot, stocks = timer.plant.full_modes[mode], timer.slot(mode), timer.supplies.stocks
    is_supplied = all(timer.taken[material] + amount <= stocks[material].totals[-1] for material, amount in full.takes)
    return is_supplied and (slot.end > slot.start or not full.duration)
