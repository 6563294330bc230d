"""Tiny plants, on which the kernels for larger ones are compiled."""

from collections.abc import Iterator
from functools import cache
from itertools import product

from operators.plant.searches import searches_for
from operators.plant.searches.interface import LocalSearch
from problems.plant.description.objectives import OBJECTIVES
from problems.plant.description.parts import Hours, Job, Machine, Operation
from problems.plant.description.resources import Crew
from problems.plant.model import Plant

TOO_MANY = 40  # Machines, for `projects`.


def miniature_of(plant: Plant) -> Plant:
    """Return one that all the same searches support and, where there is such a one, no others."""
    return _miniature(tuple(searches_for(plant)), bool(plant.numbered.constraints), plant.objective)


@cache
def _miniature(wanted: tuple[type[LocalSearch], ...], with_crews: bool, objective: str) -> Plant:
    fitting = []
    for tiny in _candidates(with_crews, [objective] if objective in OBJECTIVES else ["2*makespan", "2*tardiness"]):
        found = tuple(searches_for(tiny))
        tiny.name = "-".join(search.name for search in found)
        if found == wanted:
            return tiny
        fitting += [tiny] if set(found) > set(wanted) else []
    return fitting[0]


def _candidates(with_crews: bool, objectives: list[str]) -> Iterator[Plant]:
    plain, shifts = Operation({"a": 3, "b": 2}), [Machine("a", hours=Hours(10, [(0, 5)]))]
    shapes = [([plain, plain], [], 1), ([plain, Operation({"b": 1}, family="f", setup=1, unbroken=True)], shifts, 1)]
    if with_crews:
        few, many = (Operation(dict.fromkeys(["a", *range(count)], 1), needs={"c": 1}) for count in (3, TOO_MANY))
        shapes = [([own], [], count) for own in (few, many) for count in (1, 2)]
        shapes.insert(0, ([few], shifts, 1))
    for (route, machines, count), objective in product(shapes, objectives):
        jobs = [Job(job, route, due=4) for job in range(2 + with_crews)]
        yield Plant(jobs, machines, crews=[Crew("c", count)], objective=objective)
