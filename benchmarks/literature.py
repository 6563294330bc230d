"""The literature's instances of common shapes of plant, read from a folder of their public files.

docs/benchmarks.md says whose they are and where to get them. A name that ends in `+` is disguised. A job shop's name
with a number behind it has that many operators.
"""

import re
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

import skerry
from skerry import Crew, InputError, Job, Machine, Mode, Operation, Plant

# Each suite's instances, with their best-known values.
SUITES = {
    "one-machine": {
        "wt_sds_1": 453,
        "wt_sds_7": 3267,
        "wt_sds_11": 2785,
        "wt_sds_18": 767,
        "wt_sds_41": 69102,
        "wt_sds_58": 45322,
        "wt_sds_75": 21602,
        "wt_sds_95": 516926,
    },
    "parallel": {
        "I_50_10_S_1-124_1": 103,
        "I_100_10_S_1-99_1": 194,
        "I_100_20_S_1-124_1": 81,
        "I_150_20_S_1-99_1": 98,
        "I_200_10_S_1-124_1": 323,
    },
    "hybrid": {
        "HFSP_1": 955,
        "HFSP_278": 831,
        "HFSP_540": 1204,
        "HFSP_672": 1330,
        "HFSP_1057": 1820,
        "HFSP_1440": 2342,
    },
    "setup-lines": {"SDST-PFSP_22": 2193, "SDST-PFSP_41": 3210, "SDST-PFSP_71": 6084},
    "disguised": {
        "wt_sds_7+": 3267,
        "wt_sds_58+": 45322,
        "I_100_10_S_1-99_1+": 195,
        "I_150_20_S_1-99_1+": 99,
        "HFSP_672+": 1331,
        "HFSP_1057+": 1821,
        "SDST-PFSP_41+": 3211,
    },
    "wide-flexible": {"FJSP_194": 1009, "FJSP_238": 1784, "FJSP_280": 4512},
    "projects": {
        "j1206_1": 144,
        "j12011_5": 210,
        "j12016_8": 194,
        "j12026_2": 169,
        "j12031_6": 191,
        "j12037_5": 204,
        "j12046_7": 170,
        "j12056_1": 236,
        "RG300_135": 790,
        "RG300_416": 575,
    },
    "multi-mode": {"J507_4": 45, "J508_2": 31, "J10010_2": 34, "J10011_4": 40, "J10037_2": 49, "J10043_1": 78},
    "operators": {"ft10-5": 1057, "orb01-5": 1163, "la21-8": 1048, "swv02-7": 1562, "swv06-8": 1973, "swv11-8": 3388},
    "workers": {
        "Behnke46": 108,
        "BrandimarteMk7": 137,
        "DPpaulli9": 1968,
        "Hurinkrdata28": 775,
        "Hurinksdata40": 1329,
        "Hurinkvdata30": 1018,
    },
}
BEST_KNOWN = {name: value for suite in SUITES.values() for name, value in suite.items()}
SECONDS = 10
SHUTDOWN = (50_000, 50_100)  # Long after any of these plans has ended.


def read(name: str, folder: Path) -> Plant:
    stem = name.removesuffix("+")
    if name in SUITES["operators"]:
        shop, operators = name.split("-")
        return _with_operators(_find(shop, folder, ".txt").read_text(), int(operators), name)
    if name in SUITES["workers"]:
        return _with_workers(_find(name, folder, ".txt").read_text(), name)
    if name in SUITES["projects"] | SUITES["multi-mode"]:
        return skerry.read(_find(name, folder))
    build = next(build for prefix, build in LAYOUTS.items() if stem.startswith(prefix))
    jobs, machines, objective = build(_find(stem, folder).read_text())
    plant = Plant(jobs, machines, objective=objective, name=name)
    return disguised(plant) if name != stem else plant


def _find(stem, folder, suffix=".*"):
    path = next((path for path in sorted(folder.rglob(stem + suffix)) if path.stem == stem), None)
    if path is None:
        raise InputError(f"{folder} has no file named {stem}. docs/benchmarks.md says where to get it.")
    return path


def disguised(plant: Plant) -> Plant:
    """Add what changes nothing but the shape: a step of one tick at each job's own bench, and a late shutdown."""
    jobs = [
        replace(
            job,
            operations=[*job.operations, Operation({f"Bench {job.name}": 1})],
            due=None if job.due is None else job.due + 1,
        )
        for job in plant.jobs
    ]
    machines = [replace(machine, closed=[SHUTDOWN]) for machine in plant.machines]
    return Plant(jobs, machines, objective=plant.objective, name=plant.name)


def _numbers(text):
    return np.array(re.findall(r"(?<!\S)-?\d+(?!\S)", text), int)


