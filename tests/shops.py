"""Random shops with every awkward feature, and their optima by brute force."""

from functools import cache

import numpy as np
from hypothesis import strategies as st

from operators.registry import space_type, warm_up, warm_up_problems
from problems.shop.model import JobShop

SEEDS = st.integers(0, 2**32)
WARM = set()


@st.composite
def shops(draw, jobs=6, length=6, machines=4, kind=JobShop):
    """Ragged and reentrant, with zero durations, release dates and many ties."""
    operation = st.tuples(st.integers(0, machines - 1), st.sampled_from([0, 1, 1, 2, 3, 5, 8, 13]))
    routes = draw(st.lists(st.lists(operation, min_size=1, max_size=length), min_size=1, max_size=jobs))
    releases = [draw(st.sampled_from([0, 0, 0, 2, 9])) for _ in routes]
    return kind(routes, releases=releases)


def tiny_shops(kind=JobShop):
    return shops(jobs=3, length=3, machines=3, kind=kind)


def classic(jobs, machines, seed=0, passes=1):
    rng = np.random.default_rng(seed)
    routes = [np.concatenate([rng.permutation(machines) for _ in range(passes)]) for _ in range(jobs)]
    return JobShop([[(machine, rng.integers(1, 100)) for machine in route] for route in routes])


def space_of(problem, seed=0):
    """A plant's many kernels are compiled first, under the lock that keeps the tests' processes from each doing so."""
    for tiny in warm_up_problems([problem] if problem.kind == "plant" else []):
        if tiny.name not in WARM:
            warm_up(tiny)
            WARM.add(tiny.name)
    return space_type(problem)(problem, np.random.default_rng(seed))


def assert_valid(problem, solution):
    """The checker accepts a solution, and agrees with its cost."""
    assert solution.vector.dtype == np.int32
    objective, violations = problem.check(problem.answer(solution.vector))
    assert bool(violations) != solution.feasible, violations
    assert violations or problem.agree(problem.in_user_units(solution.objective), objective)


def optimum(shop):
    """Try every order of starts."""
    operations = list(zip(shop.job.tolist(), shop.machine.tolist(), shop.duration.tolist(), strict=True))

    @cache
    def finish(left, job_free, machine_free):
        options = []
        for op in left:
            job, machine, duration = operations[op]
            if shop.ordered and op - 1 in left and operations[op - 1][0] == job:
                continue
            jobs, machines = list(job_free), list(machine_free)
            if duration:
                jobs[job] = machines[machine] = max(jobs[job], machines[machine]) + duration
            options.append(finish(left - {op}, tuple(jobs), tuple(machines)))
        return min(options, default=max(job_free))

    return finish(frozenset(range(shop.size)), tuple(shop.release.tolist()), (0,) * len(shop.machines))


def write_standard(shop, path):
    pairs = np.stack([np.array(shop.machines)[shop.machine], shop.duration], axis=1)
    rows = [" ".join(map(str, route.ravel())) for route in np.split(pairs, shop.first[1:-1])]
    path.write_text("\n".join([f"{len(shop.jobs)} {max(shop.machines) + 1}", *rows, ""]))
    return path


def routes_of(shop):
    """A shop as plain lists, for comparing."""
    pairs = [(shop.machines[m], shop.in_user_units(d)) for m, d in zip(shop.machine, shop.duration, strict=True)]
    return [pairs[a:b] for a, b in zip(shop.first[:-1], shop.first[1:], strict=True)]
