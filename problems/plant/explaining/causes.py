"""Why orders are late: where each one's time went, from its release to its finish."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from problems.inputs.doubts import some
from problems.plant.description.delays import HOLDUPS, KEYS, PARTS
from problems.plant.description.parts import Job, Machine, Operation
from problems.plant.description.past import Past
from problems.plant.description.wall_clock import spell_length, tidy
from problems.plant.explaining.resource_waits import Cause, ResourceWaits
from problems.plant.timing.alone import done_alone
from problems.plant.timing.demands import Needed
from problems.plant.timing.numbered import Numbered
from problems.plant.timing.timetable import Timetable

MOST_EXPLAINED = 5000  # Orders, the latest first.
NAMED = 2  # Orders that one has queued behind.


@dataclass(slots=True)
class Account:
    """An order's ticks up to the moment `clock`.

    Attributes
    ----------
    parts, holdups
        By part, and by what it has waited for. A machine goes by its index there.
    away
        By crew: for how much of the wait it was not there.
    windows
        By machine: from when to when the order stood at it.
    """

    clock: int
    parts: Counter[str] = field(default_factory=Counter)
    holdups: Counter[Cause] = field(default_factory=Counter)
    away: Counter[str] = field(default_factory=Counter)
    windows: dict[int, list[tuple[int, int]]] = field(default_factory=lambda: defaultdict(list))

    def advance(self, moment: int) -> tuple[int, int]:
        since, self.clock = self.clock, max(self.clock, int(moment))
        return since, self.clock

    def charge(self, to: str | Cause, ticks: int) -> None:
        if isinstance(to, str):
            self.parts[to] += ticks
        elif ticks:
            self.holdups[to] += ticks

    def spend(self, on: str | Cause, moment: int) -> None:
        since, until = self.advance(moment)
        self.charge(on, until - since)


class Causes:
    """Explains a timetable, which has the true times of what has begun.

    While an order is at a machine that is open, and is not being set up or worked on, it *queues*. If it has `waits`
    for other things, a delivery comes before that, and crews and tools once the machine is free.
    """

    def __init__(
        self,
        jobs: Sequence[Job],
        machines: Sequence[Machine],
        past: Past,
        plant: Numbered,
        times: Timetable,
        waits: ResourceWaits | None,
    ) -> None:
        self.jobs, self.machines, self.plant, self.times, self.waits = jobs, machines, plant, times, waits
        self.index = {str(job.name): at for at, job in enumerate(jobs)}
        self.held = {(job, step): plant.ticks(until) for job, step, until in past.held}
        self.settled = {own.job for own in past.begun if own.step == len(jobs[own.job].operations) - 1}
        timed = np.flatnonzero(times.end > times.start)
        by_machine = timed[np.lexsort((times.start[timed], times.machine[timed]))]
        self.queues = np.split(by_machine, np.searchsorted(times.machine[by_machine], np.arange(len(machines)) + 1))
        self.ends = [times.end[ops] for ops in self.queues]

    def explain(self, unit: str | None) -> tuple[dict[int, dict[str, Any]], dict[str, list[dict[str, Any]]]]:
        """Return why each late job is so, and the ``queues`` and ``shortages`` by the weighted lateness that is theirs.

        Holdups account for no more of an order's lateness than they took, and share that by their lengths.
        """
        plant, late = self.plant, self.times.done - self.plant.due
        latest = np.argsort(-late, kind="stable")[: min(MOST_EXPLAINED, np.count_nonzero(late > 0))].tolist()
        alone, whys = done_alone(plant, latest), {}
        lateness, orders = defaultdict[Cause, float](float), Counter[Cause]()
        for job in latest:
            # Once its last step has begun, an order's finish is a fact, which tells nothing of what it could do alone.
            account, is_hopeless = self._account(job), job not in self.settled and bool(alone[job] > plant.due[job])
            reason = self._largest(job, account, unit) + ", and would be late even alone" * is_hopeless
            whys[job] = self._parts(account) | {"late_even_alone": is_hopeless, "reason": reason}
            for cause, ticks in account.holdups.items():
                lateness[cause] += self.jobs[job].weight * ticks * min(1, int(late[job]) / account.holdups.total())
                orders[cause] += 1
        rankings: dict[str, list[dict[str, Any]]] = {"queues": []}
        for cause, share in sorted(lateness.items(), key=lambda entry: -entry[1]):
            kind, name = cause[0], self._name(cause)
            key, who = ("queues", {kind: name}) if kind == "machine" else ("shortages", {"kind": kind, "name": name})
            rankings.setdefault(key, []).append(who | {"lateness": self._length(share), "orders": orders[cause]})
        return whys, rankings

    def _parts(self, account: Account) -> dict[str, Any]:
        lists: dict[str, list[Any]] = {KEYS[kind]: [] for kind in (HOLDUPS if self.waits else ["machine"])}
        for cause, ticks in account.holdups.most_common():
            away = {"away": self._length(account.away[cause[1]])} if cause[0] == "crew" else {}
            lists[KEYS[cause[0]]].append({cause[0]: self._name(cause), "time": self._length(ticks), **away})
        return {name: self._length(account.parts[name]) for name in PARTS} | lists

    def _name(self, cause: Cause) -> Any:
        return self.machines[cause[1]].name if cause[0] == "machine" else cause[1]

    def _length(self, ticks: float) -> float:
        return tidy(ticks / 10**self.plant.decimals)

    def _account(self, job: int) -> Account:
        plant, times, own = self.plant, self.times, self.jobs[job]
        account = Account(int(plant.release[job]))
        for step, (op, operation) in enumerate(enumerate(own.operations, plant.first[job])):
            start, held = int(times.start[op]), self.held.get((job, step), 0)
            if step:
                ready = max(held, times.end[op - 1] + plant.ticks(own.operations[step - 1].wait))
            else:
                ready = max([held, *(times.done[self.index[str(part)]] for part in own.after)])
            account.spend("waits" if step else "parts", min(start, ready))
            if self.waits:
                self._with_resources(account, op, operation, self.waits)
            else:
                self._on_a_machine(account, op, operation)
        account.spend("waits", times.done[job] - plant.behind[job])
        return account

    def _on_a_machine(self, account: Account, op: int, operation: Operation) -> None:
        times, machine = self.times, int(self.times.machine[op])
        name = self.machines[machine].name if machine < len(self.machines) else None
        account.windows[machine].append((account.clock, int(times.start[op])))
        queued = self._open_until(account, op, times.setup_start[op], is_queueing=operation.unbroken)
        account.charge("waits" if name is None else ("machine", machine), queued)
        account.charge("setups", self._open_until(account, op, times.start[op]))
        way = None if operation.on else operation.way_on(name)
        duration = way.duration if way else operation.on.get(name, 0)
        account.charge("work", self._open_until(account, op, times.end[op], least=self.plant.ticks(duration)))

    def _with_resources(self, account: Account, op: int, operation: Operation, waits: ResourceWaits) -> None:
        times, own, machine = self.times, waits.assigned[op], int(self.times.machine[op])
        if delivery := waits.delivery(op, account.clock):
            account.spend(("material", delivery[1]), delivery[0])
        setup_start, start = int(times.setup_start[op]), int(times.start[op])
        queue: str | Cause = "waits" if own.machine is None else ("machine", machine)
        first_crews = own.setup_crews if setup_start < start else own.crews
        account.windows[machine].append((account.clock, start))
        if own.machine is not None and len(ahead := self._ahead(machine, account.clock, setup_start)):
            account.charge(queue, self._open_until(account, op, times.end[ahead[-1]], own.crews))
        holder = waits.taken_by_others(op)
        idle = holder or ("closed" if operation.unbroken else queue)
        stretches: list[tuple[str | Cause, Any, Needed]] = [
            (idle, setup_start, first_crews if holder else (*first_crews, *own.crews)),
            ("setups", waits.setup_ends[op], own.setup_crews),
            (idle, start, own.crews),
        ]
        for part, moment, crews in stretches:
            account.charge(part, self._open_until(account, op, moment, crews))
        least = self.plant.ticks(own.duration or 0)
        account.charge("work", self._open_until(account, op, times.end[op], own.crews, least))

    def _open_until(
        self, account: Account, op: int, moment: Any, crews: Needed = (), least: int = 0, is_queueing: bool = False
    ) -> int:
        """Advance to a moment. Charge the time in which the machine is closed or a crew is away, and return the rest.

        Work has at `least` its duration, since today's shifts may not be those in which it was done. To an unbroken
        step that `is_queueing`, a span that is too short for it is as good as closed.
        """
        since, until = account.advance(moment)
        if since == until:
            return 0
        machine, least = int(self.times.machine[op]), min(least, until - since)
        open_time = self.plant.calendars[machine].open_time
        left = max(least, open_time(until) - open_time(since))
        left = min(left, self._busy(machine, since, until)) if is_queueing else left
        account.charge("closed", until - since - left)
        for crew, ticks in self.waits.absences(op, crews, since, until) if self.waits and crews else ():
            away = min(ticks, left - least)
            account.charge(("crew", crew), away)
            account.away[crew] += away
            left -= away
        return left

    def _ahead(self, machine: int, since: int, until: int) -> np.ndarray:
        """The operations that a machine finishes within a window."""
        first, last = self.ends[machine].searchsorted((since, until), side="right")
        return self.queues[machine][first:last]

    def _busy(self, machine: int, since: int, until: int) -> int:
        """The open time from a moment until a machine has finished the others that come before another moment."""
        open_time, ahead = self.plant.calendars[machine].open_time, self._ahead(machine, since, until)
        return open_time(int(self.times.end[ahead[-1]])) - open_time(since) if len(ahead) else 0

    def _largest(self, job: int, account: Account, unit: str | None) -> str:
        def spelt(ticks: int) -> str:
            return spell_length(self._length(ticks), unit)

        part = max(PARTS, key=account.parts.__getitem__)
        if not account.holdups or account.parts[part] > max(account.holdups.values()):
            return PARTS[part].phrase.format(time=spelt(account.parts[part]))
        [((kind, which), ticks)] = account.holdups.most_common(1)
        reason = HOLDUPS[kind].phrase.format(time=spelt(ticks), name=self._name((kind, which)))
        if kind == "crew" and (away := account.away[which]):
            return f"{reason}, away for {'all' if away == ticks else spelt(away)} of it"
        return reason + self._behind(job, which, account.windows[which]) if kind == "machine" else reason

    def _behind(self, job: int, machine: int, windows: list[tuple[int, int]]) -> str:
        times, ahead = self.times, np.concatenate([self._ahead(machine, *window) for window in windows])
        longest = ahead[np.argsort(times.setup_start[ahead] - times.end[ahead], kind="stable")]
        others = [other for other in dict.fromkeys(self.plant.job[longest].tolist()) if other != job]
        names = [*(self.jobs[other].name for other in others[:NAMED]), *others[NAMED:]]
        return f", behind {some(names, NAMED)}" if others else ""
