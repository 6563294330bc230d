"""The old plan's next stretch, which keeps its machines and its order."""

from problems.errors import InputError
from problems.inputs.doubts import doubt, some
from problems.plant.description.past import GONE, Begun, Past
from problems.plant.model import Plant
from problems.plant.replanning.warm_start import name_of, predecessors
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
    for job, step, name, start, end in (kept for kept in past.kept if kept.job != GONE and kept.start < until):
        op, machine = int(numbered.first[job]) + step, numbered.machine_index.get(str(name))
        modes = range(numbered.first_mode[op], numbered.first_mode[op + 1])
        mode = next((mode for mode in modes if numbered.machine[mode] == machine), None)
        if mode is None or (machine in blocked and end > start) or not settled.issuperset(predecessors(numbered, op)):
            thawed.append(name_of(plant, op))
            blocked |= {machine} if end > start else set()
            continue
        slot = timer.place(mode)
        if numbered.pins.get(op, slot.start) != slot.start:
            soonest = plant.spell(plant.in_time_units(slot.start))
            raise InputError(
                f"The pin on {name_of(plant, op)} cannot hold: frozen work keeps it waiting until {soonest}."
            )
        times = map(plant.in_time_units, (slot.setup_start, slot.start, slot.end))
        found.append(Begun(job, step, name, *times))
        settled.add(op)
        setups += slot.setup
    if thawed:
        taken = f"The freeze leaves out {some(thawed, 3)}, since new work has to come first or a machine is gone"
        doubt(taken, "they have to stay", "pin them on the sheet")
    return past._replace(frozen=tuple(found), frozen_setups=plant.in_time_units(setups))
