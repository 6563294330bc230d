"""Cordeau's layout for routing from one or several depots, with or without time windows."""

import re
from math import inf

from problems.inputs.limits import MAX_CUSTOMERS, MAX_DEPOTS, within
from problems.readers.numbers import Line, content_lines, numbers
from problems.readers.source import Source
from problems.routing.model import Routing

SINGLE, MULTIPLE, WINDOWED = (0, 4), (2, 6), (4, 6)  # Its types of problem. The others have periods or split loads.


def is_cordeau(source: Source) -> bool:
    """A line of four numbers, and then one of two."""
    return bool(re.match(r"\s*\d([ \t]+\d+){3}[ \t]*\n\s*[\d.]+[ \t]+[\d.]+[ \t]*\n", source.text[:200]))


def read_cordeau(source: Source) -> Routing:
    source.expect("vrptw")
    header, *lines = content_lines(source)
    kind, vehicles, size, depots = (int(value) for value in numbers(source, header))
    if kind not in SINGLE + MULTIPLE:
        raise source.error(f"Skerry does not model Cordeau's type {kind}, with periods or split loads", header.number)
    within(size, MAX_CUSTOMERS, "customers")
    within(depots, MAX_DEPOTS, "depots")
    if len(lines) != size + 2 * depots or (kind in SINGLE and depots != 1):
        promise = f"line {header.number} promises {size:,} customers and {depots:,} depots"
        raise source.error(f"{promise}, but {len(lines):,} lines follow")
    fleets = [_numbers(source, line, 2) for line in lines[:depots]]
    places = [_place(source, line, kind in WINDOWED) for line in lines[depots:]]
    customers, homes = (places[1:], places[:1]) if kind in SINGLE else (places[:size], places[size:])
    return Routing(
        [
            {"x": home["x"], "y": home["y"], "open": home["ready"], "close": home["due"]}
            | {"vehicles": vehicles, "capacity": fleet[1], "max_duration": fleet[0] or inf}
            for home, fleet in zip(homes, fleets, strict=True)
        ],
        customers,
        name=source.stem,
    )


def _place(source: Source, line: Line, windowed: bool) -> dict[str, float]:
    """Between the demand and the window stand the days of visits, which only periodic problems use."""
    row = _numbers(source, line, 7 if windowed else 5)
    ready, due = row[-2:] if windowed else (0, inf)
    return {"x": row[1], "y": row[2], "service": row[3], "demand": row[4], "ready": ready, "due": due}


def _numbers(source: Source, line: Line, least: int) -> list[float]:
    if len(row := numbers(source, line)) < least:
        raise source.error(f"expected at least {least} numbers, found {len(row)}", line.number)
    return row.tolist()
