"""The model's statement of how an operation is timed on a machine.

Timetables, replanning and `inspect` all go through it. The kernels have their own, in `operators.plant.timing`, since
they are compiled, and so has the checker, which must not share a mistake with either.
"""

from typing import NamedTuple

from problems.plant.timing.calendars import Calendar
from problems.plant.timing.numbered import NO_FAMILY, Numbered


class Run(NamedTuple):
    """When an operation runs, in its machine's open time. Its setup comes right before."""

    calendar: Calendar
    begin: int
    finish: int

    @property
    def start(self) -> int:
        """Its start on the wall clock."""
        return self.calendar.opening(self.begin)

    @property
    def end(self) -> int:
        """Its end on the wall clock."""
        return self.calendar.moment(self.finish)


def setup_time(plant: Numbered, machine: int, mounted: int, family: int, own: int) -> int:
    """Return the setup for an operation of a family: the listed changeover, else none within a family, else its own."""
    return plant.changeovers[machine].get((mounted, family), 0 if mounted == family != NO_FAMILY else own)


def first_setup_time(plant: Numbered, op: int, machine: int) -> int:
    """Return what is left of an operation's setup if it is the first that a machine has yet to run."""
    whole = setup_time(plant, machine, plant.mounted[machine], int(plant.family[op]), int(plant.setup[op]))
    return max(0, whole - plant.prepared.get((op, machine), 0))


def earliest_run(calendar: Calendar, ready: int, set_up: int, duration: int, unbroken: bool) -> Run:
    """Time an operation as early as it can be.

    Its job is `ready` at a moment on the wall clock, and its machine is `set_up` for it at an open time.
    """
    begin = max(calendar.open_time(ready), set_up)
    if unbroken:
        begin = calendar.unbroken_from(begin, duration)
    return Run(calendar, begin, begin + duration)
