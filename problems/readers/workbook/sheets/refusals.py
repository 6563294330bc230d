"""Saying what a table seems to be, when it is no sheet of operations."""

import re
from collections.abc import Mapping

from problems.errors import InputError
from problems.readers.tables.grid import Grid
from problems.readers.tables.matrices import Matrix
from problems.readers.tables.measures import unit_of
from problems.readers.tables.roles import listing
from problems.readers.tables.vocabulary import squash
from problems.readers.workbook.sheets.schema import NEEDS, TELLING, roles_of

TEMPLATE = "For an example to compare with, run: skerry template plant.xlsx"
QUERY = "A query in the options file can make a sheet from any tables: see docs/queries.md."
_LACKING = "but there is no sheet of operations, which says for each job or product its steps, machines and times"
_LOOKS = {  # By the headers that must all be there.
    ("x|lat(itude)?|xcoord.*", "y|lon(gitude)?|lng|ycoord.*"): "a list of customers or places, not of operations. "
    "To plan routes, pass --capacity, or --problem vrptw",
    ("start.*|begin.*", "end.*|finish.*", "machine.*|resource.*"): "a finished schedule, with starts and ends but no "
    "durations. To verify it, use skerry check INSTANCE SCHEDULE",
    ("task.*|activity.*", "predecessors?|dependenc.*|dependson"): "a project's network of tasks, which has no machines",
    ("(parent|assembly).*", "(child|component).*"): f"a bill of materials, {_LACKING}",
    ("employee.*|worker.*|nurse.*|staff.*",): "a roster of people, which Skerry does not plan",
}


def refusal(grids: list[Grid], chosen: Mapping[str, str]) -> InputError:
    roles = roles_of("operations", chosen)
    (score, header), grid = max(((roles.header(grid), grid) for grid in grids), key=lambda pair: pair[0][0])
    names = grid.texts(header)
    missing = roles.missing(names)
    options = " ".join(f"--column {role}=NAME" for role in missing)
    lacks = f"No column was found for the {' and the '.join(missing)}. {listing(names)} Name it with {options}."
    if len(grids) > 1:
        seems = "; ".join(
            f"{other.sheet} seems to be {_kind(other, chosen) or 'something else'}" for other in grids[:12]
        )
        nearest = f"The nearest is {grid.sheet}. {lacks}" if score else ""
        return InputError(
            f"No sheet has a job or a product, a machine and a duration. {seems}. {nearest} {QUERY} {TEMPLATE}"
        )
    if look := _look(names):
        return InputError(f"This seems to be {look}. {listing(names)} {TEMPLATE}")
    if is_matrix_of_times(grid):
        return InputError(
            "This seems to be a matrix of times, with a row for each job and a column for each machine. "
            "Say in which order the jobs visit them: --problem flowshop for left to right with no overtaking, "
            "--problem jobshop for left to right, or --problem openshop for any. "
            "If each job needs only one of them, pass --rows alternatives."
        )
    if "machine" in missing and sum(bool(unit_of(name)) for name in names) > 1:
        lacks += " If each column of times is a machine, pass --rows steps, or --rows alternatives."
    elif score < 2 and (kind := _kind(grid, chosen)):
        cure = "Put them beside it in one workbook or one folder."
        return InputError(f"This seems to be {kind}, {_LACKING}. {cure} {listing(names)} {TEMPLATE}")
    return InputError(f"{lacks} {QUERY} {TEMPLATE}")


def is_matrix_of_times(grid: Grid) -> bool:
    matrix = Matrix(grid)
    if (
        not matrix.is_labelled
        or len(matrix.steps) < 2
        or roles_of("operations", {}).found(list(matrix.steps.values())).keys() - {"machine", *NEEDS}
    ):
        return False
    cells = (matrix.cell(job, at) for job in list(matrix.jobs)[:50] for at in matrix.steps)
    return all(cell is None or re.fullmatch(r"[\d.,:]+", str(cell)) for cell in cells)


def _look(names: list[str]) -> str | None:
    spelt = [squash(name) for name in names]
    for patterns, look in _LOOKS.items():
        if all(any(re.fullmatch(pattern, name) for name in spelt) for pattern in patterns):
            return look
    return None


def _kind(grid: Grid, chosen: Mapping[str, str]) -> str | None:
    for role, needs in TELLING.items():
        if roles_of(role, chosen, needs).header(grid)[0] == len(needs):
            return f"a list of {role}"
    return "a matrix" if is_matrix_of_times(grid) else None
