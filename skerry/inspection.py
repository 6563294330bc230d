"""What Skerry understands of a problem, before it solves anything."""

from dataclasses import dataclass, field
from textwrap import fill
from typing import Any

from problems.inputs.units import counted, number
from problems.plant.analysis.coverage import Coverage, coverage
from problems.plant.analysis.crew_loads import CrewLoad, crew_loads
from problems.plant.analysis.hopeless import Hopeless, hopeless_jobs
from problems.plant.analysis.loads import Load, loads
from problems.plant.description.wall_clock import spell_length
from problems.plant.model import Plant
from problems.problem import Problem
from problems.shop.model import JobShop
from skerry.api import as_problem

MOST_SHOWN = 15
WIDTH = 110
MOST_OPERATIONS = 500_000  # Of a job shop whose loads are worked out.


@dataclass(frozen=True)
class Inspection:
    """What was understood. It prints as ``skerry inspect`` does.

    Attributes
    ----------
    loads
        The work of each work centre: the machines that operations may choose among.
    hopeless
        The jobs that cannot be on time even with all machines to themselves.
    crew_loads
        The work of each crew and tool, and the time that it offers.
    materials
        What is needed and what comes of each, and when it first runs out if work starts as late as due dates allow.
    """

    problem: Problem
    loads: list[Load] = field(default_factory=list)
    hopeless: list[Hopeless] = field(default_factory=list)
    _plant: Plant | None = None  # The problem, or the plant that a job shop amounts to.
    crew_loads: list[CrewLoad] = field(default_factory=list)
    materials: list[Coverage] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """Return what ``--json`` prints."""
        return {
            "problem": self.problem.kind,
            "instance": self.problem.name,
            "description": self.problem.describe(),
            "sheets": [use._asdict() for use in self.problem.understood],
            "doubts": [doubt.to_dict() for doubt in self.problem.doubts],
            "loads": [load._asdict() for load in self.loads],
            "crew_loads": [load._asdict() for load in self.crew_loads],
            "materials": [material._asdict() for material in self.materials],
            "hopeless": [job._asdict() for job in self.hopeless],
            "impossibility": self.problem.impossibility(),
        }

    def __repr__(self) -> str:
        lines = [f"{self.problem.name}: {self.problem.describe()}", *self._sheets()]
        if (plant := self._plant) is not None:
            lines += [*self._loads(plant), *self._crew_loads(plant, "crew"), *self._crew_loads(plant, "tool")]
            lines += [*self._materials(plant), *self._hopeless(plant)]
        if impossibility := self.problem.impossibility():
            lines += ["", f"There can be no solution: {impossibility}."]
        return "\n".join([*lines, *self._doubts()])

    def _doubts(self) -> list[str]:
        if not (doubts := self.problem.doubts):
            return []
        wrapped = (
            fill(str(doubt), WIDTH, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False)
            for doubt in doubts
        )
        return ["", counted(len(doubts), "doubt"), *wrapped]

    def _sheets(self) -> list[str]:
        lines = []
        for use in self.problem.understood:
            if use.role is None:
                lines += ["", f"Not used: {use.sheet}"]
                continue
            lines += ["", f"{use.role.capitalize()} from {use.sheet}" if use.sheet else use.role.capitalize()]
            rows = [*map(list, use.columns.items()), *(["note", note] for note in use.notes)]
            lines += _aligned([*rows, ["not used", ", ".join(use.unused)]] if use.unused else rows)
        return lines

    def _loads(self, plant: Plant) -> list[str]:
        rows = [["machines", "operations", "work", "open until the last due date", "load"]]
        for machines, operations, work, open_time in self.loads[:MOST_SHOWN]:
            names = ", ".join(map(str, machines[:3])) + (f" and {len(machines) - 3} more" if machines[3:] else "")
            offered = ["-", "-"]
            if open_time:
                offered = [spell_length(open_time, plant.time_unit), f"{work / open_time:.0%}"]
            rows.append([names, f"{operations:,}", spell_length(work, plant.time_unit), *offered])
        shown = rows if any(load.open_time for load in self.loads) else [row[:3] for row in rows]
        return ["", "Load, without setups", *_aligned(shown), *_rest(self.loads, "work centre")] if self.loads else []

    def _crew_loads(self, plant: Plant, kind: str) -> list[str]:
        if not (listed := [load for load in self.crew_loads if load.kind == kind]):
            return []
        has_setups = any(load.setups for load in listed)
        rows = [[kind, "count", "operations", "work", "setups", "there until the last due date", "load"]]
        for name, _, most, operations, work, setups, offered in listed[:MOST_SHOWN]:
            shares = dict.fromkeys(f"{time / offered:.0%}" for time in (work, work + setups)) if offered else ["-"]
            times = ("-" if time is None else spell_length(time, plant.time_unit) for time in (work, setups, offered))
            rows.append([name, number(most), f"{operations:,}", *times, " to ".join(shares)])
        width = 7 if any(load.offered is not None for load in listed) else 5
        shown = [[cell for at, cell in enumerate(row[:width]) if has_setups or at != 4] for row in rows]
        title = f"Load on {kind}s" + ", from no setups to one for each operation" * has_setups
        return ["", title, *_aligned(shown), *_rest(listed, kind)]

    def _materials(self, plant: Plant) -> list[str]:
        if not self.materials:
            return []
        rows = [["material", "needed", "stock", "arriving", "runs out"]]
        for own in self.materials[:MOST_SHOWN]:
            when = "never" if own.needed <= own.stock + own.arriving else "after the due dates"
            if own.runs_out is not None:
                moment = clock.spell(own.runs_out, weekday=True) if (clock := plant.clock) else number(own.runs_out)
                when = f"{moment}, when {own.job} lacks {number(own.missing)}"
            rows.append([own.material, *map(number, (own.needed, own.stock, own.arriving)), when])
        title = "Materials, if each step starts as late as its order's due date allows"
        shown = _aligned(rows if plant.has_due_dates else [row[:4] for row in rows])
        return ["", title if plant.has_due_dates else "Materials", *shown, *_rest(self.materials, "material")]

    def _hopeless(self, plant: Plant) -> list[str]:
        if not self.hopeless:
            return ["", "Each order could be on time if it had the plant to itself."] if plant.has_due_dates else []
        rows = [["order", "due", "done at the soonest", "late by"]]
        for job, due, soonest in self.hopeless[:MOST_SHOWN]:
            rows.append([str(job), *_moments(plant, due, soonest), spell_length(soonest - due, plant.time_unit)])
        title = f"{counted(len(self.hopeless), 'order')} cannot be on time even alone"
        return ["", title, *_aligned(rows), *_rest(self.hopeless, "order")]


def inspect(problem: Any) -> Inspection:
    """Say what was understood of a problem, or of anything that `read` takes, without solving it."""
    problem = as_problem(problem)
    if isinstance(problem, JobShop) and problem.size <= MOST_OPERATIONS:
        plant = problem.as_plant()
        return Inspection(problem, loads(plant), hopeless_jobs(plant), plant)
    if isinstance(problem, Plant):
        return Inspection(
            problem, loads(problem), hopeless_jobs(problem), problem, crew_loads(problem), coverage(problem)
        )
    return Inspection(problem)


def _moments(plant: Plant, due: float, done: float) -> list[str]:
    clock = plant.clock
    return [clock.spell_due(due), clock.spell(done, weekday=True)] if clock else [plant.spell(due), plant.spell(done)]


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _rest(listed: list[Any], noun: str) -> list[str]:
    return [f"  and {counted(len(listed) - MOST_SHOWN, f'more {noun}')}"] if len(listed) > MOST_SHOWN else []
