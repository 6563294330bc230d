"""Skerry beside a peer, on the same instances, cores, time and seeds. One checker judges both.

\b
    pip install ".[peers]"
    skerry fetch jobshop openshop flexible solomon
    python benchmarks/compare.py jobshop routing --seeds 3
    python benchmarks/compare.py one-machine hybrid --data FOLDER

Skerry's time includes the start of its command. A peer's begins once its model is built.
"""

import subprocess
import tempfile
from pathlib import Path
from statistics import mean

import click
import literature
from peers import PEERS
from processes import SKERRY

import skerry
from cluster.run.cores import usable_cores
from problems.best_known import best_known

SUITES = {
    "jobshop": (30, "abz8 yn2 swv06 swv11 ta21 ta31 ta41 ta61 ta71 dmu16 dmu46 dmu71"),
    "unseen": (30, "yn4 swv09 swv14 ta25 ta34 ta45 dmu08 dmu51"),
    "flexible": (
        30,
        "mk06 mk10 mk13 dpp07a dpp10a dpp13a dpp16a dpp18a abz7_rdata la27_edata seti5xy behnke18 behnke58",
    ),
    "flowshop": (30, "tfs051 tfs052 tfs081 tfs082 tfs101 tfs102 tfs111 tfs112"),
    "openshop": (10, "j7-per0-0 j7-per10-2 j8-per0-1 j8-per10-0 j8-per20-1 gp09-01 gp10-01 gp10-05"),
    "routing": (10, "C104 C204 R104 R112 R208 R211 RC104 RC108 RC204 RC208"),
    **{suite: (literature.SECONDS, " ".join(names)) for suite, names in literature.SUITES.items()},
}


def read(name, suite, data):
    if suite not in literature.SUITES:
        return skerry.read(name, rounding="dimacs" if suite == "routing" else None)
    if data is None:
        raise click.UsageError(f"{suite} needs --data, a folder of its public files.")
    return literature.read(name, data)


def by_skerry(problem, seconds, seed, *options):
    with tempfile.TemporaryDirectory() as scratch:
        source, folder = problem.name, Path(scratch, "run")
        if problem.name in literature.BEST_KNOWN:
            problem.write(source := Path(scratch, "plant.json"))
        command = [SKERRY, "solve", source, f"--time={seconds}", f"--seed={seed}", f"--out={folder}", *options]
        command += ["--rounding=dimacs"] if problem.kind == "vrptw" else []
        subprocess.run(command, check=True, capture_output=True)
        return skerry.check(problem, folder)


def by_peer(problem, seconds, seed):
    answer = PEERS[problem.kind][1](problem, seconds, usable_cores(), seed)
    return answer and problem.check(answer)


def gap(problem, verdict):
    """None if there is no solution."""
    if verdict is None:
        return None
    if verdict.violations:
        raise click.ClickException(f"{problem.name}: {verdict.violations[0]}")
    return verdict.objective / (literature.BEST_KNOWN.get(problem.name) or best_known(problem)) - 1


def summary(gaps):
    solved = [gap for gap in gaps if gap is not None]
    text = f"{mean(solved):.2%}" if solved else "no solution"
    return f"{text}, and no solution in {len(gaps) - len(solved)}" if 0 < len(solved) < len(gaps) else text


@click.command(help=__doc__)
@click.argument("suites", nargs=-1, required=True, type=click.Choice(list(SUITES)))
@click.option("--seeds", default=1, help="How many, from 1.")
@click.option("--seconds", type=float, help="In place of each suite's own limit.")
@click.option("--only", type=click.Choice(["skerry", "peer"]))
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path), help="Of the public plants.")
def main(suites, seeds, seconds, only, data):
    for suite in suites:
        limit, names = seconds or SUITES[suite][0], SUITES[suite][1].split()
        problems = [read(name, suite, data) for name in names]
        solvers = {} if only == "peer" else {"Skerry": by_skerry}
        if only != "skerry" and problems[0].kind in PEERS:
            solvers[PEERS[problems[0].kind][0]] = by_peer
        by_skerry(problems[0], 0.1, 0)  # Compilation happens here, off the clock.
        gaps = {solver: [] for solver in solvers}
        for problem in problems:
            for solver, solve in solvers.items():
                found = [gap(problem, solve(problem, limit, seed)) for seed in range(1, seeds + 1)]
                gaps[solver] += found
                click.echo(f"{problem.name:12} {solver:10} {summary(found)}", err=True)
        click.echo(f"{suite}, {limit:g} s: " + "; ".join(f"{solver} {summary(gaps[solver])}" for solver in solvers))


if __name__ == "__main__":
    try:
        main()
    except skerry.SkerryError as error:
        raise SystemExit(error) from None
