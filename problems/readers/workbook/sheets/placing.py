"""Which role a sheet has, by its name or else by its columns."""

from problems.errors import InputError, suggestion
from problems.readers.options import ReadingOptions
from problems.readers.tables.grid import Grid
from problems.readers.tables.kinds import kind_of
from problems.readers.tables.roles import no_such_column
from problems.readers.tables.vocabulary import sheet_roles, squash
from problems.readers.workbook.sheets.opening import weekday_row
from problems.readers.workbook.sheets.schema import PARTIAL, REQUIRED, TELLING, Needs, roles_of
from problems.readers.workbook.sheets.squares import is_square


def has(role: str, grid: Grid, options: ReadingOptions, needs: Needs | None = None) -> bool:
    """Whether a sheet has the columns that a role needs."""
    roles = roles_of(role, options.columns, needs)
    return roles.header(grid)[0] == len(roles.required)


def role_of(grid: Grid, options: ReadingOptions) -> str | None:
    """The role of a sheet other than that of the operations."""
    named = sheet_roles(grid.sheet)
    for role in (role for role in named if role in REQUIRED and role != "operations"):
        if has(role, grid, options) or _has_another_layout(role, grid):
            return role
        if named[role] and role in ("downtime", "changeovers"):
            return role  # It is refused for the column that it lacks, unless it can be joined.
        if role not in ("orders", "machines"):
            return None  # Such as a calendar of dates, which may list the open days or the closed ones.
    return role_by_columns(grid, options)


def role_by_columns(grid: Grid, options: ReadingOptions) -> str | None:
    for role in (role for role in TELLING if role != "operations" and has(role, grid, options, TELLING[role])):
        if role != "changeovers" or not _has_dates_under_from(grid, options):
            return role
    return "changeovers" if is_square(grid) else None


def named_sheets(grids: list[Grid], options: ReadingOptions) -> dict[str, Grid]:
    """The sheets that the user has named, by role."""
    by_name = {
        squash(spelt): grid for grid in reversed(grids) for spelt in (grid.file, f"{grid.sheet}.csv", grid.sheet)
    }
    for wanted in (wanted for wanted in options.sheets.values() if wanted and squash(wanted) not in by_name):
        names = [grid.sheet for grid in grids]
        raise InputError(
            f"There is no sheet {wanted!r}.{suggestion(wanted, names)} The sheets are: {', '.join(names)}."
        )
    return {role: by_name[squash(wanted)] for role, wanted in options.sheets.items() if wanted}


def refuse_unknown_columns(grids: list[Grid], options: ReadingOptions) -> None:
    """Refuse a column that is named for a role, and is on no sheet."""
    if not options.columns:
        return
    every = [roles_of(role, options.columns, TELLING.get(role)) for role in REQUIRED]
    every.append(roles_of("operations", options.columns, PARTIAL))
    headers = [(grid, max((roles.header(grid) for roles in every), key=lambda best: best[0])[1]) for grid in grids]
    names = [name for grid, row in headers for name in grid.texts(row)]
    for name in filter(None, options.columns.values()):
        if squash(name) not in map(squash, names):
            raise no_such_column(name, names)


def _has_another_layout(role: str, grid: Grid) -> bool:
    if role == "changeovers":
        return is_square(grid)
    return role == "eligibility" or (role == "shifts" and weekday_row(grid) is not None)


def _has_dates_under_from(grid: Grid, options: ReadingOptions) -> bool:
    roles = roles_of("changeovers", options.columns, TELLING["changeovers"])
    header = roles.header(grid)[1]
    return kind_of(grid.column(header, roles.candidates(grid.texts(header), "from")[0])) in ("date", "clock")
