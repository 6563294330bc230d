"""What has happened by `--now`: first what is known to have, and then what the old plan says and nothing rules out."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from problems.errors import InputError
from problems.inputs.doubts import doubt, some
from problems.plant.description.past import GONE
from problems.plant.description.wall_clock import tidy
from problems.plant.model import Plant
from problems.plant.replanning.holders import Holders, short_of_material
from problems.plant.replanning.kept_plan import NOISE, KeptPlan, KeptRow
from problems.plant.replanning.running import Running, length_of
from problems.plant.timing.calendars import without

ENTER = "enter the true times on the sheet"


class Run(NamedTuple):
    start: float
    end: float


class History:
    """Finds the rows that have begun.

    Attributes
    ----------
    ran
        Those rows, each with its true start and its end.
    surprises
        By machine: the rows that held it at other times than planned.
    """

    def __init__(self, plant: Plant, plan: KeptPlan, now: float) -> None:
        self.plant, self.plan, self.now, self.running = plant, plan, now, Running(plant, plan, now)
        self.row_of = {(row.job, row.step): row for row in plan.rows if row.job != GONE}
        self.previous = {row: earlier for route in plan.routes.values() for earlier, row in pairwise(route)}
        rank = {job: at for at, job in enumerate(plant.numbered.job_order)}
        self.rows = sorted(plan.rows, key=lambda row: (row.start, row.end, rank.get(row.job, GONE), row.place))
        self._refuse_wrong_crews()
        self.ran = {row: self._as_entered(row) for row in self.rows if self._is_a_fact(row)}
        self.ended_early: list[KeptRow] = []
        self._reconcile_the_facts()
        self.surprises: dict[str, list[KeptRow]] = defaultdict(list)
        self.holders = Holders(self.running)
        for row in list(self.ran):
            self._note(row, self.ran[row])
        for row in self.rows:
            if row.start < now and row not in self.ran and (run := self._presumed(row)):
                self._note(row, run)
        self._refuse_steps_out_of_order()
        self._doubt()

    def is_handed_over(self, row: KeptRow) -> bool:
        """Whether the planner has given what is left of a row to another machine."""
        is_over = row.end_is_entered and row.end <= self.now
        return row.machine_is_entered and row.start < self.now and not is_over and self.running.has_work_left(row)

    def _refuse_wrong_crews(self) -> None:
        for row in (row for row in self.rows if row.crews and row.job != GONE):
            staffing = self.running.assignment(row).staffing
            for skill, crew in row.entered_crews.items():
                if staffing and staffing.get(skill) != crew:
                    skills = (skill,) if skill in staffing else staffing
                    able = [f"'{own}: {it.name}'" for own in skills for it in self.plant.resources.skilled[own]]
                    entered = f"{skill}: {crew}".removesuffix(": ")
                    raise InputError(f"By the plan to keep, {row} has the crew '{entered}'. It can have {some(able)}.")

    def _is_a_fact(self, row: KeptRow) -> bool:
        if self.is_handed_over(row) or (row.start_is_entered and row.start > self.now):
            return False
        if row.start_is_entered or (row.end_is_entered and row.end <= self.now):
            return True
        had_begun = row.carried.took is not None and self.plan.facts.get("now", 0) <= self.now
        is_edited = row.start < self.now and (row.end_is_entered or row.way_is_entered)
        return is_edited or (
            had_begun and (row.end > self.plan.facts.get("now", 0) or not self.running.has_work_left(row))
        )

    def _as_entered(self, row: KeptRow) -> Run:
        if not row.end_is_entered:
            return Run(row.start, self.running.end_of(row))
        if row.end < row.start and row.start_is_entered:
            raise InputError(f"By the plan to keep, {row} ends at {self.plant.spell(row.end)}, before it starts.")
        return _ending_by(row, row.end if row.job != GONE else min(self.now, row.end))

    def _note(self, row: KeptRow, run: Run) -> None:
        self.ran[row] = run
        is_a_surprise = row.way_is_entered or run.start < row.planned.start - NOISE or run.end > row.planned.end + NOISE
        if self.plant.resources:
            self.holders.add(row, run, is_a_surprise)
        if is_a_surprise and row.machine_name is not None:
            self.surprises[str(row.machine_name)].append(row)

    def _before(self, row: KeptRow) -> Iterator[KeptRow]:
        """Yield the rows of what a row comes after in today's plant. Refuse work that the old plan does not have."""
        if row.job == GONE:
            return
        jobs = self.plant.jobs
        parts = [(part, len(jobs[part].operations) - 1) for part in self.plant.numbered.parts[row.job]]
        for job, step in [(row.job, row.step - 1)] if row.step else parts:
            if (earlier := self.row_of.get((job, step))) is None:
                label = jobs[job].operations[step].step
                raise _too_late(
                    row, f"job {jobs[job].name} " + (f"operation {step}" if label is None else f"step {label}")
                )
            yield earlier

    def _reconcile_the_facts(self) -> None:
        """What comes before a fact, in its job or on its machine, had ended by then unless its own end is entered."""
        waiting = list(self.ran)
        while waiting:
            row = waiting.pop()
            for earlier in self._before(row):
                if self._make_room(earlier, row):
                    waiting.append(earlier)
        last: dict[str, KeptRow] = {}
        timed = (row for row, run in self.ran.items() if run.end > run.start and row.machine_name is not None)
        for row in sorted(timed, key=self.ran.__getitem__):
            before, last[str(row.machine_name)] = last.get(str(row.machine_name)), row
            if before and self.running.has_work_left(before) and not before.end_is_entered:
                del self.ran[before]  # It was broken off, and its rest is planned anew.
            elif before:
                self._make_room(before, row)

    def _make_room(self, earlier: KeptRow, row: KeptRow) -> bool:
        """Let one row end before a fact begins. Return whether it is new among the facts, or has moved."""
        run, known = self.ran[row], self.ran.get(earlier)
        is_put_off = earlier.start_is_entered and earlier.start > self.now
        if is_put_off or (self.running.has_work_left(earlier) and not earlier.end_is_entered):
            raise _too_late(row, f"{earlier}, which is not done")
        before = known or Run(earlier.start, earlier.end)
        is_history = earlier.carried.took is not None and earlier.end <= self.plan.facts.get("now", 0)
        if before.end > run.start + NOISE and not row.start_is_entered and before.end < min(run.end, self.now):
            if row.carried.took is None:
                self.ran[row] = run._replace(start=before.end)  # Its start was only planned.
        elif before.end > run.start + NOISE and not (earlier.end_is_entered or is_history):
            before = Run(before.start, run.start) if before.start < run.start else _ending_by(earlier, run.start)
            self.ended_early += [] if known else [earlier]
        self.ran[earlier] = before
        return before != known

    def _presumed(self, row: KeptRow) -> Run | None:
        """Return the run of a row that is not edited, or None if other work rules it out."""
        is_partial = self.running.has_work_left(row)
        if self.is_handed_over(row) or self._was_held_up(row) or self.holders.rule_out(row):
            return None
        run = Run(row.start, self.running.end_of(row))
        for other in self.surprises[str(row.machine_name)] if run.end > run.start else ():
            start, end = self.ran[other]
            if start < run.end - NOISE and end > run.start + NOISE:
                was_next = other.planned.start >= row.end - NOISE and not other.machine_is_entered
                if is_partial or not was_next or 2 * start <= row.start + row.end:
                    return None
                run = run._replace(end=start)
        self.ended_early += [row] if run.end < self.running.end_of(row) else []
        return run

    def _was_held_up(self, row: KeptRow) -> bool:
        gone = [earlier] if (earlier := self.previous.get(row)) and earlier.job == GONE else []
        for earlier in (*self._before(row), *gone):
            if (run := self.ran.get(earlier)) is None:
                if earlier.job != GONE and earlier.planned.start > row.start + NOISE:
                    raise _too_late(row, str(earlier))
                if earlier.job != GONE or row.job == GONE:
                    return True
                continue
            wait = earlier.carried.wait if earlier.job == GONE else self.running.operation(earlier).wait
            if run.end > earlier.planned.end + NOISE and run.end + wait > row.start + NOISE:
                return True
        return False

    def _refuse_steps_out_of_order(self) -> None:
        for row, run in self.ran.items():
            earlier = self.row_of[row.job, row.step - 1] if row.step > 0 else None
            if earlier and (earlier not in self.ran or self.ran[earlier].end > run.end):
                raise _too_late(row, f"{earlier}, which ends later")

    def _doubt(self) -> None:
        if early := list(dict.fromkeys(self.ended_early)):
            doubt(f"What follows has begun, so {some(early, 3)} counts as done by then", "it is not", ENTER)
        unedited = [row for row in self.rows if row.end <= self.now and not row.end_is_entered]
        if reopened := [row for row in unedited if self.running.has_work_left(row)]:
            taken = f"The export has work left of {some(reopened, 3)}, which was to be over, and that is planned again"
            doubt(taken, "it is done", "enter its end on the sheet")
        if stopped := [
            row for row in unedited if self.ran.get(row) == (row.start, row.end) and self._met_downtime(row)
        ]:
            taken = f"A downtime lies over {some(stopped, 3)}, which was to be over by now and stays as it was"
            doubt(taken, "that work was held up", ENTER)
        for material, row in short_of_material(self.running, self.ran).items():
            taken = f"By its stock and arrivals there was too little {material} for {row}, which stays as begun"
            cure = f"{ENTER}, or give the --start at which the stock was counted"
            doubt(taken, "that work was held up", cure)

    def _met_downtime(self, row: KeptRow) -> bool:
        closed = self.running.workplace(row).closed
        if not closed or row.job == GONE or not self.running.knows_pauses(row):
            return False
        worked = self.running.worked(row, row.start, row.end)
        return length_of(without(worked, closed)) < length_of(worked) - NOISE


def _ending_by(row: KeptRow, end: float) -> Run:
    """A row that ends at some moment. If it was to start only later, it took as long as planned."""
    has_begun = row.start < end or (row.start_is_entered and row.start == end)
    return Run(row.start if has_begun else tidy(end - row.planned.end + row.planned.start), end)


def _too_late(row: KeptRow, before: str) -> InputError:
    cure = "Put that step later in the routing, take it out if it is done, or delete the begun one's row from the sheet"
    return InputError(f"By the plan to keep, {row} has begun, but must come after {before}. {cure}.")
