"""Why orders are late: where each one's time went, from its release to its finish."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from problems.inputs.doubts import some
from problems.plant.description.parts import Job, Machine
from problems.plant.description.past import Past
from problems.plant.description.wall_clock import spell_length, tidy
from problems.plant.timing.alone import done_alone
from problems.plant.timing.numbered import Numbered
from problems.plant.timing.timetable import Timetable

MOST_EXPLAINED = 5000  # Orders, the latest first.
NAMED = 2  # Orders that one has queued behind.
PARTS = {  # Of an order's time beside its queueing, each with how it is told.
    "work": "needed {} of its own work",
    "setups": "waited {} for its setups",
    "waits": "had {} of waits between steps",
    "closed": "stood {} while machines were closed",
    "parts": "waited {} for its parts",
}


class Causes:
    """Explains a timetable, which has the true times of what has begun.

    While an order is at a machine that is open, and is not being set up or worked on, it *queues*.
    """

    def __init__(
        self, jobs: Sequence[Job], machines: Sequence[Machine], past: Past, plant: Numbered, times: Timetable
    ) -> None:
        self.jobs, self.machines, self.plant, self.times = jobs, machines, plant, times
        self.index = {str(job.name): at for at, job in enumerate(jobs)}
        self.held = {(job, step): plant.ticks(until) for job, step, until in past.held}
        timed = np.flatnonzero(times.end > times.start)
        by_machine = timed[np.lexsort((times.start[timed], times.machine[timed]))]
        self.queues = np.split(by_machine, np.searchsorted(times.machine[by_machine], np.arange(1, len(machines))))
        self.ends = [times.end[ops] for ops in self.queues]

    def explain(self, unit: str | None) -> tuple[dict[int, dict[str, Any]], list[dict[str, Any]]]:
        """Return why each late job is so, and the machines by the weighted lateness that queues there.

        Queueing accounts for no more of an order's lateness than it took, and machines share that by their parts in it.
        """
        plant, late = self.plant, self.times.done - self.plant.due
        latest = np.argsort(-late, kind="stable")[: min(MOST_EXPLAINED, np.count_nonzero(late > 0))].tolist()
        alone, whys = done_alone(plant, latest), {}
        lateness, orders = defaultdict[int, float](float), Counter[int]()
        for job in latest:
            parts, queued, windows = self._split(job)
            is_hopeless = bool(alone[job] > plant.due[job])
            reason = self._largest(job, parts, queued, windows, unit)
            whys[job] = {name: self._length(parts[name]) for name in PARTS} | {
                "queues": [
                    {"machine": self.machines[m].name, "time": self._length(t)} for m, t in queued.most_common()
                ],
                "late_even_alone": is_hopeless,
                "reason": reason + ", and would be late even alone" * is_hopeless,
            }
            for machine, ticks in queued.items():
                lateness[machine] += self.jobs[job].weight * ticks * min(1, int(late[job]) / queued.total())
                orders[machine] += 1
        return whys, [
            {"machine": self.machines[machine].name, "lateness": self._length(ticks), "orders": orders[machine]}
            for machine, ticks in sorted(lateness.items(), key=lambda entry: -entry[1])
        ]

    def _length(self, ticks: float) -> float:
        return tidy(ticks / 10**self.plant.decimals)

    def _split(self, job: int) -> tuple[Counter[str], Counter[int], dict[int, list[tuple[int, int]]]]:
        """Return the ticks of each part, those of queueing by machine, and from when to when it was at each."""
        plant, times, own = self.plant, self.times, self.jobs[job]
        parts, queued, windows = Counter[str](), Counter[int](), defaultdict(list)
        clock = int(plant.release[job])

        def advance(moment: int) -> tuple[int, int]:
            nonlocal clock
            since, clock = clock, max(clock, int(moment))
            return since, clock

        def spend(part: str, moment: int) -> None:
            since, until = advance(moment)
            parts[part] += until - since

        for step, (op, operation) in enumerate(enumerate(own.operations, plant.first[job])):
            machine, start = int(times.machine[op]), int(times.start[op])
            held, open_time = self.held.get((job, step), 0), plant.calendars[machine].open_time
            if step:
                spend("waits", min(start, max(held, times.end[op - 1] + plant.ticks(own.operations[step - 1].wait))))
            else:
                spend("parts", min(start, max([held, *(times.done[self.index[str(part)]] for part in own.after)])))
            windows[machine].append((clock, start))
            for part, moment in (("queue", times.setup_start[op]), ("setups", start), ("work", times.end[op])):
                since, until = advance(moment)
                is_open = open_time(until) - open_time(since)
                if part == "work":  # Today's shifts may not be those in which it was done.
                    is_open = max(is_open, min(until - since, self._duration(operation.on, machine)))
                elif part == "queue" and operation.unbroken:  # A span that is too short for it is as good as closed.
                    is_open = min(is_open, self._busy(machine, since, until))
                parts["closed"] += until - since - is_open
                if part != "queue":
                    parts[part] += is_open
                elif is_open:
                    queued[machine] += is_open
        spend("waits", times.done[job] - plant.behind[job])
        return parts, queued, windows

    def _duration(self, on: Any, machine: int) -> int:
        return self.plant.ticks(on.get(self.machines[machine].name, 0))

    def _ahead(self, machine: int, since: int, until: int) -> np.ndarray:
        """The operations that a machine finishes within a window."""
        first, last = self.ends[machine].searchsorted((since, until), side="right")
        return self.queues[machine][first:last]

    def _busy(self, machine: int, since: int, until: int) -> int:
        """The open time from a moment until a machine has finished the others that come before another moment."""
        open_time, ahead = self.plant.calendars[machine].open_time, self._ahead(machine, since, until)
        return open_time(int(self.times.end[ahead[-1]])) - open_time(since) if len(ahead) else 0

    def _largest(
        self, job: int, parts: Counter[str], queued: Counter[int], windows: dict[int, Any], unit: str | None
    ) -> str:
        part = max(PARTS, key=parts.__getitem__)
        if not queued or parts[part] > max(queued.values()):
            return PARTS[part].format(spell_length(self._length(parts[part]), unit))
        [(machine, ticks)], times = queued.most_common(1), self.times
        ahead = np.concatenate([self._ahead(machine, *window) for window in windows[machine]])
        longest = ahead[np.argsort(times.setup_start[ahead] - times.end[ahead], kind="stable")]
        others = [other for other in dict.fromkeys(self.plant.job[longest].tolist()) if other != job]
        names = [*(self.jobs[other].name for other in others[:NAMED]), *others[NAMED:]]
        behind = f", behind {some(names, NAMED)}" if others else ""
        return f"queued {spell_length(self._length(ticks), unit)} at {self.machines[machine].name}{behind}"
