"""The load on a plant's crews and tools."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from problems.plant.description.parts import Machine, Operation
from problems.plant.description.resources import Crew
from problems.plant.description.wall_clock import tidy
from problems.plant.model import Plant
from problems.plant.timing.numbered import NEVER_DUE
from problems.plant.timing.supplies import Headcount


class CrewLoad(NamedTuple):
    """A crew or a tool. Times are in the plant's unit, and count once for each person or piece.

    Attributes
    ----------
    kind, most
        ``crew`` or ``tool``, and the most that are ever there.
    work
        Of the operations that need it, each in its quickest way. Crews share a skill's by what they offer.
    setups
        What those add if none is spared. Of several changeovers, the mean counts.
    offered
        Up to the last due date. None if there is no due date ahead.
    """

    name: str
    kind: str
    most: float
    operations: int
    work: float
    setups: float
    offered: float | None


def crew_loads(plant: Plant) -> list[CrewLoad]:
    """Return the load of each crew and then of each tool, the busiest first."""
    numbered, resources = plant.numbered, plant.resources
    if not numbered.resourced:
        return []
    demands, last_due = numbered.resourced.demands, int(numbered.due[numbered.due < NEVER_DUE].max(initial=0))
    headcounts = {own.name: count for own, count in zip(demands.rostered, demands.headcounts, strict=True)}
    offered = {name: _time_there(own, last_due) / demands.scale.parts for name, own in headcounts.items()}
    weights = {name: offered[name] if last_due else own.most for name, own in headcounts.items()}
    asked, found = _asked(plant), []
    for own in resources.rostered:
        shares = {own.name: 1.0}
        for skill in (skill for skill in getattr(own, "skills", ()) if skill != own.name):
            able = resources.skilled[skill]
            total = sum(weights[crew.name] for crew in able)
            shares[skill] = weights[own.name] / total if total else 1 / len(able)
        count, work, setups = (sum(share * asked[name][at] for name, share in shares.items()) for at in range(3))
        kind, most = "crew" if isinstance(own, Crew) else "tool", headcounts[own.name].most / demands.scale.parts
        time = tidy(offered[own.name] / numbered.ticks(1)) if last_due else None
        found.append(CrewLoad(own.name, kind, tidy(most), round(count), tidy(work), tidy(setups), time))
    return sorted(found, key=lambda own: (own.kind, -(own.work + own.setups) / (own.offered or own.most or 1)))


def _asked(plant: Plant) -> dict[str, list[float]]:
    """Return, for each name in the needs: how many operations have it, their work, and their setups."""
    asked: dict[str, list[float]] = defaultdict(lambda: [0, 0, 0])
    changeovers = {machine.name: _mean_changeovers(machine) for machine in plant.machines}
    tools = {tool.name for tool in plant.tools}
    for operation in (own for job in plant.jobs for own in job.operations if not own.is_plain):
        way = min(operation.ways(), key=lambda way: way.duration)
        setup = 0 if way.machine is None else _setup(operation, changeovers[way.machine])
        for name in {*way.needs, *operation.setup_needs} if way.duration else ():
            amount, own = way.needs.get(name, 0), asked[name]
            for_setup = amount if name in tools else operation.setup_needs.get(name, 0)
            own[:] = (
                own[0] + bool(amount or for_setup * setup),
                own[1] + amount * way.duration,
                own[2] + for_setup * setup,
            )
    return asked


def _setup(operation: Operation, changeovers: dict[str, float]) -> float:
    return operation.setup if operation.family is None else changeovers.get(operation.family, operation.setup)


def _mean_changeovers(machine: Machine) -> dict[str, float]:
    """Return the mean of the changeovers to each family from others."""
    times = defaultdict(list)
    for old, row in machine.changeovers.items():
        for new in (new for new in row if new != old):
            times[new].append(row[new])
    return {family: sum(own) / len(own) for family, own in times.items()}


def _time_there(headcount: Headcount, end: int) -> int:
    """Add the headcount up over the ticks before a moment."""
    settled = headcount.times[headcount.cycle]
    periods = max(0, (end - settled) // headcount.every)
    rest, total = end - periods * headcount.every, 0
    spans = pairwise([*headcount.times, settled + headcount.every])
    for (since, until), count in zip(spans, headcount.counts, strict=True):
        total += count * (max(0, min(rest, until) - since) + (until - since) * periods * (since >= settled))
    return total
