"""Comparing configurations over instances, with tests that assume nothing about the distribution."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

FEWEST_BLOCKS = 6  # With fewer instances, Wilcoxon's two-sided p cannot fall below 0.05.
LEVEL = 0.05
EXACT_UP_TO = 50  # Differences, for Wilcoxon's exact distribution, which holds if their sizes all differ.
ENUMERATED_UP_TO = 13  # With equal sizes, every choice of signs is tried. Beyond that, the normal approximation serves.


class Pair(NamedTuple):
    """`effect` is the matched-pairs rank-biserial correlation: 1 if `first` is better on every instance."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    p: float | None
    p_holm: float | None
    effect: float | None


class Comparison(NamedTuple):
    """The tests. `note` says in words what they found, or why there are none."""

    note: str
    mean_ranks: dict[str, float]
    pairs: list[Pair]
    friedman_statistic: float | None = None
    friedman_p: float | None = None
    kendall_w: float | None = None


def holm(values: list[float]) -> list[float]:
    order = np.argsort(values)
    adjusted = np.maximum.accumulate(np.array(values)[order] * np.arange(len(values), 0, -1)).clip(max=1)
    return adjusted[np.argsort(order)].tolist()


def compare(names: list[str], scores: np.ndarray) -> Comparison:
    """`scores` has a row for each instance and a column for each configuration. Lower is better."""
    blocks, scores = len(scores), scores.round(10)
    if len(names) < 2 or not blocks:
        return Comparison("No comparison: it takes two configurations that have solved the same instances.", {}, [])
    ranks = dict(zip(names, stats.rankdata(scores, axis=1).mean(axis=0).tolist(), strict=True))
    if np.all(scores == scores[:, :1]):
        return Comparison("All configurations tie on every instance, so there is nothing to test.", ranks, [])
    enough = blocks >= FEWEST_BLOCKS
    pairs = [
        _pair(names[a], names[b], (scores[:, b] - scores[:, a]).round(10), enough)
        for a, b in combinations(range(len(names)), 2)
    ]
    if not enough:
        return Comparison(
            f"Too little data for tests: they need {FEWEST_BLOCKS} instances, and there are {blocks}.", ranks, pairs
        )
    pairs = [pair._replace(p_holm=p) for pair, p in zip(pairs, holm([pair.p or 0.0 for pair in pairs]), strict=True)]
    differing = sum((pair.p_holm or 0) < LEVEL for pair in pairs)
    note = f"Wilcoxon with Holm's correction, over {blocks} instances: "
    note += f"{differing} of {len(pairs)} pairs differ at the 5% level."
    if len(names) == 2:
        return Comparison(note, ranks, pairs)
    statistic, p = map(float, stats.friedmanchisquare(*scores.T))
    w = statistic / (blocks * (len(names) - 1))
    return Comparison(
        f"Friedman: chi-squared {statistic:.2f}, p = {p:.3g}, Kendall's W {w:.2f}. {note}",
        ranks,
        pairs,
        statistic,
        p,
        w,
    )


def _pair(first: str, second: str, lead: np.ndarray, test: bool) -> Pair:
    counts = int((lead > 0).sum()), int((lead == 0).sum()), int((lead < 0).sum())
    if not len(lead := lead[lead != 0]):
        return Pair(first, second, *counts, 1.0 if test else None, None, 0.0)
    ranks = stats.rankdata(np.abs(lead))
    effect = float((ranks * np.sign(lead)).sum() / ranks.sum())
    return Pair(first, second, *counts, _wilcoxon(lead) if test else None, None, effect)


def _wilcoxon(lead: np.ndarray) -> float:
    """The method is chosen here, since scipy's own choice has changed between its versions."""
    if len(lead) <= EXACT_UP_TO and len(np.unique(np.abs(lead))) == len(lead):
        method = "exact"
    elif len(lead) <= ENUMERATED_UP_TO:
        method = stats.PermutationMethod(n_resamples=np.inf)
    else:
        method = "approx"
    return float(stats.wilcoxon(lead, method=method, correction=False).pvalue)
