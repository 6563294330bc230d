"""Two questions about long runs. Each run has one core, beside the run that it is compared with.

    python benchmarks/long_runs.py endless ta44 dmu53 --seconds 200
    python benchmarks/long_runs.py portfolio ta44 dmu53 --seconds 300

Gaps are to the best-known value or, without one, to the best of these runs.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import mean

import click
from scaling import objective

import skerry
from problems.best_known import best_known

STOPS = 1 / 8, 1 / 2, 1  # When the run with no end is looked at, as shares of its time.


def with_no_end(instance, seed, stops):
    """Return the best that one run had at each of the stops."""
    seen = []

    def watch(progress):
        is_due = len(seen) < len(stops) and progress.seconds >= stops[len(seen)]
        if is_due and progress.objective is not None:
            seen.append(progress.objective)
        return len(seen) == len(stops)

    last = objective(instance, cores=1, seed=seed, time="none", progress=watch)
    return seen + [last] * (len(stops) - len(seen))  # It ends by itself at a proven optimum.


def with_known_ends(instance, seed, limits, **options):
    return [objective(instance, cores=1, seed=seed, time=limit, **options) for limit in limits]


def compare(instances, seeds, arms):
    """Yield the mean gaps of two arms for each of their limits."""
    known = {instance: best_known(skerry.read(instance)) for instance in instances}
    gaps = []
    with ProcessPoolExecutor(2) as pool:
        for instance in instances:
            for seed in seeds:
                running = [pool.submit(arm, instance, seed) for arm in arms]
                found = [arm.result() for arm in running]
                click.echo(f"{instance}, seed {seed}: {found}", err=True)
                best = known[instance] or min(map(min, found))
                gaps.append([[value / best - 1 for value in values] for values in found])
    for limit in range(len(gaps[0][0])):
        yield [f"{mean(run[arm][limit] for run in gaps):.2%}" for arm in (0, 1)]


@click.command(help=__doc__)
@click.argument("question", type=click.Choice(["endless", "portfolio"]))
@click.argument("instances", nargs=-1, required=True)
@click.option("--seconds", default=300.0)
@click.option("--seed", "seeds", default=[1], multiple=True)
def main(question, instances, seconds, seeds):
    if question == "portfolio":
        arms = [partial(with_known_ends, limits=[seconds], islands=islands) for islands in (None, "memetic")]
        [(portfolio, memetic)] = compare(instances, seeds, arms)
        print(f"The portfolio has {portfolio}, and memetic alone {memetic}.")
        return
    stops = [share * seconds for share in STOPS]
    arms = partial(with_no_end, stops=stops), partial(with_known_ends, limits=[stop / 2 for stop in stops])
    print("| Stopped at | `--time none` | A known end at half that time |\n|---|---|---|")
    for stop, (endless, known) in zip(stops, compare(instances, seeds, arms), strict=True):
        print(f"| {stop:g} s | {endless} | {known} |")


if __name__ == "__main__":
    main()
