"""Zipped workbooks (xlsx, xlsb and ods). Calamine reads their cells once a survey has found that safe."""

import io
from collections.abc import Callable, Iterable
from contextlib import suppress
from zipfile import ZipFile

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cjrp.files.formats import ods, refusals, xlsb, xlsx
from cjrp.files.formats.grid import Extent
from cjrp.files.formats.package import Package, Unpacking
from cjrp.files.formats.sheet import MAX_TEXT_BYTES, Cell, Marks, Sheet, marked
from cjrp.model.errors import InputError

PLAN_DATA = "cjrp plan data"
"""The sheet by which a saved plan is known."""
_PLAN_REPORTS = (
    "Summary",
    "Schedule",
    "Suppliers",
    "Discounts not taken",
    "Has to wait",
    "Too much stock",
    "Surplus orders",
    "Findings",
    "Orders",
    "Calendar",
    "Shortages",
    "Comparison",
    "Comparison by supplier",
)


def is_workbook(archive: ZipFile) -> bool:
    parts = Unpacking(archive)
    return any(path in parts for path in ("_rels/.rels", "xl/workbook.xml", "xl/workbook.bin", "content.xml"))


def read_workbook(data: bytes, progress: Callable[[float, str], None]) -> list[Sheet]:
    with ZipFile(io.BytesIO(data)) as archive:
        refusals.check_package(archive)
        if not is_workbook(archive):
            raise refusals.refusal("an archive within an archive", "Unpack it, and give the files inside.")
        if "content.xml" in (parts := Unpacking(archive)):
            marks, book = ods.survey(parts), CalamineWorkbook.from_filelike(io.BytesIO(data))
        else:
            package = Package(archive)
            marks, book = _survey(package, progress), _opened(package, data)
    sheets, wanted = list[Sheet](), _wanted(marks)
    with book:
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet and about.name in wanted:
                progress(0.5 + 0.5 * len(sheets) / len(wanted), f"Reading the sheet {about.name}")
                rows = _rows(book.get_sheet_by_name(about.name), marks[about.name])
                sheets.append(Sheet(about.name, rows, hidden=about.visible != SheetVisibleEnum.Visible))
    return sheets


def _opened(package: Package, data: bytes) -> CalamineWorkbook:
    """Calamine refuses zips with small faults that Excel passes over, so those are packed anew."""
    if package.usual:
        with suppress(CalamineError):
            return CalamineWorkbook.from_filelike(io.BytesIO(data))
    return CalamineWorkbook.from_filelike(io.BytesIO(package.repacked()))


def _wanted(names: Iterable[str]) -> list[str]:
    """A saved plan's reports are not read back, so they are not even unpacked."""
    names = list(names)
    return [name for name in names if PLAN_DATA not in names or name not in _PLAN_REPORTS]


def _survey(package: Package, progress: Callable[[float, str], None]) -> dict[str, Marks]:
    """Check the sheets' size, and find the cells that calamine does not tell from blanks or plain numbers."""
    book = xlsb.Book(package) if package.binary else xlsx.Book(package)
    paths = {name: package.targets.get(book.links[name], "") for name in _wanted(book.links)}
    paths = {name: path for name, path in paths.items() if path}
    if PLAN_DATA in paths:  # it holds whatever text we have accepted in another file
        package.limit += MAX_TEXT_BYTES
    package.admit(package.strings, *paths.values())

    def pieces(path: str) -> Iterable[bytes]:
        for piece in package.pieces(path):
            progress(0.5 * package.done / package.size, "Checking the workbook")
            yield piece

    extent = Extent()
    marks = {name: book.survey(pieces(path), extent.of(name)) for name, path in paths.items()}
    if package.strings in package:
        for _ in pieces(package.strings):  # for the checksum
            pass
    return marks


def _rows(sheet: CalamineSheet, marks: Marks) -> list[list[Cell]]:
    try:
        rows: list[list[Cell]] = sheet.to_python(skip_empty_area=False)
    except OverflowError:
        raise InputError(
            f"Sheet '{sheet.name}' has a huge number in a cell that is formatted as a time. "
            "Give its column the format General."
        ) from None
    for (row, column), mark in marks.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = marked(rows[row][column], mark)
    return rows
