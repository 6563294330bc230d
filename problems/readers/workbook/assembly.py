"""From the sheets of a workbook to a shop, or to a plant if they hold more than a shop can."""

from dataclasses import replace
from math import isnan

import numpy as np

from problems.errors import InputError
from problems.inputs.limits import MAX_MODES, MAX_OPERATIONS, within
from problems.inputs.origin import in_one_line
from problems.plant.description.parts import Job, Machine, Operation
from problems.plant.model import Plant
from problems.readers.source import Source
from problems.readers.tables.grids import Grid
from problems.readers.workbook.book import Book
from problems.readers.workbook.calendars import read_downtime, read_shifts
from problems.readers.workbook.changeovers import read_changeovers
from problems.readers.workbook.orders import Orders
from problems.readers.workbook.references import Names
from problems.readers.workbook.rescaling import in_exact_unit
from problems.readers.workbook.routes import Routes, name_each_row
from problems.readers.workbook.sheet import Sheet
from problems.readers.workbook.times import Times
from problems.readers.workbook.work_centres import WorkCentres
from problems.shop.model import JobShop, OpenShop, Shop

DISPENSABLE = ("due", "weight", "quantity", "after")  # Whether two columns for one of these matter is seen later.


def read_sheets(source: Source, grids: list[Grid], name: str) -> Shop | Plant:
    source.expect("jobshop", "openshop")
    book, options = Book(source, grids, name), source.options
    operations = book.sheets["operations"][0]
    if source.kind == "openshop":
        for role in operations.columns.keys() & {"setup", "wait", "after", "due", "weight"}:
            operations.set_aside(role, "It would change the plan, but an open shop has nothing of the kind.")
    _settle_rivals(book)
    name_each_row(operations)
    times = Times(operations, options)
    centres = WorkCentres(book.one("machines"), operations)
    routes = Routes(operations, centres, times, step_chosen="step" in options.columns)
    lenient = options.start is None and options.objective in (None, "makespan")
    orders = Orders(book.one("orders"), routes, times, lenient)
    lengths = np.diff(routes.first)[orders.route]
    within(lengths.sum(), MAX_OPERATIONS, "operations")
    has_more = any(book.sheets[role] for role in ("shifts", "downtime", "changeovers")) or options.start is not None
    problem: Shop | Plant
    if routes.are_plain and not any(orders.after) and not (has_more and source.kind != "openshop"):
        problem = _shop(OpenShop if source.kind == "openshop" else JobShop, book.name, routes, orders, lengths)
        problem.time_unit = times.unit
    elif source.kind == "openshop":
        raise InputError("Some operations have alternative machines, which an open shop cannot have.")
    else:
        machines = _machines(book, centres, times)
        jobs, machines, unit = in_exact_unit(_jobs(routes, orders), machines, times.unit)
        problem = Plant(jobs, machines, start=options.start, time_unit=unit, name=book.name)
    problem.understood = book.uses()
    problem.origin = in_one_line(problem.understood)
    return problem


def _settle_rivals(book: Book) -> None:
    """Two columns that differ and fit one role are refused, unless the plan can do without that role."""
    for sheet in (sheet for sheets in book.sheets.values() for sheet in sheets):
        for role, column in list(sheet.columns.items()):
            spare = role == "family" and not book.sheets["changeovers"] and "setup" not in sheet.columns
            if column.rival and (spare or role == "unit"):
                sheet.set_aside(role)
            elif role not in DISPENSABLE:
                column.alone()


def _shop(kind: type[Shop], name: str, routes: Routes, orders: Orders, lengths: np.ndarray) -> Shop:
    ahead = np.cumsum(lengths) - lengths
    rows = routes.rows[np.arange(lengths.sum()) + np.repeat(routes.first[orders.route] - ahead, lengths)]
    duration = routes.duration[rows]
    if routes.unit_time.any():
        pieces = np.repeat(orders.quantity, lengths) * orders.row_quantity[rows]
        duration = (duration + routes.unit_time[rows] * pieces).round(9)
    centres = routes.centres
    index = {machine: at for at, machine in enumerate(centres.machines)}
    machine = np.array([index[machines[0]] for machines in centres.choices])[
        routes.sheet.columns["machine"].codes[rows]
    ]
    shop = kind.from_arrays(name, lengths, machine, duration, orders.release, orders.names, centres.machines)
    shop.promise(orders.due, orders.weight)
    return shop


def _jobs(routes: Routes, orders: Orders) -> list[Job]:
    choices = np.array([len(machines) for machines in routes.centres.choices])[routes.sheet.columns["machine"].codes]
    within(
        np.add.reduceat(choices[routes.rows], routes.first[:-1])[orders.route].sum(),
        MAX_MODES,
        "pairs of operation and machine",
    )
    listed, pieces = routes.listed(), orders.row_quantity[routes.rows].tolist()
    made: dict[
        tuple[int, float, str | None], list[Operation]
    ] = {}  # Orders of one product and one size share their steps.
    jobs = []
    numbers = orders.route, orders.quantity, orders.release, orders.due, orders.weight
    for name, after, family, route, quantity, release, due, weight in zip(
        orders.names, orders.after, orders.family, *(column.tolist() for column in numbers), strict=True
    ):
        if (route, quantity, family) not in made:
            quantities = [quantity * count for count in pieces[routes.first[route] : routes.first[route + 1]]]
            made[route, quantity, family] = routes.operations(listed[route], quantities, family)
        steps = made[route, quantity, family]
        jobs.append(Job(name, steps, release=release, due=None if isnan(due) else due, weight=weight, after=after))
    return jobs


def _machines(book: Book, centres: WorkCentres, times: Times) -> list[Machine]:
    homes: list[Sheet] = [*book.sheets["operations"], *book.sheets["orders"]]
    families = next((column for sheet in homes if (column := sheet.get("family"))), None)
    known = Names(str(family) for family in (families.values if families else ()) if family is not None)
    centres.settle_mounted(known)
    machines = {name: Machine(name, mounted=centres.mounted.get(name)) for name in centres.machines}
    if shifts := book.one("shifts"):
        machines |= {
            name: replace(machines[name], hours=hours) for name, hours in read_shifts(shifts, centres, times).items()
        }
    for sheet in book.sheets["downtime"]:
        for name, spans in read_downtime(sheet, centres, times).items():
            machines[name] = replace(machines[name], closed=[*machines[name].closed, *spans])
    if sheets := book.sheets["changeovers"]:
        tables = read_changeovers(sheets, centres, times, families)
        machines |= {name: replace(machines[name], changeovers=table) for name, table in tables.items()}
    return list(machines.values())