def _with_changeovers(matrices):
    """Return a machine for each square matrix. Every job is a family of its own."""
    return [
        Machine(
            f"M{m}",
            changeovers={str(old): {str(new): time for new, time in enumerate(row)} for old, row in enumerate(matrix)},
        )
        for m, matrix in enumerate(matrices.tolist())
    ]


def _cicirello(text):
    """Durations, weights and due dates, and then rows of two jobs and their setup. Job -1 is the machine's start."""
    size = int(re.search(r"Problem Size: (\d+)", text)[1])
    numbers = _numbers(text.partition("Begin Problem Specification")[2])
    jobs = [
        Job(job, [Operation({"M": duration}, family=str(job))], weight=weight, due=due)
        for job, (duration, weight, due) in enumerate(numbers[: 3 * size].reshape(3, size).T.tolist())
    ]
    changeovers = {str(job): {} for job in range(-1, size)}
    for old, new, time in numbers[3 * size :].reshape(-1, 3).tolist():
        changeovers[str(old)][str(new)] = time
    return jobs, [Machine("M", mounted="-1", changeovers=changeovers)], "tardiness"


def _vallada_and_ruiz(text):
    """Each job's pairs of machine and duration, and then each machine's setups."""
    head, _, setups = text.partition("SSD")
    size, width = _numbers(head)[:2]
    durations = _numbers(head)[-2 * size * width :].reshape(size, width, 2)[:, :, 1]
    jobs = [
        Job(job, [Operation({f"M{m}": time for m, time in enumerate(row)}, family=str(job))])
        for job, row in enumerate(durations.tolist())
    ]
    return jobs, _with_changeovers(_numbers(setups).reshape(width, size, size)), "makespan"


def _hybrid_flow_shop(text):
    """The number of like machines in each stage, and then each job's duration there."""
    size, stages, *rest = _numbers(text).tolist()
    halls = [[f"S{stage}-{m}" for m in range(count)] for stage, count in enumerate(rest[:stages])]
    durations = np.reshape(rest[stages:], (size, stages)).tolist()
    routes = ([Operation(dict.fromkeys(*step)) for step in zip(halls, row, strict=True)] for row in durations)
    return [Job(job, route) for job, route in enumerate(routes)], [], "makespan"


def _flow_shop_with_setups(text):
    """Each job's durations, and then each machine's setups."""
    numbers = _numbers(text)
    size, width = numbers[:2]
    durations, setups = np.split(numbers[2:], [size * width])
    jobs = [
        Job(job, [Operation({f"M{m}": time}, family=str(job)) for m, time in enumerate(row)])
        for job, row in enumerate(durations.reshape(size, width).tolist())
    ]
    return jobs, _with_changeovers(setups.reshape(width, size, size)), "makespan"


def _flexible_job_shop(text):
    """Each job's number of operations, and then a row for each of those: its durations, or 0 where it cannot run."""
    numbers = _numbers(text)
    size, width = numbers[:2]
    lengths, durations = np.split(numbers[2:], [size])
    routes = np.split(durations.reshape(-1, width), np.cumsum(lengths)[:-1])
    jobs = [
        Job(job, [Operation({f"M{m}": time for m, time in enumerate(row) if time}) for row in route.tolist()])
        for job, route in enumerate(routes)
    ]
    return jobs, [], "makespan"


def _with_operators(text, operators, name):
    """A job shop's pairs of machine and duration. Each operation needs one of the operators throughout."""
    numbers = _numbers(text)
    routes = numbers[2:].reshape(*numbers[:2], 2).tolist()
    jobs = [
        Job(job, [Operation({f"M{m}": time}, needs={"Operators": 1}) for m, time in route])
        for job, route in enumerate(routes)
    ]
    return Plant(jobs, crews=[Crew("Operators", operators)], name=name)


def _with_workers(text, name):
    """Counted lists within each other: a job's operations, their machines, and pairs of a worker and a duration."""
    numbers = iter(_numbers(text).tolist())
    size, _, workers = islice(numbers, 3)

    def counted(read_one):
        return [read_one() for _ in range(next(numbers))]

    def modes_on_a_machine():
        machine = f"M{next(numbers)}"
        pairs = counted(lambda: (next(numbers), next(numbers)))
        return [Mode(time, machine=machine, needs={f"W{worker}": 1}) for worker, time in pairs]

    def operation():
        return Operation(modes=[*chain(*counted(modes_on_a_machine))])

    jobs = [Job(job, counted(operation)) for job in range(size)]
    return Plant(jobs, crews=[Crew(f"W{worker}") for worker in range(1, workers + 1)], name=name)


LAYOUTS = {
    "wt_sds_": _cicirello,
    "I_": _vallada_and_ruiz,
    "HFSP_": _hybrid_flow_shop,
    "SDST-PFSP_": _flow_shop_with_setups,
    "FJSP_": _flexible_job_shop,
}
