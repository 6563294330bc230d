"""What history leaves to the new plan: work that has begun, setups, waits, pins, and the old order of the rest."""

from collections import defaultdict
from collections.abc import Iterator

from problems.errors import InputError
from problems.inputs.values import Label
from problems.plant.description.past import ANY_OTHER, GONE, Begun, Held, Kept, Mounted, Past, Pin, Prepared
from problems.plant.description.wall_clock import tidy
from problems.plant.replanning.history import History
from problems.plant.replanning.kept_plan import NOISE, KeptRow
from problems.plant.replanning.running import length_of
from problems.plant.timing.calendars import without


def past_of(history: History) -> Past:
    open_rows = [row for row in history.rows if row not in history.ran]
    setups = _setups_begun(history, open_rows)
    dues = {str(job.name): job.due for job in history.plant.jobs}
    return Past(
        now=history.now,
        begun=tuple(_begun(history)),
        prepared=tuple(Prepared(*_place(history, row), max(0, row.setup_start)) for row in setups if row.job != GONE),
        mounted=_mounted(history, setups),
        held=tuple(_held(history)),
        pins=tuple(_pins(history, open_rows)),
        kept=tuple(Kept(*_place(history, row), row.start, row.start + _length(row)) for row in open_rows),
        outcomes=history.plan.outcomes(as_planned=True, dues=dues),
    )


def _place(history: History, row: KeptRow) -> tuple[int, int, Label]:
    return row.job, row.step, row.machine_name if row.machine == GONE else history.plant.machines[row.machine].name


def _length(row: KeptRow) -> float:
    return tidy(row.planned.end - row.planned.start)


def _begun(history: History) -> Iterator[Begun]:
    for row, (start, end) in history.ran.items():
        if row.job == GONE:
            continue
        if row.machine == GONE and end > history.now:
            cure = "List it among the machines, and close it from now on"
            raise InputError(
                f"Machine {row.machine_name} is not in {history.plant.name}, but {row} began on it. {cure}."
            )
        yield Begun(*_place(history, row), tidy(start - max(0, row.start - row.setup_start)), start, end)


def _setups_begun(history: History, open_rows: list[KeptRow]) -> list[KeptRow]:
    """Return each machine's next row, if its setup was to begin before now and the machine was free by then."""
    busy_until: dict[int, float] = defaultdict(lambda: -float("inf"))
    for row, (start, end) in history.ran.items():
        if end > start:
            busy_until[row.machine] = max(busy_until[row.machine], end)
    upcoming = {row.machine: row for row in reversed(open_rows) if _length(row) and row.machine != GONE}
    return [
        row
        for machine, row in upcoming.items()
        if busy_until[machine] - NOISE <= row.setup_start < history.now <= row.start and not row.machine_is_entered
    ]


def _mounted(history: History, setups: list[KeptRow]) -> tuple[Mounted, ...]:
    plant, running = history.plant, history.running

    def families(rows: list[KeptRow]) -> dict[Label, str | None]:
        return {
            _place(history, row)[2]: row.family if row.job == GONE else running.operation(row).family for row in rows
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
    worked = history.running.worked(row, row.setup_start, row.start)
    closed = history.plant.machines[row.machine].closed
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
                raise InputError(f"The pin on {row} cannot hold: machine {row.machine_name} cannot do it.")
            if row.start < history.now:
                raise InputError(f"The pin on {row} cannot hold: its start has passed, and it cannot have begun.")
            yield Pin(*_place(history, row), row.start)
