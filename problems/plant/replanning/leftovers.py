"""What history leaves to the new plan: work that has begun, setups, waits, pins, and the old order of the rest."""

from collections import defaultdict
from collections.abc import Iterator

from problems.errors import InputError
from problems.inputs.values import Label
from problems.plant.description.past import (
    ANY_OTHER,
    GONE,
    Begun,
    Choice,
    CrewList,
    Held,
    Kept,
    Mounted,
    Past,
    Pin,
    Prepared,
)
from problems.plant.description.wall_clock import tidy
from problems.plant.replanning.history import History
from problems.plant.replanning.kept_plan import NOISE, KeptRow
from problems.plant.replanning.running import length_of
from problems.plant.timing.calendars import closed_spans, without


def past_of(history: History) -> Past:
    open_rows = [row for row in history.rows if row not in history.ran]
    setups = _setups_begun(history, open_rows)
    prepared = ((row.job, row.step, history.plant.machines[row.machine].name, max(0, at)) for row, at in setups.items())
    dues = {str(job.name): job.due for job in history.plant.jobs}
    return Past(
        now=history.now,
        begun=tuple(_begun(history)),
        prepared=tuple(Prepared(*own) for own in prepared if own[0] != GONE),
        mounted=_mounted(history, list(setups)),
        held=tuple(_held(history)),
        pins=tuple(_pins(history, open_rows)),
        kept=tuple(Kept(*_place(history, row), row.start, row.start + _length(row)) for row in open_rows),
        outcomes=history.plan.outcomes(as_planned=True, dues=dues),
        choices=tuple(_choices(history)),
        crew_lists=_crew_lists(history, open_rows),
    )


def _place(history: History, row: KeptRow) -> tuple[int, int, Label | None]:
    return row.job, row.step, history.running.machine(row)


def _length(row: KeptRow) -> float:
    return tidy(row.planned.end - row.planned.start)


def _begun(history: History) -> Iterator[Begun]:
    for row, (start, end) in history.ran.items():
        if row.job == GONE:
            continue
        if row.machine_name is None and history.running.duration(row) is None:
            raise InputError(f"By the plan to keep, {row} has begun without a machine, but it needs one. Enter that.")
        if row.has_lost_its_machine and end > history.now:
            cure = "List it among the machines, and close it from now on"
            raise InputError(
                f"Machine {row.machine_name} is not in {history.plant.name}, but {row} began on it. {cure}."
            )
        yield Begun(*_place(history, row), tidy(start - max(0, row.start - row.setup_start)), start, end)


def _choices(history: History) -> Iterator[Choice]:
    for row in (row for row in history.rows if row.job != GONE) if history.plant.numbered.resourced else ():
        own, setup_end = history.running.assignment(row), None
        if row in history.ran and row.setup_start < row.setup_end:
            setup_end = tidy(history.ran[row].start - max(0, row.start - row.setup_end))
        if own.mode is not None or own.staffing or setup_end is not None:
            yield Choice(row.job, row.step, own.mode, dict(own.staffing), setup_end)


def _crew_lists(history: History, open_rows: list[KeptRow]) -> tuple[CrewList, ...]:
    """A plan that does not tell its crews is taken to have had today's."""
    places, is_told = defaultdict(list), history.plan.facts or not history.plant.crews
    for place, row in enumerate(open_rows):
        has_setup = row.setup_start < row.setup_end
        for crew in row.carried.staff if is_told else history.running.assignment(row).staff(has_setup):
            places[crew].append(place)
    return tuple(CrewList(crew, own, [open_rows[at].setup_start for at in own]) for crew, own in places.items())


def _setups_begun(history: History, open_rows: list[KeptRow]) -> dict[KeptRow, float]:
    """Return each machine's next row and when its setup began, if that was before now and the machine was free."""
    busy_until: dict[int, float] = defaultdict(lambda: -float("inf"))
    for row, (start, end) in history.ran.items():
        if end > start:
            busy_until[row.machine] = max(busy_until[row.machine], end)
    upcoming = {row.machine: row for row in reversed(open_rows) if _length(row) and row.machine != GONE}
    began = {row: _setup_began(history, row) for row in upcoming.values() if not row.machine_is_entered}
    return {row: at for row, at in began.items() if busy_until[row.machine] - NOISE <= at < history.now <= row.start}


