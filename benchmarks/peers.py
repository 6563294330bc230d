"""The peers' models. Each takes a problem, seconds, cores and a seed, and returns an answer for Skerry's checker."""

from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise, permutations

import numpy as np

from skerry import Answer

COLUMNS = "job", "operation", "machine", "start", "end"
TENTHS = 10  # PyVRP counts in whole numbers, and the DIMACS rule in tenths.


def as_answer(rows, columns=COLUMNS):
    return Answer(schedule=dict(zip(columns, map(list, zip(*rows, strict=True)), strict=True)))


def cp_sat(shop, seconds, cores, seed):
    """Intervals that may not overlap. Without its linear relaxation CP-SAT does best on shops."""
    from ortools.sat.python import cp_model

    model, horizon, durations = cp_model.CpModel(), int(shop.duration.sum()), shop.duration.tolist()
    starts = [model.new_int_var(0, horizon, f"start {op}") for op in range(shop.size)]
    resources = defaultdict(list)
    for op, (start, duration) in enumerate(zip(starts, durations, strict=True)):
        if duration:
            interval = model.new_fixed_size_interval_var(start, duration, f"run {op}")
            resources["machine", shop.machine[op]].append(interval)
            if not shop.ordered:
                resources["job", shop.job[op]].append(interval)
        if shop.ordered and op > shop.first[shop.job[op]]:
            model.add(start >= starts[op - 1] + durations[op - 1])
    for intervals in resources.values():
        model.add_no_overlap(intervals)
    makespan = model.new_int_var(0, horizon, "makespan")
    for op in shop.first[1:] - 1 if shop.ordered else range(shop.size):
        model.add(makespan >= starts[op] + durations[op])
    model.minimize(makespan)

    solver = cp_model.CpSolver()
    solver.parameters.merge_text_format(
        f'max_time_in_seconds: {seconds} num_workers: {cores} random_seed: {seed} subsolvers: "no_lp"'
    )
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return as_answer(
        (shop.jobs[job], op - int(shop.first[job]), shop.machines[shop.machine[op]], start, start + durations[op])
        for op, (job, start) in enumerate(zip(shop.job, map(solver.value, starts), strict=True))
    )


def py_job_shop(plant, seconds, cores, seed):
    """Alternative machines and changeovers, under the makespan or the tardiness.

    It is not told of closures. Its choice of machines and its order are kept, and timed by the plant's rules.
    """
    import pyjobshop

    if plant.crews:
        return _py_job_shop_with_crews(plant, seconds, cores, seed)
    model, has_dates = pyjobshop.Model(), plant.objective == "tardiness"
    machines = {machine.name: model.add_machine() for machine in plant.machines}
    tasks, families = [], defaultdict(list)
    for job in plant.jobs:
        owner = model.add_job(weight=int(job.weight), due_date=int(job.due)) if has_dates else model.add_job()
        for step, operation in enumerate(job.operations):
            tasks.append(model.add_task(owner))
            for machine, duration in operation.on.items():
                model.add_mode(tasks[-1], machines[machine], int(duration))
                families[machine].append((tasks[-1], operation.family))
            if step:
                model.add_end_before_start(*tasks[-2:])
    for machine in plant.machines:
        if machine.mounted is not None:  # A task that comes before all others stands for it.
            model.add_mode(start := model.add_task(latest_start=0), machines[machine.name], 0)
            for task, _ in families[machine.name]:
                model.add_end_before_start(start, task)
            families[machine.name].append((start, machine.mounted))
        for (one, old), (other, new) in permutations(families[machine.name], 2) if machine.changeovers else ():
            if time := machine.changeovers.get(old, {}).get(new):
                model.add_setup_time(machines[machine.name], one, other, int(time))
    model.set_objective(**{"weight_total_tardiness" if has_dates else "weight_makespan": 1})
    found = model.solve(time_limit=seconds, num_workers=cores, random_seed=seed, display=False).best.tasks
    by_start = sorted(found[: len(tasks)], key=lambda task: task.start)
    return plant.answer(np.array([task.mode for task in by_start])) if found else None


def _py_job_shop_with_crews(plant, seconds, cores, seed):
    """Modes, steady crews and budgets of materials, under the makespan. A crew of one is a machine to it."""
    import pyjobshop

    model, tasks, modes = pyjobshop.Model(), {}, []
    machines = {machine.name: model.add_machine() for machine in plant.machines}
    supplies = {material.name: model.add_consumable(int(material.stock)) for material in plant.materials}
    for crew in plant.crews:
        supplies[crew.name] = model.add_machine() if crew.count == 1 else model.add_renewable(int(crew.count))
    for job in plant.jobs:
        tasks[job.name] = [model.add_task() for _ in job.operations]
        for step, (task, operation) in enumerate(zip(tasks[job.name], job.operations, strict=True)):
            for index, way in enumerate(operation.ways()):
                needs = [(supplies[name], int(amount)) for name, amount in way.needs.items()]
                needs += [] if way.machine is None else [(machines[way.machine], 0)]
                demands = [0 if isinstance(used, pyjobshop.Machine) else amount for used, amount in needs]
                model.add_mode(task, [used for used, _ in needs], int(way.duration), demands)
                modes.append((job.name, step, way.machine, index if operation.modes else None))
    for job in plant.jobs:
        for pair in (*pairwise(tasks[job.name]), *((tasks[part][-1], tasks[job.name][0]) for part in job.after)):
            model.add_end_before_start(*pair)
    found = model.solve(time_limit=seconds, num_workers=cores, random_seed=seed, display=False).best.tasks
    rows = [(*modes[task.mode], task.start, task.end) for task in found]
    return as_answer(rows, ("job", "operation", "machine", "mode", "start", "end")) if found else None


def py_vrp(routing, seconds, cores, seed):
    """It searches on one core, so each core gets a seed of its own."""
    with ProcessPoolExecutor(cores) as pool:
        found = pool.map(_py_vrp_alone, [routing] * cores, [seconds] * cores, range(seed * cores, (seed + 1) * cores))
        _, routes = min(found)
    return Answer(routes=[{"depot": 0, "stops": stops} for stops in routes])


def _py_vrp_alone(routing, seconds, seed):
    import pyvrp

    (depot,) = routing.depots
    points = np.array([(place["x"], place["y"]) for place in (depot, *routing.customers)])
    legs = np.floor(TENTHS * np.linalg.norm(points[:, None] - points, axis=2) + 1e-9).astype(int)
    clients = [
        pyvrp.Client(
            location=number,
            delivery=[int(customer["demand"])],
            service_duration=int(TENTHS * customer["service"]),
            tw_early=int(TENTHS * customer["ready"]),
            tw_late=int(TENTHS * customer["due"]),
        )
        for number, customer in enumerate(routing.customers, 1)
    ]
    hours = {"tw_early": int(TENTHS * depot["open"]), "tw_late": int(TENTHS * depot["close"])}
    vehicles = pyvrp.VehicleType(int(depot["vehicles"]), [int(depot["capacity"])], **hours)
    locations = [pyvrp.Location(*point) for point in points]
    data = pyvrp.ProblemData(locations, clients, [pyvrp.Depot(location=0)], [vehicles], [legs], [legs])
    result = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False)
    return result.cost(), [[stop.idx + 1 for stop in route if stop.is_client()] for route in result.best.routes()]


PEERS = {
    "jobshop": ("CP-SAT", cp_sat),
    "openshop": ("CP-SAT", cp_sat),
    "plant": ("PyJobShop", py_job_shop),
    "vrptw": ("PyVRP", py_vrp),
}
