"""What calamine does not tell about an ods: its size before it is loaded, and its special cells."""

from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from cjrp.files.formats.sheet import UNSAVED_FORMULA, Broken, Marks, check_used_range, error_cell


def survey(archive: ZipFile) -> dict[str, Marks]:
    """Check every sheet's used range, and return its error cells, unsaved formulas and percentages."""
    found: dict[str, Marks] = {}
    name = ""
    row = height = column = widest = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal name, row, height, column, widest
        if tag == "table:table":
            name, row, height, widest = attributes.get("table:name", ""), 0, 0, 0
            found[name] = {}
        elif tag == "table:table-row":
            row, height, column = row + height, int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            first, column = column, column + int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes or "table:formula" in attributes:
                widest = max(widest, column)
                check_used_range(name, row + height, widest)
                if mark := _mark(attributes):
                    found[name].update(
                        dict.fromkeys(product(range(row, row + height), range(first, column)), mark)
                    )

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    return found


def _mark(attributes: dict[str, str]) -> Broken | str | None:
    if attributes.get("calcext:value-type") == "error":
        return error_cell("of a formula")
    if "office:value-type" not in attributes:
        # LibreOffice saves a formula that gives "" in the same way.
        return None if '""' in attributes["table:formula"] else UNSAVED_FORMULA
    return "%" if attributes["office:value-type"] == "percentage" else None
