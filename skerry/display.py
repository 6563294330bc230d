"""Progress on stderr: a live table on a terminal, plain lines anywhere else."""

import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import timedelta
from math import inf
from typing import Any

from cluster.run.progress import Progress
from cluster.run.result import is_telling
from problems.problem import Problem
from skerry.streams import in_background

ISLAND_ROWS = 12
STAGES = {
    "compiling": "Compiling kernels. This happens once, and does not count against the time.",
    "starting": "Starting",
    "threads": "Searching in threads",
    "ray": "Searching on Ray actors",
}


@contextmanager
def display(problem: Problem) -> Iterator[Callable[[Progress], None]]:
    if not sys.stderr.isatty():
        yield _Lines(problem).show
        return
    with closing(_Screen()) as screen:
        yield lambda progress: screen.draw(_panel(progress, problem))


class _Screen:
    """Redraws in place, but only while the terminal is this job's own."""

    def __init__(self) -> None:
        self.live: Any = None

    def draw(self, picture: Any) -> None:
        from rich.console import Console
        from rich.live import Live

        if in_background():
            return self.close()
        if self.live is None:
            self.live = Live(console=Console(stderr=True), auto_refresh=False, transient=True)
            self.live.start()
        self.live.update(picture, refresh=True)

    def close(self) -> None:
        if self.live is not None:
            if in_background():  # What was drawn has scrolled away, and the lines to be erased are the shell's.
                self.live.console.show_cursor()
                self.live.console.quiet = True
            self.live.stop()
            self.live = None


class _Lines:
    """A line for each stage, and for improvements at most once a second."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.stage, self.shown = "starting", Progress(-inf, inf)

    def show(self, progress: Progress) -> None:
        if progress.stage != self.stage and progress.stage != "starting":
            self.stage = progress.stage
            print(STAGES[progress.stage], file=sys.stderr, flush=True)
        if progress.objective != self.shown.objective and progress.seconds >= self.shown.seconds + 1:
            self.shown = progress
            print(f"{progress.seconds:7.1f} s  {_best_and_bound(progress, self.problem)}", file=sys.stderr, flush=True)


def _best_and_bound(progress: Progress, problem: Problem) -> str:
    parts = [f"{problem.objective_name} {problem.spell_objective(progress.objective)}"]
    if is_telling(progress.lower_bound, progress.objective):
        parts.append(f"bound {problem.spell_objective(progress.lower_bound)}")
        parts += [] if progress.gap is None else [f"gap {progress.gap:.2%}"]
    return "  ".join(parts)


def _panel(progress: Progress, problem: Problem) -> Any:
    from rich.console import Group
    from rich.progress_bar import ProgressBar
    from rich.table import Column, Table
    from rich.text import Text

    if progress.stage == "compiling":
        return Text(STAGES["compiling"])
    endless = progress.time_limit == inf
    clock = _clock(progress.seconds) + ("" if endless else f" of {_clock(progress.time_limit)}")
    header = Table.grid(padding=(0, 2))
    bar = ProgressBar(None if endless else progress.time_limit, progress.seconds, width=24)
    header.add_row(bar, clock, STAGES[progress.stage])
    numeric = [Column(name, justify="right") for name in ("epoch", problem.objective_name, "steps/s", "migrants kept")]
    islands = Table("island", "algorithm", *numeric, box=None, header_style="dim", pad_edge=False)
    for row in progress.islands[:ISLAND_ROWS]:
        islands.add_row(
            str(row.island),
            Text(row.algorithm),
            str(row.epoch),
            problem.spell_objective(row.objective),
            f"{row.rate:,.0f}",
            f"{row.accepted:,} of {row.migrants:,}",
        )
    if len(progress.islands) > ISLAND_ROWS:
        islands.add_row("", f"and {len(progress.islands) - ISLAND_ROWS} more")
    return Group(header, Text(_best_and_bound(progress, problem), "bold"), Text(_convergence(progress)), islands)


def _convergence(progress: Progress) -> str:
    """What tells whether more time would pay."""
    parts = []
    if progress.diversity is not None:
        parts.append(f"{1 - progress.diversity:.0%} converged")
    if progress.found_at is not None:
        parts.append(f"last gain {_clock(max(0.0, progress.seconds - progress.found_at))} ago")
    return "  ".join(parts)


def _clock(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 100 else str(timedelta(seconds=int(seconds)))


@contextmanager
def campaign_display() -> Iterator[Callable[[Any], None]]:
    """A bar on a terminal. Anywhere else, a line for each stage and for every 5% of the runs."""
    from rich.progress_bar import ProgressBar
    from rich.table import Table

    shown = set[tuple[str, int]]()

    def show(progress: Any) -> None:
        text = STAGES.get(progress.stage) or f"{progress.done:,} of {progress.total:,} runs"
        if progress.failed:
            text += f", {progress.failed:,} failed"
        if progress.seconds_left is not None:
            text += f", {_clock(progress.seconds_left)} left"
        if sys.stderr.isatty():
            line = Table.grid(padding=(0, 2))
            line.add_row(ProgressBar(progress.total, progress.done, width=24), text)
            screen.draw(line)
        elif (mark := (progress.stage, 20 * progress.done // progress.total)) not in shown:
            shown.add(mark)
            print(text, file=sys.stderr, flush=True)

    with closing(_Screen()) as screen:
        yield show


def print_table(table: Any) -> None:
    """Columns are padded and never cut, however narrow the terminal."""
    from rich.cells import cell_len

    rows = [table.header, *table.cells()]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    is_text = table.is_text()
    for row in rows if table.rows else ():
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        print("  ".join(c + gap if text else gap + c for c, gap, text in zip(row, gaps, is_text, strict=True)))
    print()
