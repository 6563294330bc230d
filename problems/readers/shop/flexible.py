"""Flexible job shops in Brandimarte's layout, mostly named .fjs."""

from problems.inputs.limits import MAX_OPERATIONS, within
from problems.plant.description.parts import Job, Machine, Operation
from problems.plant.model import Plant
from problems.readers.numbers import Line, content_lines, counts, numbers
from problems.readers.source import Source


def is_flexible(source: Source) -> bool:
    if source.path.suffix.lower() == ".fjs":
        return True
    lines = content_lines(source, limit=20)
    enough = len(lines) > 3 or (len(lines) > 1 and (source.kind == "plant" or len(lines[0].text.split()) == 3))
    is_marked = enough and len(lines[0].text.split()) == 3
    return enough and all(_counts_its_choices(line, 1 if is_marked else 2) for line in lines[1:])


def read_flexible(source: Source) -> Plant:
    """The first line counts jobs and machines, and may add the mean number of choices.

    Then comes a line for each job.
    """
    source.expect("plant")
    if not (lines := content_lines(source)):
        raise source.error("the file is empty")
    header, *rows = lines
    jobs, machines = counts(source, Line(header.number, " ".join(header.text.split()[:2])))
    within(machines, MAX_OPERATIONS, "machines")
    if len(rows) != jobs:
        complaint = f"line {header.number} promises {jobs:,} jobs, but the file holds {len(rows):,}"
        raise source.error(complaint, lines[min(jobs + 1, len(rows))].number)
    routes = [_operations(source, line, machines) for line in rows]
    used = sorted({int(machine) for route in routes for operation in route for machine in operation.on})
    return Plant([Job(*numbered) for numbered in enumerate(routes)], map(Machine, used), name=source.stem)


def _operations(source: Source, line: Line, machines: int) -> list[Operation]:
    """The number of operations, and for each its number of machines and that many pairs of machine and duration."""
    values, at = numbers(source, line).tolist(), 1
    operations: list[Operation] = []
    while at < len(values) and len(operations) < values[0]:
        count, step = values[at], f"operation {len(operations)}"
        if count < 1 or count % 1:
            raise source.error(f"{step} has no machine: it counts {count:g}", line.number)
        pairs = values[at + 1 : at + 1 + 2 * int(count)]
        if len(pairs) < 2 * count:
            raise source.error(f"{step} promises {count:g} pairs of machine and duration, and has too few", line.number)
        for machine, duration in zip(pairs[::2], pairs[1::2], strict=True):
            if machine % 1 or not 0 <= machine <= machines:
                raise source.error(f"machine {machine:g} is not one of the {machines:,} machines", line.number)
            if duration < 0:
                raise source.error(f"machine {machine:g} has a negative duration", line.number)
        on: dict[int | str, float] = {}
        for machine, duration in zip(map(int, pairs[::2]), pairs[1::2], strict=True):
            on[machine] = min(duration, on.get(machine, duration))  # Some public files name a machine twice.
        operations.append(Operation(on))
        at += 1 + len(pairs)
    if len(operations) != values[0] or at < len(values) or not operations:
        raise source.error(f"this job promises {values[0]:g} operations, which its numbers do not make", line.number)
    return operations


def _counts_its_choices(line: Line, fewest: int) -> bool:
    words, at = line.text.split(), 1
    if not all(word.isdecimal() and len(word) < 10 for word in words) or int(words[0]) < fewest:
        return False
    for _ in range(int(words[0])):
        if at >= len(words) or not int(words[at]):
            return False
        at += 1 + 2 * int(words[at])
    return at == len(words)
