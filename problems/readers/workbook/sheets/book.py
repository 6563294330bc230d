"""The sheets of a workbook, opened in their roles."""

from functools import cache

from problems.errors import InputError
from problems.readers.source import Source
from problems.readers.tables.cells import Column
from problems.readers.tables.grid import Grid
from problems.readers.tables.kinds import kind_of
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import sheet_roles, supply_roles
from problems.readers.workbook.references import Names
from problems.readers.workbook.sheets import joins
from problems.readers.workbook.sheets.naming import name_each_row
from problems.readers.workbook.sheets.opening import missing_roles, open_sheet, refuse_incomplete
from problems.readers.workbook.sheets.placing import (
    has,
    named_sheets,
    refuse_unknown_columns,
    role_by_columns,
    role_of,
)
from problems.readers.workbook.sheets.queries import Queries
from problems.readers.workbook.sheets.refusals import is_matrix_of_times, refusal
from problems.readers.workbook.sheets.schema import CREWED, NEEDS, OWNERS, PROGRESS, REQUIRED, STATE, TELLING
from problems.readers.workbook.sheets.selection import owner_of, select_rows
from problems.readers.workbook.sheets.squares import is_square, open_square
from problems.readers.workbook.sheets.supplies import open_supply
from problems.readers.workbook.sheets.two_matrices import one_matrix, two_matrices
from problems.readers.workbook.sheets.wide import gather_machines

# The roles that more than one sheet may have.
SEVERAL = ("downtime", "changeovers", "overtime", "breaks", "eligibility", "arrivals")