def _setup_began(history: History, row: KeptRow) -> float:
    """Of a setup that the old plan had broken off, return when it would have begun without the break."""
    since, then = row.carried.since, history.plan.facts.get("now", 0)
    if since is None or row.start_is_entered or then > history.now:
        return row.setup_start
    spans = without([(since, history.now)], closed_spans(history.running.workplace(row, True), since, history.now))
    lost = length_of(spans) - length_of(without(spans, [(then, row.setup_start)]))
    for start, end in spans if row.setup_start < row.setup_end and lost > NOISE else ():
        if lost < end - start:
            return tidy(start + lost)
        lost, since = lost - (end - start), history.now
    return since


def _mounted(history: History, setups: list[KeptRow]) -> tuple[Mounted, ...]:
    plant, running = history.plant, history.running

    def families(rows: list[KeptRow]) -> dict[Label, str | None]:
        return {
            plant.machines[row.machine].name: row.family if row.job == GONE else running.operation(row).family
            for row in rows
        }

    timed = (row for row, run in history.ran.items() if run.end > run.start and row.machine != GONE)
    worked = sorted(timed, key=lambda row: history.ran[row].end)
    names, then = {str(machine.name): machine.name for machine in plant.machines}, history.plan.facts.get("now", 0)
    mounted = families(worked)
    if then <= history.now:  # The old plan knew of work that had left it.
        known = history.plan.facts.get("mounted", ())
        mounted |= {names[str(machine)]: family for machine, family in known if str(machine) in names}
        mounted |= families([row for row in worked if row.carried.took is None or history.ran[row].end > then])
    mounted |= families([row for row in setups if _is_set_up(history, row)])
    tables = {machine.name: machine.changeovers for machine in plant.machines}
    return tuple(
        Mounted(name, ANY_OTHER if family and family not in tables[name] and ANY_OTHER in tables[name] else family)
        for name, family in mounted.items()
    )


def _is_set_up(history: History, row: KeptRow) -> bool:
    """Whether a setup is finished: none of it lies ahead, and no downtime has been entered over it."""
    worked = history.running.worked(row, row.setup_start, row.setup_end, of_setup=True)
    closed = history.running.workplace(row, of_setup=True).closed
    return length_of(without(worked, [*closed, (history.now, row.start)])) > length_of(worked) - NOISE


def _held(history: History) -> Iterator[Held]:
    """The waits of steps and parts that have left the export. A part that is named must have been finished."""
    plant, plan = history.plant, history.plan
    absent = defaultdict(list)
    for name, part in plant.reading.absent_parts:
        absent[str(name)].append(part)
    routes = {str(route[0].order): route for route in plan.routes.values()}
    finished = {str(part) for row in plan.rows for part in row.carried.absent}
    for index, job in enumerate(plant.jobs):
        route, until = routes.get(str(job.name), []), defaultdict[int, float](float)
        for part in (part for part in absent[str(job.name)] if str(part) not in finished):
            if str(part) not in routes or routes[str(part)][-1].start >= history.now:
                cure = "Put it back, or take it out of what the job comes after"
                raise InputError(f"Job {job.name} comes after {part}, which has left but is not finished. {cure}.")
        parts = (
            routes.get(str(part)) for part in (*absent[str(job.name)], *(route[-1].carried.after if route else ()))
        )
        ready = max([0, *(_over_at(history, own[-1]) for own in parts if own and own[-1].job == GONE)])
        following = 0
        for row in route:
            ready = max(ready, row.carried.held or 0) if row not in history.ran else 0
            if row.job == GONE:
                ready = max(ready, _over_at(history, row))
            else:
                until[following], following, ready = ready, row.step + 1, 0
        if following < len(job.operations):
            until[following] = ready
        yield from (Held(index, step, tidy(moment)) for step, moment in until.items() if moment > history.now)


def _over_at(history: History, row: KeptRow) -> float:
    """When the wait after a step that has left is over. One that was yet to begin is taken to be dropped."""
    if row in history.ran:
        return history.ran[row].end + row.carried.wait
    return history.now + row.carried.wait if row.start < history.now else 0


def _pins(history: History, open_rows: list[KeptRow]) -> Iterator[Pin]:
    for row in (row for row in open_rows if row.job != GONE):
        if history.is_handed_over(row):
            yield Pin(*_place(history, row), None)
        elif row.is_pinned:
            if history.running.duration(row) is None:
                why = "it needs a machine" if row.machine_name is None else f"machine {row.machine_name} cannot do it"
                raise InputError(f"The pin on {row} cannot hold: {why}.")
            if row.start < history.now:
                raise InputError(f"The pin on {row} cannot hold: its start has passed, and it cannot have begun.")
            yield Pin(*_place(history, row), row.start)
