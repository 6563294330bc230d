"""A campaign's folder, summed up."""

import os
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from cluster.campaigns import store
from cluster.run.result import gap
from cluster.storage.views import Views
from problems.errors import InputError
from problems.inputs.paths import user_path
from problems.problem import Answer
from skerry.campaigns.statistics import Comparison, compare
from skerry.campaigns.tables import Table

Run = dict[str, Any]


class Campaign:
    """The results in a campaign's folder, as they stand when they are first asked for.

    Gaps and hits are measured against an instance's best-known value or, where none was given, the best that any run
    of the campaign found.
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = user_path(folder).absolute()
        self.manifest = store.read_manifest(self.folder)

    @cached_property
    def results(self) -> pa.Table:
        """One row for each run."""
        return store.read_results(self.folder)

    @cached_property
    def _rows(self) -> list[Run]:
        columns = [
            "instance",
            "configuration",
            "seed",
            "objective",
            "lower_bound",
            "vehicles",
            "status",
            "time_to_best",
            "error",
        ]
        return store.read_results(self.folder, columns).to_pylist()

    @cached_property
    def references(self) -> dict[str, float]:
        """What each instance's gaps are measured against."""
        solved = sorted((run for run in self._rows if run["objective"] is not None), key=lambda run: -run["objective"])
        known = {
            cell["instance"]: cell["best_known"] for cell in self.manifest["cells"] if cell["best_known"] is not None
        }
        return {run["instance"]: run["objective"] for run in solved} | known

    @cached_property
    def runs(self) -> list[Run]:
        """The light columns of each run, with its ``gap`` in percent."""
        shares = (gap(run["objective"], self.references.get(run["instance"])) for run in self._rows)
        return [
            run | {"gap": None if share is None else 100 * share} for run, share in zip(self._rows, shares, strict=True)
        ]

    @cached_property
    def cells(self) -> dict[tuple[str, str], list[Run]]:
        """The runs by instance and configuration, in the file's order."""
        cells: dict[tuple[str, str], list[Run]] = {
            (c["instance"], c["configuration"]): [] for c in self.manifest["cells"]
        }
        for run in self.runs:
            cells.setdefault((run["instance"], run["configuration"]), []).append(run)
        return {key: runs for key, runs in cells.items() if runs}

    @property
    def failures(self) -> list[Run]:
        return [run for run in self.runs if run["status"] == "failed"]

    @cached_property
    def comparison(self) -> Comparison:
        """Friedman's and Wilcoxon's tests on mean gaps, over the instances that all configurations have solved."""
        scores: dict[str, dict[str, float]] = defaultdict(dict)
        for (instance, configuration), runs in self.cells.items():
            if (score := _mean(run["gap"] for run in runs)) is not None:
                scores[instance][configuration] = score
        names = list(dict.fromkeys(name for row in scores.values() for name in row))
        return compare(
            names, np.array([[row[name] for name in names] for row in scores.values() if len(row) == len(names)])
        )

    @cached_property
    def tables(self) -> dict[str, Table]:
        """``instances``, ``configurations`` and ``comparisons``."""
        fleets = any(run["vehicles"] is not None for run in self.runs)
        by_instance, by_configuration = [], defaultdict[str, list[Run]](list)
        for (instance, configuration), runs in self.cells.items():
            values = [run["objective"] for run in runs if run["objective"] is not None]
            deviation = float(np.std(values, ddof=1)) if len(values) > 1 else None
            spread = [
                self.references.get(instance),
                min(values, default=None),
                _mean(values),
                max(values, default=None),
                deviation,
            ]
            vehicles = [_mean(run["vehicles"] for run in runs)] if fleets else []
            bound = max((run["lower_bound"] for run in runs if run["lower_bound"] is not None), default=None)
            by_instance.append(
                [instance, configuration, len(runs), len(values), *spread, *vehicles, *_quality(runs), bound]
            )
            by_configuration[configuration] += runs
        quality, ranks = ["gap %", "hit rate %", "time to best"], self.comparison.mean_ranks
        overall = [
            [name, len(runs), sum(run["objective"] is not None for run in runs), *_quality(runs), ranks.get(name)]
            for name, runs in by_configuration.items()
        ]
        spreads = ["reference", "best", "mean", "worst", "deviation", *(["vehicles"] if fleets else [])]
        pairs = [list(pair) for pair in self.comparison.pairs]
        return {
            "instances": Table(
                ["instance", "configuration", "runs", "solved", *spreads, *quality, "lower bound"], by_instance
            ),
            "configurations": Table(["configuration", "runs", "solved", *quality, "mean rank"], overall),
            "comparisons": Table(["first", "second", "wins", "ties", "losses", "p", "p (Holm)", "effect"], pairs),
        }

    def write_tables(self) -> None:
        (folder := self.folder / "tables").mkdir(exist_ok=True)
        views = Views()
        for name, table in self.tables.items():
            note = f"\n{self.comparison.note}\n" if name == "comparisons" else ""
            views.write(folder / f"{name}.csv", table.csv())
            views.write(folder / f"{name}.md", (table.markdown() + note).encode())
            views.write(folder / f"{name}.tex", table.latex().encode())

    def solution(self, instance: str, configuration: str, seed: int) -> Answer:
        """Return a run's solution, with its ``objective``, ``schedule`` and ``routes``."""
        for at, key in enumerate(
            zip(*self.results.select(["instance", "configuration", "seed"]).to_pydict().values(), strict=True)
        ):
            if key == (instance, configuration, seed) and (vector := self.results["solution"][at].as_py()):
                return store.read_problem(self.folder, self.results["instance_hash"][at].as_py()).answer(
                    np.array(vector)
                )
        raise InputError(f"There is no solution for {instance} under {configuration} with seed {seed}.")

    def __repr__(self) -> str:
        return (
            f"{self.folder}: {len(self.runs):,} runs\n{self.tables['configurations'].markdown()}{self.comparison.note}"
        )


def _mean(values: Iterable[float | None]) -> float | None:
    present = [value for value in values if value is not None]
    return sum(present) / len(present) if present else None


def _quality(runs: list[Run]) -> list[float | None]:
    """A run without a solution counts as a miss."""
    hits = sum(run["gap"] is not None and run["gap"] < 5e-4 for run in runs)
    return [_mean(run["gap"] for run in runs), 100 * hits / len(runs), _mean(run["time_to_best"] for run in runs)]
