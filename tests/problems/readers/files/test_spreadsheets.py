"""A spreadsheet is read as it is shown."""

from datetime import date, datetime, time

import openpyxl
import pytest
import xlsxwriter
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P

from skerry import InputError
from tests.exports import MONDAY, doubts, open_hours, quietly, work

OPERATIONS = [["Job", "Machine", "Minutes", "Setup"], ["A", "Loom", 30, 5], ["B", "Dyer", 20, 5]]


def book(**sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for name, rows in ({"Operations": OPERATIONS} | sheets).items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return made


def read(made):
    made.save("week.xlsx")
    return quietly("week.xlsx", start=MONDAY)


def ods(*rows):
    """Each row is its cells, or a number of empty rows. A cell is a value, or a ready element."""
    document, table = OpenDocumentSpreadsheet(), Table(name="Plan")
    for cells in rows:
        row = TableRow(numberrowsrepeated=cells) if isinstance(cells, int) else TableRow()
        for cell in [TableCell()] if isinstance(cells, int) else cells:
            row.addElement(ods_cell(cell) if isinstance(cell, str | int) else cell)
        table.addElement(row)
    document.spreadsheet.addElement(table)
    document.save("week.ods")
    return quietly("week.ods")


def ods_cell(value, **attributes):
    cell = (
        TableCell(valuetype="float", value=value)
        if isinstance(value, int)
        else TableCell(valuetype="string", **attributes)
    )
    cell.addElement(P(text=str(value)))
    return cell


@pytest.mark.parametrize(
    ("cell", "complaint"), [("#VALUE!", "shows the error '#VALUE!'"), ("=2+3", "never calculated")]
)
def test_an_error_is_refused_by_its_cell_unless_its_column_is_not_used(cell, complaint):
    made = book()
    made["Operations"]["E1"], made["Operations"]["E2"] = "Price", cell
    assert doubts(read(made)) == ""
    made["Operations"]["D3"] = cell
    with pytest.raises(InputError, match=f"cell D3 .*{complaint}"):
        read(made)


def test_formulas_that_a_program_has_given_the_value_zero_are_not_calculated():
    def written(value):
        with xlsxwriter.Workbook("week.xlsx") as made:
            sheet = made.add_worksheet()
            for row, cells in enumerate(OPERATIONS):
                sheet.write_row(row, 0, cells)
            sheet.write_formula("D2", "=2+7", None, value)
        return quietly("week.xlsx")

    assert written(9).jobs[0].operations[0].setup == 9
    with pytest.raises(InputError, match=r"cell D2 .* never calculated"):
        written(0)


def test_merged_cells_hold_for_each_row_and_hidden_sheets_for_none():
    stops = [["Machine", "From"], ["Loom", date(2027, 3, 2)], [None, date(2027, 3, 4)]]
    made = book(Downtime=stops, Shifts=[["From", "To"], ["08:00", "09:00"]])
    made["Downtime"].merge_cells("A2:A3")
    made["Shifts"].sheet_state, made["Operations"].row_dimensions[3].hidden = "hidden", True
    plant = read(made)
    assert [(len(machine.closed), machine.hours) for machine in plant.machines] == [(2, None), (0, None)]
    assert "'Shifts' is hidden" in doubts(plant) and "hidden rows 3 " in doubts(plant)


def test_midnight_is_a_time_where_the_cell_shows_one():
    orders = [["Job", "Due"], ["A", datetime(2027, 3, 2)], ["B", datetime(2027, 3, 2, 9)]]
    stops = [["Machine", "From", "To"], ["Dyer", datetime(2027, 3, 1, 20), datetime(2027, 3, 2)]]
    made = book(Orders=orders, Downtime=stops, Shifts=[["Day", "From", "To"], ["Mon", time(16), 1]])
    made["Shifts"]["C2"].number_format = "hh:mm"
    plant = read(made)
    assert ([job.due for job in plant.jobs], plant.machines[1].closed) == ([1080, 1620], ((840, 1080),))
    assert (open_hours(plant, "Loom"), doubts(plant)) == (["Mon 16:00-00:00"], "")
    made["Orders"]["B2"].number_format = "dd.mm.yyyy"
    assert read(made).jobs[0].due == 2520


@pytest.mark.parametrize("far", ["XFD1048576", "ZZ900000", "A1000000", "XFD2"])
def test_a_far_cell_is_named_and_the_table_is_read(far):
    made = book()
    made["Operations"][far] = 1
    plant = read(made)
    assert work(plant) == {"A": [{"Loom": 30}], "B": [{"Dyer": 20}]}
    assert far in doubts(plant)


def test_an_ods_is_read_as_it_is_shown_too():
    header, merged = ["Job", "Machine", "Minutes"], ods_cell("Loom", numberrowsspanned=2)
    far = [TableCell(numbercolumnsrepeated=16_000), 1]
    plant = ods(header, ["A", merged, 30], ["B", CoveredTableCell(), 20], 1_000_000, far)
    assert work(plant) == {"A": [{"Loom": 30}], "B": [{"Loom": 20}]}
    assert "WQK1000004" in doubts(plant)
    with pytest.raises(InputError, match=r"cell C2 .* shows the error 'Err:502'"):
        ods(header, ["A", "Loom", "Err:502"])
