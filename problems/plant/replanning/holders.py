"""Which crews, tools and materials the work that has begun has had, and what that rules out."""

from collections import defaultdict
from collections.abc import Mapping

from problems.plant.description.parts import Span
from problems.plant.replanning.kept_plan import NOISE, KeptRow
from problems.plant.replanning.running import Running
from problems.plant.timing.rosters import NOISE as AMOUNT_NOISE


class Holders:
    """The rows that have begun, by crew and by tool. A *surprise* held its own at other times than planned."""

    def __init__(self, running: Running) -> None:
        self.running = running
        self.runs: dict[str, list[tuple[KeptRow, Span, float]]] = defaultdict(list)
        self.surprises: dict[str, list[tuple[KeptRow, Span]]] = defaultdict(list)

    def add(self, row: KeptRow, run: Span, is_a_surprise: bool) -> None:
        own = self.running.assignment(row)
        for name, amount in (*own.crews, *own.tools):
            self.runs[name].append((row, run, amount))
            if is_a_surprise:
                self.surprises[name].append((row, run))

    def rule_out(self, row: KeptRow) -> bool:
        """Whether a surprise had the last of a crew or a tool when a row was to start."""
        if not self.surprises or row.end == row.start:
            return False
        own, moment = self.running.assignment(row), row.start + NOISE
        for name, amount in (*own.crews, *own.tools):
            if any(start < moment < end and not _was_to_run(it, moment) for it, (start, end) in self.surprises[name]):
                is_a_tool = (name, amount) in own.tools
                holding = (held for held in self.runs[name] if held[1][0] < moment < held[1][1])
                taken = sum(held for it, _, held in holding if is_a_tool or self._is_at_work(it, moment))
                if taken + amount > self._there(name, row.start) + AMOUNT_NOISE:
                    return True
        return False

    def _is_at_work(self, row: KeptRow, moment: float) -> bool:
        own = self.running.assignment(row)
        return not self.running.assignments.closed(own.machine, own.crews, moment, moment + NOISE)

    def _there(self, name: str, moment: float) -> float:
        """Of the time before 0 nothing is known, so all are taken to have been there."""
        numbered = self.running.plant.numbered
        assert numbered.resourced
        demands = numbered.resourced.demands
        headcount = demands.headcounts[demands.number[name]]
        return (headcount.at(numbered.ticks(moment))[0] if moment >= 0 else headcount.most) / demands.scale.parts


def _was_to_run(row: KeptRow, moment: float) -> bool:
    return not row.way_is_entered and row.planned.start < moment < row.planned.end


def short_of_material(running: Running, ran: Mapping[KeptRow, Span]) -> dict[str, KeptRow]:
    """Return, for each material, the first row that has begun although too little of it had come."""
    materials, taken, found = (
        {own.name: own for own in running.plant.materials},
        defaultdict[str, float](float),
        dict[str, KeptRow](),
    )
    come = {name: own.stock for name, own in materials.items()}
    coming = {name: list(reversed(own.arrivals)) for name, own in materials.items()}
    for row in sorted((row for row in ran if ran[row][0] >= 0), key=ran.__getitem__) if materials else ():
        for name, amount in running.assignment(row).materials:
            while coming[name] and coming[name][-1][0] <= ran[row][0] + NOISE:
                come[name] += coming[name].pop()[1]
            taken[name] += amount
            if taken[name] > come[name] * (1 + AMOUNT_NOISE):
                found.setdefault(name, row)
    return found
