"""Text files that consist of rows of numbers."""

import re
from itertools import islice
from typing import NamedTuple

import numpy as np

from problems.readers.source import Source

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", re.ASCII)
_NOT_NUMERIC = re.compile(r"[^0-9\s.eE+-]")


class Line(NamedTuple):
    number: int
    text: str


def content_lines(source: Source, limit: int | None = None) -> list[Line]:
    """Return the lines that hold more than a comment, or the first `limit` of them."""
    stripped = (line.partition("#")[0].strip() for line in source.text.split("\n"))
    lines = (Line(number, text) for number, text in enumerate(stripped, 1) if text and text[0] != "!")
    return list(islice(lines, limit))


def numbers(source: Source, line: Line) -> np.ndarray:
    words = line.text.split()
    try:
        if not _NOT_NUMERIC.search(line.text) and np.isfinite(values := np.array(words, np.float64)).all():
            return values
    except ValueError:
        pass
    wrong = next((word for word in words if not _NUMBER.fullmatch(word)), words[0])
    raise source.error(f"expected a number, found {wrong[:30]!r}", line.number)


def counts(source: Source, line: Line) -> tuple[int, int]:
    """Read the numbers of jobs and of machines."""
    values = numbers(source, line)
    if len(values) != 2 or np.any(values < 1) or np.any(values % 1):
        raise source.error(f"expected the numbers of jobs and of machines, found {line.text[:40]!r}", line.number)
    return int(values[0]), int(values[1])
