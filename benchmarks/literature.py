"""The literature's instances of common shapes of plant, read from a folder of their public files.

docs/benchmarks.md says whose they are and where to get them. A name that ends in `+` is disguised.
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from skerry import InputError, Job, Machine, Operation, Plant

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
}
BEST_KNOWN = {name: value for suite in SUITES.values() for name, value in suite.items()}
SECONDS = 10
SHUTDOWN = (50_000, 50_100)  # Long after any of these plans has ended.


def read(name: str, folder: Path) -> Plant:
    stem = name.removesuffix("+")
    path = next((path for path in sorted(folder.rglob(f"{stem}.*")) if path.stem == stem), None)
    if path is None:
        raise InputError(f"{folder} has no file named {stem}. docs/benchmarks.md says where to get it.")
    build = next(build for prefix, build in LAYOUTS.items() if stem.startswith(prefix))
    jobs, machines, objective = build(path.read_text())
    plant = Plant(jobs, machines, objective=objective, name=name)
    return disguised(plant) if name != stem else plant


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


LAYOUTS = {
    "wt_sds_": _cicirello,
    "I_": _vallada_and_ruiz,
    "HFSP_": _hybrid_flow_shop,
    "SDST-PFSP_": _flow_shop_with_setups,
    "FJSP_": _flexible_job_shop,
}
