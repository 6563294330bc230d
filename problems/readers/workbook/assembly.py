"""From the sheets of a workbook to a shop, or to a plant if they hold more than a shop can."""

from problems.errors import InputError
from problems.inputs.origin import Reading, in_one_line
from problems.plant.description.resources import Resources
from problems.plant.model import Plant
from problems.readers.source import Source
from problems.readers.tables.grid import Grid
from problems.readers.workbook.crews.needs import Needs
from problems.readers.workbook.crews.rosters import Rosters
from problems.readers.workbook.machines.families import Families
from problems.readers.workbook.machines.fleet import Fleet
from problems.readers.workbook.machines.work_centres import WorkCentres
from problems.readers.workbook.materials.consumption import Consumption
from problems.readers.workbook.references import Names
from problems.readers.workbook.rescaling import in_exact_unit
from problems.readers.workbook.sheets.accounting import account_for
from problems.readers.workbook.sheets.book import Book
from problems.readers.workbook.sheets.schema import CALENDARS, NEEDS, SUPPLIES
from problems.readers.workbook.times import Times
from problems.readers.workbook.work.eligibility import narrowed
from problems.readers.workbook.work.jobs import as_jobs, as_shop, is_plain
from problems.readers.workbook.work.orders import Orders
from problems.readers.workbook.work.plausibility import doubt_units
from problems.readers.workbook.work.routes import Routes
from problems.readers.workbook.work.step_times import StepTimes
from problems.readers.workbook.work.workload import Workload
from problems.shop.model import JobShop, OpenShop, Shop

# Whether it matters that two columns fit one of these is seen later.
DISPENSABLE = ("due", "weight", "quantity", "after", "done", "left")
NOT_IN_OPEN_SHOPS = ("setup", "wait", "after", "due", "weight")


def read_sheets(source: Source, grids: list[Grid], name: str) -> Shop | Plant:
    source.expect("jobshop", "openshop")
    book, options = Book(source, grids, name), source.options
    operations = book.operations
    for role in operations.columns.keys() & set(NOT_IN_OPEN_SHOPS) if source.kind == "openshop" else ():
        operations.ignore(role, "An open shop has nothing of the kind", "it matters", "leave out --problem")
    _check_columns(book)
    times = Times(operations, book.opened, options)
    step_times = StepTimes(operations, times)
    centres = WorkCentres(book.one("machines"), operations)
    families = Families([operations, *book.sheets["orders"]], book.sheets["changeovers"], centres)
    needs = Needs(book, centres)
    routes = Routes(operations, step_times, centres, needs, options.rows)
    lenient = options.start is None and options.objective in (None, "makespan")
    work = Workload(Orders(book.one("orders"), routes, times, lenient))
    doubt_units(work, times, has_shifts=bool(book.sheets["shifts"]))
    choice = centres.choice[work.entries.row]
    for sheet in book.sheets["eligibility"]:
        choice = narrowed(choice, sheet, work, centres)
    rosters = Rosters(book, needs, centres, times)
    fleet = Fleet(book, centres, times, families, rosters.attended)
    consumption = Consumption(book, work, times, needs.kinds)
    has_more = not fleet.are_plain or options.start is not None or work.is_partly_done.any() or consumption.materials
    problem: Shop | Plant
    if is_plain(work, choice, fleet) and not (has_more and source.kind != "openshop"):
        problem = as_shop(OpenShop if source.kind == "openshop" else JobShop, book.name, work, choice, fleet)
        problem.time_unit = times.unit
    elif source.kind == "openshop":
        raise InputError("Some operations have alternative machines, which an open shop cannot have.")
    else:
        jobs, machines, unit = as_jobs(work, choice, fleet, consumption.taken), fleet.machines, times.unit
        resources = Resources.of(rosters.crews, rosters.tools, consumption.materials)
        fleet.doubt_short_rosters(jobs)
        if not (work.is_derived or fleet.speeds):
            jobs, machines, resources, unit = in_exact_unit(jobs, machines, resources, unit)
        problem = Plant(
            jobs,
            machines,
            crews=resources.crews,
            tools=resources.tools,
            materials=resources.materials,
            start=options.start,
            time_unit=unit,
            name=book.name,
        )
        problem.reading = Reading(None if unit == times.unit else times.unit, work.orders.absent_parts())
    references = {"machines": centres.names.__contains__, "jobs": Names(work.orders.names).__contains__}
    problem.understood = account_for(book, references)
    problem.origin = in_one_line(problem.understood)
    return problem


def _check_columns(book: Book) -> None:
    """Refuse errors in cells. Refuse two columns that differ and fit one role, unless the plan can do without it.

    What concerns crews, tools and materials is checked where it is read.
    """
    for sheet in (sheet for sheet in book.opened if sheet.role not in SUPPLIES):
        later = (*NEEDS, "count") if sheet.role in CALENDARS else NEEDS
        for role, column in [(role, column) for role, column in sheet.columns.items() if role not in later]:
            spare = role == "family" and not book.sheets["changeovers"] and "setup" not in sheet.columns
            if column.rival and (spare or role in ("calendar", "basis", "lead", "stage", "speed", "date")):
                sheet.set_aside(role, explained=spare)
            elif role not in DISPENSABLE:
                column.alone()
        if not any(join.sheet is sheet for join in book.joins):  # Only its rows that are joined count.
            sheet.refuse_broken(*(role for role in sheet.columns if role not in later))
