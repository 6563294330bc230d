"""Resource-constrained projects: PSPLIB's .sm, the multi-mode .mm of PSPLIB and MMLIB, and Patterson's .rcp."""

import re
from collections.abc import Callable
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from problems.plant.description.parts import Job, Mode, Operation
from problems.plant.description.resources import Crew, Material
from problems.plant.model import Plant
from problems.readers.numbers import Line, content_lines, numbers
from problems.readers.source import Source

SECTIONS = ("PRECEDENCE RELATIONS", "REQUESTS/DURATIONS", "AVAILABILITIES")
GLANCE = 5000  # Characters that tell a layout.


def is_psplib(source: Source) -> bool:
    has_section = re.search(rf"^\s*{SECTIONS[0]}:?\s*$", source.text[:GLANCE], re.MULTILINE)
    return bool(has_section) or (source.path.suffix.lower() in (".sm", ".mm") and SECTIONS[1] in source.text)


def is_patterson(source: Source) -> bool:
    """Without its suffix, it begins with a dummy activity, and its numbers make just the promised activities."""
    if source.path.suffix.lower() == ".rcp":
        return True
    rows = [words for line in source.text[:GLANCE].split("\n") if (words := line.split())]
    if len(rows) < 3 or len(rows[0]) != 2 or rows[0][1] != str(len(rows[1])):
        return False
    words, dummy = source.text.split(), ["0"] * (1 + len(rows[1]))
    is_whole = rows[2][: len(dummy)] == dummy and all(word.isdecimal() and len(word) < 10 for word in words)
    return is_whole and _patterson_length(list(map(int, words))) == len(words)


def read_psplib(source: Source) -> Plant:
    from psplib import parse_psplib

    source.expect("plant")
    if re.search(r"doubly constrained\s*:\s*[1-9]", source.text[:GLANCE]):
        raise source.error("Skerry does not model doubly constrained resources. List each as renewable and as not")
    _check_sections(source, content_lines(source))
    return _as_plant(source, _parsed(source, parse_psplib, "PSPLIB's"))


def read_patterson(source: Source) -> Plant:
    from psplib import parse_patterson

    source.expect("plant")
    values = [value for line in content_lines(source) for value in _whole_numbers(source, line)]
    if len(values) < 2:
        raise source.error("expected the numbers of activities and of resources")
    if (length := _patterson_length(values)) != len(values):
        lack = "its numbers end too early" if length > len(values) else "more numbers follow them"
        raise source.error(f"it promises {values[0]:,} activities with {values[1]:,} resources, but {lack}")
    return _as_plant(source, _parsed(source, parse_patterson, "Patterson's"))


def _patterson_length(values: list[int]) -> int:
    """How many numbers the promised activities take. Each has a duration, its demands, and its counted successors."""
    activities, resources = values[:2]
    length = 2 + resources
    for _ in range(activities):
        if (length := length + resources + 2) > len(values):
            break
        length += values[length - 1]
    return length


def _check_sections(source: Source, lines: list[Line]) -> None:
    """Refuse rows that do not fit together. The parser goes by position, and would take them for other ones."""
    starts = []
    for title in SECTIONS:
        if (start := next((at for at, line in enumerate(lines) if title in line.text), None)) is None:
            raise source.error(f"the section {title} is missing")
        starts.append(start)
    relations, requests, limits = (
        [(line.number, _whole_numbers(source, line)) for line in lines[start:end] if line.text[0].isdigit()]
        for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)
    )
    if not limits:
        raise source.error("no availabilities follow", lines[starts[-1]].number)
    modes, resources = iter(requests), len(limits[0][1])
    for job, (number, row) in enumerate(relations, 1):
        if len(row) < 3 or row[0] != job or not row[1] or row[2] != sum(map(bool, row[3:])):
            raise source.error(f"expected job {job}, its numbers of modes and of successors, and those", number)
        for mode in range(1, row[1] + 1):
            at, request = next(modes, (lines[starts[-1]].number, []))
            if request[: -resources - 1] not in ([job, mode], [mode] if mode > 1 else None):
                raise source.error(f"expected mode {mode} of job {job}, its duration and {resources} demands", at)
    if surplus := next(modes, None):
        raise source.error("this mode belongs to no job of the precedence relations", surplus[0])


def _whole_numbers(source: Source, line: Line) -> list[int]:
    values = numbers(source, line).tolist()
    for value in (value for value in values if value < 0 or value % 1):
        raise source.error(f"expected a whole number that is not negative, found {value:g}", line.number)
    return list(map(int, values))


def _parsed(source: Source, parse: Callable[[Path], Any], layout: str) -> Any:
    """The parsers take only a path, and the source may be a pipe or in any encoding."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "project")
        path.write_text("\n".join(line.text for line in content_lines(source)), "ascii", "replace")
        try:
            return parse(path)
        except (ValueError, IndexError, StopIteration) as error:
            raise source.error(f"this is not in {layout} layout ({str(error) or 'it ends too early'})") from None


def _as_plant(source: Source, project: Any) -> Plant:
    """Each activity is a job of one operation. Renewable resources are the crews R1, R2, and budgets N1, N2."""
    renewables, budgets = count(1), count(1)
    names = [f"R{next(renewables)}" if own.renewable else f"N{next(budgets)}" for own in project.resources]
    after: list[list[int]] = [[] for _ in project.activities]
    for job, activity in enumerate(project.activities, 1):
        for successor in activity.successors:
            if not 0 <= successor < len(after):
                raise source.error(f"job {job} has the successor {successor + 1}, but there are {len(after)} jobs")
            after[successor].append(job)
    jobs = [Job(at + 1, [_operation(own.modes, names)], after=after[at]) for at, own in enumerate(project.activities)]
    named = list(zip(names, project.resources, strict=True))
    crews = [Crew(name, own.capacity) for name, own in named if own.renewable]
    materials = [Material(name, own.capacity) for name, own in named if not own.renewable]
    return Plant(jobs, crews=crews, materials=materials, name=source.stem)


def _operation(listed: list[Any], names: list[str]) -> Operation:
    modes = [
        Mode(mode.duration, needs={name: amount for name, amount in zip(names, mode.demands, strict=True) if amount})
        for mode in listed
    ]
    return Operation(modes=modes) if len(modes) > 1 else Operation(duration=modes[0].duration, needs=modes[0].needs)
