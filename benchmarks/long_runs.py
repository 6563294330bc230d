"""Three questions about long runs. Each run has one core, beside another run.

\b
    python benchmarks/long_runs.py endless ta44 dmu53 --seconds 200     a run with no end, against runs with one
    python benchmarks/long_runs.py anytime PLANT.json --seconds 160     looks at a run, against runs half as long
    python benchmarks/long_runs.py portfolio ta44 dmu53 --seconds 300   the portfolio, against memetic alone

Gaps are to the best-known value or, without one, to the best of these runs.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count, product, takewhile
from statistics import mean

import click
from scaling import objective

import skerry
from problems.best_known import best_known

STOPS = 1 / 8, 1 / 2, 1  # When the run with no end is looked at, as shares of its time.
FIRST_LOOK = 10  # The second at which a run with a known end is first looked at. Each further look is twice as late.


def looked_at(instance, seed, stops, time):
    """Return the best that one run had at each of the stops."""
    seen = []

    def watch(progress):
        is_due = len(seen) < len(stops) and progress.seconds >= stops[len(seen)]
        if is_due and progress.objective is not None:
            seen.append(progress.objective)
        return time == "none" and len(seen) == len(stops)

    last = objective(instance, cores=1, seed=seed, time=time, progress=watch)
    return seen + [last] * (len(stops) - len(seen))  # It has ended before those.


def with_known_ends(instance, seed, limits, **options):
    return [objective(instance, cores=1, seed=seed, time=limit, **options) for limit in limits]


def halves_and_one_cooling(instance, seed, stops):
    """Return the results of runs half as long as each stop but the last, and of one that cools once until then."""
    halves = with_known_ends(instance, seed, [stop / 2 for stop in stops[:-1]])
    return halves + with_known_ends(instance, seed, stops[-1:], set={"memetic.anytime": False})


def compare(instances, seeds, arms):
    """Yield the mean gaps of two arms for each of their limits."""
    known = {instance: best_known(skerry.read(instance)) for instance in instances}
    gaps = []
    with ProcessPoolExecutor(2) as pool:
        pairs = {pair: [pool.submit(arm, *pair) for arm in arms] for pair in product(instances, seeds)}
        for (instance, seed), running in pairs.items():
            found = [arm.result() for arm in running]
            click.echo(f"{instance}, seed {seed}: {found}", err=True)
            best = known[instance] or min(map(min, found))
            gaps.append([[value / best - 1 for value in values] for values in found])
    for limit in range(len(gaps[0][0])):
        yield [f"{mean(run[arm][limit] for run in gaps):.2%}" for arm in (0, 1)]


def portfolio(instances, seconds, seeds):
    arms = [partial(with_known_ends, limits=[seconds], islands=islands) for islands in (None, "memetic")]
    [(together, alone)] = compare(instances, seeds, arms)
    print(f"The portfolio has {together}, and memetic alone {alone}.")


def endless(instances, seconds, seeds):
    stops = [share * seconds for share in STOPS]
    arms = partial(looked_at, stops=stops, time="none"), partial(with_known_ends, limits=[stop / 2 for stop in stops])
    print("| Stopped at | `--time none` | A known end at half that time |\n|---|---|---|")
    for stop, (open_ended, known) in zip(stops, compare(instances, seeds, arms), strict=True):
        print(f"| {stop:g} s | {open_ended} | {known} |")


def anytime(instances, seconds, seeds):
    stops = [*takewhile(lambda stop: stop < seconds, (FIRST_LOOK * 2**k for k in count())), seconds]
    arms = partial(looked_at, stops=stops, time=seconds), partial(halves_and_one_cooling, stops=stops)
    *looks, (final, cooled_once) = compare(instances, seeds, arms)
    print(f"| Looked at | A run of {seconds:g} s | A run of half the time until then |\n|---|---|---|")
    for stop, (seen, half) in zip(stops, looks, strict=False):
        print(f"| {stop:g} s | {seen} | {half} |")
    print(f"It ends at {final}, and with a single cooling at {cooled_once}.")


QUESTIONS = {question.__name__: question for question in (endless, anytime, portfolio)}


@click.command(help=__doc__)
@click.argument("question", type=click.Choice(list(QUESTIONS)))
@click.argument("instances", nargs=-1, required=True)
@click.option("--seconds", default=300.0)
@click.option("--seed", "seeds", default=[1], multiple=True)
def main(question, instances, seconds, seeds):
    QUESTIONS[question](instances, seconds, seeds)


if __name__ == "__main__":
    main()
