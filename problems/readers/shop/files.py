"""Benchmark files of shops, which may hold several instances among headings."""

import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from problems.readers.numbers import Line, content_lines
from problems.readers.shop.layouts import KINDS, Block, doubt_open_shop, read_block, transposed
from problems.readers.source import Source
from problems.shop.model import Shop

_ORLIB = re.compile(r"instance\s+(\S+)", re.IGNORECASE)
_TAILLARD = re.compile(r"(nb|number) of jobs\s*,", re.IGNORECASE)
_HEADING = re.compile(r"((processing )?times|machines)\s*:?", re.IGNORECASE)
_COUNTS = re.compile(r"\d+\s+\d+")


def read_shop_file(source: Source) -> Shop:
    source.expect(*KINDS)
    lines = content_lines(source)
    if not lines:
        raise source.error("the file is empty")
    instances: dict[str, Callable[[], Shop]] = {}
    if parts := _split(lines, _ORLIB.fullmatch):
        instances = {part[0].text.split()[1]: partial(_orlib, source, part) for part in parts}
    elif parts := _split(lines, _TAILLARD.match):
        names = [f"{source.stem}-{k}" for k in range(1, len(parts) + 1)] if len(parts) > 1 else [source.stem]
        instances = {str(k + 1): partial(_taillard, source, names[k], part) for k, part in enumerate(parts)}
    else:
        instances = {source.stem: partial(_bare, source, lines)}
    return source.choose(instances)()


def _split(lines: list[Line], is_title: Callable[[str], object]) -> list[list[Line]]:
    starts = [at for at, line in enumerate(lines) if line.text[0].isalpha() and is_title(line.text)]
    return [lines[a:b] for a, b in pairwise([*starts, len(lines)])]


def _orlib(source: Source, part: list[Line]) -> Shop:
    """``instance NAME``, a description between rules of plus signs, and the standard layout."""
    start = next((at for at, line in enumerate(part) if _COUNTS.fullmatch(line.text)), None)
    if start is None:
        raise source.error("no numbers of jobs and machines follow", part[0].number)
    rows = [line for line in part[start + 1 :] if not line.text.startswith("++")]
    return read_block(Block(source, part[0].text.split()[1], part[start], rows))


def _taillard(source: Source, name: str, part: list[Line]) -> Shop:
    """The header's seeds and bounds are passed over. The bounds are dated, and no proof."""
    if len(part) < 2:
        raise source.error("no numbers of jobs and machines follow", part[0].number)
    header = Line(part[1].number, " ".join(part[1].text.split()[:2]))
    return read_block(
        Block(source, name, header, [line for line in part[2:] if not _HEADING.fullmatch(line.text)]), True
    )


def _bare(source: Source, lines: list[Line]) -> Shop:
    start = next((at for at, line in enumerate(lines) if not line.text[0].isalpha() and line.text[0] != "+"), 0)
    if _COUNTS.fullmatch(lines[start].text) and len(lines) - start > int(lines[start].text.split()[0][:18]):
        lines = lines[start:]  # What stands above is a title.
    lines = [lines[0], *(line for line in lines[1:] if not _HEADING.fullmatch(line.text))]
    if len(lines) > 2 and lines[0].text.isdecimal() and lines[1].text.isdecimal():
        if source.kind == "flowshop":
            return read_block(Block(source, source.stem, _joined(lines[0], lines[1]), lines[2:]))
        if source.shop_kind == "jobshop":
            raise source.error(
                "one number on each of the first two lines is the layout of an open shop", lines[0].number
            )
        shop = transposed(Block(source, source.stem, _joined(lines[1], lines[0]), lines[2:]), "openshop")
        doubt_open_shop(source)
        return shop
    return read_block(Block(source, source.stem, lines[0], lines[1:]))


def _joined(jobs: Line, machines: Line) -> Line:
    return Line(min(jobs.number, machines.number), f"{jobs.text} {machines.text}")