class Book:
    """The sheets of a workbook by their roles, with only the rows that count.

    Attributes
    ----------
    name
        That of the problem: the file's, or the sheet's if there were several to choose from.
    joins
        The sheets that add columns to the operations.
    surplus
        The sheets of crews, tools or materials whose role another has taken.
    unused, declined
        The sheets that have no role, and those of them that an option has ruled out.
    """

    def __init__(self, source: Source, grids: list[Grid], name: str) -> None:
        if not grids:
            raise source.error("the workbook has no sheet")
        if not (filled := [grid for grid in grids if not grid.is_empty]):
            raise InputError("The table is empty.")
        self.source, self.options, self.name = source, source.options, name
        self.sheets: dict[str, list[Sheet]] = {role: [] for role in REQUIRED}
        self.surplus: list[Grid] = []
        self.joins: list[joins.Join] = []
        self.partial = cache(self._open_partial)
        self.queries = Queries(filled, self.options, name)
        refuse_unknown_columns([*filled, *self.queries.results.values()], self.options)
        self.named = named_sheets(filled, self.options) | self.queries.results
        self.unused = [grid for grid in filled if grid not in self.named.values()]
        self.declined = [grid for grid in self.unused if self.options.ignores(grid.sheet)]
        self.operations = self._find_operations()
        self.sheets["operations"].append(self.operations)
        name_each_row(self.operations)
        self._place_the_others()
        select_rows(self.opened, self.options)
        for join in self.joins:
            joins.apply(self.operations, join)
        refuse_incomplete(self.operations)

    def one(self, role: str) -> Sheet | None:
        return self.sheets[role][0] if self.sheets[role] else None

    @property
    def opened(self) -> list[Sheet]:
        return [*(sheet for sheets in self.sheets.values() for sheet in sheets), *(join.sheet for join in self.joins)]

    def close(self, role: str) -> None:
        """Leave the sheets of a role unused after all, with no further doubt."""
        grids, self.sheets[role] = [sheet.grid for sheet in self.sheets[role]], []
        idle = [grid for grid in grids if all(grid is not sheet.grid for sheet in self.opened)]
        self.unused += idle
        self.declined += idle

    def _free(self, hidden_too: bool = False) -> list[Grid]:
        return [grid for grid in self.unused if grid not in self.declined and (hidden_too or not grid.is_hidden)]

    def _open_partial(self, grid: Grid) -> Sheet:
        sheet = open_sheet("operations", grid, self.options, is_partial=True)
        gather_machines(sheet, self.options.rows)
        return sheet

    def _find_operations(self) -> Sheet:
        """They are on one sheet, or on several that can be joined, or in two matrices."""
        if grid := self.named.get("operations"):
            is_whole = has("operations", grid, self.options)
            found = None if is_whole else self._joined([grid]) or self._crewed([grid])
            return found or open_sheet("operations", grid, self.options)
        if found := self._whole(self._free()) or self._joined(self._free()) or self._matrices():
            return found
        if found := self._whole(self._free(hidden_too=True)) or self._crewed(self._free()):
            return found
        raise refusal(self.unused or list(self.named.values()), self.options.columns)

    def _whole(self, grids: list[Grid]) -> Sheet | None:
        """An order list may have a machine and hours too. Of several tables, the one that is named so comes first."""
        tables = [grid for grid in grids if has("operations", grid, self.options)]
        if self.source.instance is None:
            named = [grid for grid in tables if list(sheet_roles(grid.sheet))[:1] == ["operations"]]
            tables = named or [grid for grid in tables if not sheet_roles(grid.sheet)] or tables
        if not tables:
            return None
        grid = self.source.choose({grid.sheet or self.name: grid for grid in tables})
        self.name = grid.sheet if len(tables) > 1 else self.name
        self.declined += [other for other in tables if other is not grid]
        self.unused.remove(grid)
        return open_sheet("operations", grid, self.options)

    def _crewed(self, grids: list[Grid]) -> Sheet | None:
        """Work that crews do by hand needs no column of machines."""
        tables = [self.partial(grid) for grid in grids if has("operations", grid, self.options, CREWED)]
        for sheet in sorted(tables, key=_likeness_to_operations, reverse=True):
            if (crew := sheet.get("crew")) and missing_roles(sheet) == ["machine"]:
                sheet.columns["machine"] = Column("none", [None] * len(sheet), crew.where, crew.style)
                self.unused = [grid for grid in self.unused if grid is not sheet.grid]
                return sheet
        return None

    def _matrices(self) -> Sheet | None:
        free = self._free()
        if pair := two_matrices([grid for grid in free if role_by_columns(grid, self.options) is None]):
            self.unused = [grid for grid in self.unused if grid not in pair[1]]
            return pair[0]
        if self.source.kind and len(free) == 1 and is_matrix_of_times(free[0]):
            self.unused.remove(free[0])
            return one_matrix(free[0])
        return None

    def _joined(self, grids: list[Grid]) -> Sheet | None:
        """The operations begin on a sheet of jobs or products. One that has their steps is tried first."""
        for first in sorted(filter(owner_of, map(self.partial, grids)), key=_likeness_to_operations, reverse=True):
            others = [self.partial(grid) for grid in self._free() if grid is not first.grid]
            if (found := joins.completing_joins(first, others)) is not None:
                self.joins += found
                joined = [
                    join.sheet.grid for join in found if not join.sheet.columns.keys().isdisjoint((*OWNERS, "step"))
                ]
                self.unused = [grid for grid in self.unused if grid not in (first.grid, *joined)]
                return first
        return None

    def _place_the_others(self) -> None:
        for named_role, grid in self.named.items():
            if named_role != "operations":
                self._add(named_role, grid)
        self._place_the_supplies()
        for grid in (grid for grid in self._free() if grid not in self.surplus):
            role = None if self._is_looked_up(grid, first=True) else role_of(grid, self.options)
            if role in self.options.sheets or role in self.named:
                self.declined += [grid] if role not in SEVERAL or role not in self.named else []
            elif role and self._suits(role, grid):
                self._add(role, grid)
            elif grid in self.unused:
                self._is_looked_up(grid, first=False)
        self.unused = [grid for grid in self.unused if grid not in (sheet.grid for sheet in self.opened)]
        self._add_the_machines_own_hours()

    def _place_the_supplies(self) -> None:
        """Such a sheet may add facts to the operations too, as a list of moulds does that has their products."""
        free = self._free()
        for grid in free:
            if (sheet := open_supply(grid, self.operations, free, self.options)) is None:
                continue
            if sheet.role in self.options.sheets or sheet.role in self.named:
                self.declined.append(grid)
            elif grid in self.queries.sources and not self._is_needed(sheet):
                continue
            elif not self.sheets[sheet.role] or sheet.role in SEVERAL:
                self.sheets[sheet.role] += [sheet] if len(sheet) else []
                if sheet.role in ("arrivals", "components") or not self._is_looked_up(grid, first=False):
                    self.unused.remove(grid)
            elif role_of(grid, self.options):  # A second list of stock is no list of orders.
                self.surplus.append(grid)

    def _is_needed(self, sheet: Sheet) -> bool:
        """Whether a sheet that a query reads keeps its role as well. What the query uses of it needs no doubt."""
        sheet.explained |= {column.name for column in sheet.every if self.queries.uses(column)}
        if sheet.role in ("crews", "tools"):
            return self.operations.get(sheet.role.removesuffix("s")) is not None
        return sheet.role != "components" and bool(self.sheets["components"])

    def _is_looked_up(self, grid: Grid, first: bool) -> bool:
        """Join a sheet that adds facts to the operations. A list of products or of their setups is tried `first`."""
        names = sheet_roles(grid.sheet)
        is_a_list = "products" in names or ("changeovers" in names and not has("changeovers", grid, self.options))
        is_taken = grid in self.queries.sources or any(join.sheet.grid is grid for join in self.joins)
        if is_taken or (first and not is_a_list) or self.source.kind == "openshop" or is_square(grid):
            return False
        join = joins.lookup_join(self.operations, self.partial(grid))
        if join is None or (first and set(join.roles) <= set(NEEDS)):  # Then it may yet be the orders.
            return False
        self.joins.append(join)
        self.unused.remove(grid)
        return True

    def _suits(self, role: str, grid: Grid) -> bool:
        if self.source.kind == "openshop" and role != "orders":
            return False
        if role == "orders" and (has("operations", grid, self.options) or "products" in sheet_roles(grid.sheet)):
            return "orders" in sheet_roles(grid.sheet) or not any("orders" in sheet_roles(g.sheet) for g in self.unused)
        return grid not in self.queries.sources or role in sheet_roles(grid.sheet)

    def _add(self, role: str, grid: Grid) -> None:
        is_for_crews = ["crews" in supply_roles(own.sheet) for own in (grid, *(s.grid for s in self.sheets[role]))]
        is_beside = role == "shifts" and any(is_for_crews) and self.operations.get("crew")
        if self.sheets[role] and role not in SEVERAL and not is_beside:
            both = f"Both {self.sheets[role][0].grid.sheet!r} and {grid.sheet!r} could be the sheet of {role}"
            raise InputError(f"{both}. Say which, as in --sheet {role}={grid.sheet!r}.")
        if role == "changeovers" and not has(role, grid, self.options, TELLING[role]) and is_square(grid):
            sheet = open_square(grid, self.options)
        else:
            sheet = open_sheet(role, grid, self.options, is_partial=role == "eligibility")
        if role == "eligibility":
            gather_machines(sheet, "alternatives")
        if grid in self.queries.sources and grid not in self.named.values() and not self._yields_to_queries(sheet):
            return
        if role != "eligibility" or not missing_roles(sheet):
            self.sheets[role] += [sheet] if len(sheet) or role == "orders" else []
            self.unused = [other for other in self.unused if other is not grid]

    def _yields_to_queries(self, sheet: Sheet) -> bool:
        """Take from a sheet what a query has used, so that nothing counts twice. Return whether it still applies."""
        spent = {*PROGRESS, *STATE, "speed", *(self.operations.columns.keys() - {*OWNERS, "machine"})}
        for role in [role for role, column in sheet.columns.items() if role in spent and self.queries.uses(column)]:
            sheet.set_aside(role)
        sheet.explained |= {column.name for column in sheet.every if self.queries.uses(column)}
        if sheet.role != "orders":
            return True
        routed = Names(owner.filled if (owner := owner_of(self.operations)) else ())
        own = [cell for role in OWNERS if (column := sheet.get(role)) for cell in column.filled]
        self.operations.left_out |= {str(cell) for cell in own if cell not in routed}
        return any(cell in routed for cell in own)

    def _add_the_machines_own_hours(self) -> None:
        machines = self.one("machines")
        if machines and not self.sheets["shifts"] and "shifts" not in self.options.sheets:
            shifts = open_sheet("shifts", machines.grid, self.options, is_partial=True)
            edges = [kind_of(column) for role in ("from", "to") if (column := shifts.get(role))]
            if edges == ["clock", "clock"] and "machine" in machines.columns:
                theirs = (*STATE, *NEEDS, "calendar", "count")
                shifts.columns = {role: c for role, c in shifts.columns.items() if role not in theirs}
                shifts.keep((~shifts.columns["from"].empty).nonzero()[0])
                self.sheets["shifts"].append(shifts)


def _likeness_to_operations(sheet: Sheet) -> tuple[bool, ...]:
    return "operations" in sheet_roles(sheet.grid.sheet), "step" in sheet.columns, "job" in sheet.columns
