"""Which sheet serves as what."""

from problems.errors import InputError, suggestion
from problems.inputs.origin import SheetUse
from problems.readers.source import Source
from problems.readers.tables.grids import Grid
from problems.readers.tables.roles import no_such_column
from problems.readers.tables.vocabulary import concern, sheet_role, squash
from problems.readers.workbook.changeovers import is_square, open_changeovers
from problems.readers.workbook.refusals import is_matrix_of_times, refusal
from problems.readers.workbook.schema import REQUIRED, TELLING, roles_of
from problems.readers.workbook.sheet import Sheet, open_sheet, warn
from problems.readers.workbook.two_matrices import one_matrix, two_matrices

SEVERAL = ("downtime", "changeovers")  # Roles that more than one sheet may have.


class Book:
    """The sheets of a workbook by their roles.

    Attributes
    ----------
    name
        That of the problem: the file's, or the sheet's if there were several to choose from.
    unused
        The sheets that have no role.
    """

    def __init__(self, source: Source, grids: list[Grid], name: str) -> None:
        if not grids:
            raise source.error("the workbook has no sheet")
        self.source, self.name, self.chosen = source, name, source.options.columns
        self.sheets: dict[str, list[Sheet]] = {role: [] for role in REQUIRED}
        self.unused: list[Grid] = []
        filled = [grid for grid in grids if any(any(grid.texts(row)) for row in range(len(grid.rows)))]
        if not filled:
            raise InputError("The table is empty.")
        self._refuse_unknown_columns(filled)
        rest = self._find_operations(filled)
        for grid in rest:
            self._add(grid)

    def one(self, role: str) -> Sheet | None:
        return self.sheets[role][0] if self.sheets[role] else None

    def uses(self) -> tuple[SheetUse, ...]:
        """Say what became of each sheet, and warn of what was left out and may matter."""
        for grid in self.unused:
            role = sheet_role(grid.sheet)
            why = concern(grid.sheet) or (
                role and role != "operations" and f"To use it, pass --sheet {role}={grid.sheet!r}"
            )
            if why and self.source.options.sheets.get(role or "") != "":
                warn(f"The sheet {grid.sheet!r} looks as if it would change the plan, but is ignored. {why}.")
        used = [sheet.use() for role in REQUIRED for sheet in self.sheets[role]]
        return (*used, *(SheetUse(grid.sheet, None) for grid in self.unused))

    def _refuse_unknown_columns(self, grids: list[Grid]) -> None:
        headers = [grid.texts(self._best_header(grid)) for grid in grids] if self.chosen else []
        names = [name for header in headers for name in header]
        for name in self.chosen.values():
            if name and squash(name) not in map(squash, names):
                raise no_such_column(name, names)

    def _best_header(self, grid: Grid) -> int:
        return max(
            (roles_of(role, self.chosen, telling=True).header(grid) for role in TELLING), key=lambda best: best[0]
        )[1]

    def _named(self, role: str, grids: list[Grid]) -> Grid | None:
        """The sheet that the user has named for a role."""
        if not (wanted := self.source.options.sheets.get(role)):
            return None
        for grid in grids:
            if squash(wanted) in (squash(grid.sheet), squash(f"{grid.sheet}.csv")):
                return grid
        names = [grid.sheet for grid in grids]
        raise InputError(
            f"There is no sheet {wanted!r}.{suggestion(wanted, names)} The sheets are: {', '.join(names)}."
        )

    def _has(self, role: str, grid: Grid, telling: bool = False) -> bool:
        return roles_of(role, self.chosen, telling).header(grid)[0] == len((TELLING if telling else REQUIRED)[role])

    def _find_operations(self, grids: list[Grid]) -> list[Grid]:
        """Open the sheet of operations; return the other sheets."""
        self.named = {role: grid for role in REQUIRED if (grid := self._named(role, grids))}
        free = [grid for grid in grids if not any(grid is other for other in self.named.values())]
        tables = (
            [self.named["operations"]]
            if "operations" in self.named
            else [g for g in free if self._has("operations", g)]
        )
        # An order list may have a machine and hours too. And of several tables, the one that is named so comes first.
        for prefers in (lambda role: role in (None, "operations"), lambda role: role == "operations"):
            if self.source.instance is None:
                tables = [grid for grid in tables if prefers(sheet_role(grid.sheet))] or tables
        if tables:
            grid = self.source.choose({grid.sheet or self.name: grid for grid in tables})
            self.name = grid.sheet if len(tables) > 1 else self.name
            self.sheets["operations"].append(open_sheet("operations", grid, self.chosen))
            self.unused += [other for other in tables if other is not grid]
            return [other for other in grids if not any(other is table for table in tables)]
        if pair := two_matrices([grid for grid in free if self._role_by_columns(grid) is None]):
            self.sheets["operations"].append(pair[0])
            return [grid for grid in grids if not any(grid is matrix for matrix in pair[1])]
        if self.source.kind and len(grids) == 1 and is_matrix_of_times(grids[0]):
            self.sheets["operations"].append(one_matrix(grids[0]))
            return []
        raise refusal(grids, self.chosen)

    def _role_by_columns(self, grid: Grid) -> str | None:
        told = (role for role in TELLING if role != "operations" and self._has(role, grid, telling=True))
        return next(told, "changeovers" if is_square(grid) else None)

    def _role(self, grid: Grid) -> str | None:
        if chosen := [role for role, named in self.named.items() if named is grid]:
            return chosen[0]
        role = sheet_role(grid.sheet)
        if role == "shifts" and not self._has("shifts", grid):
            return None  # Such as a calendar of dates, which may list the open days or the closed ones.
        if role in (None, "operations"):
            role = self._role_by_columns(grid)
        elif role in ("orders", "machines") and not self._has(role, grid):
            role = None
        return None if role in self.source.options.sheets else role

    def _add(self, grid: Grid) -> None:
        role = self._role(grid)
        if role is None or (self.source.kind == "openshop" and role != "orders"):
            return self.unused.append(grid)
        if self.sheets[role] and role not in SEVERAL:
            both = f"Both {self.sheets[role][0].grid.sheet!r} and {grid.sheet!r} could be the sheet of {role}"
            raise InputError(f"{both}. Say which, as in --sheet {role}={grid.sheet!r}.")
        sheet = open_changeovers(grid, self.chosen) if role == "changeovers" else open_sheet(role, grid, self.chosen)
        if len(sheet) or role == "orders":
            self.sheets[role].append(sheet)
