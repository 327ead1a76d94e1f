"""What calamine does not tell about an ods: its size before it is loaded, and its special cells."""

from itertools import product
from xml.parsers import expat

from cjrp.files.formats.grid import Extent
from cjrp.files.formats.package import Unpacking
from cjrp.files.formats.sheet import UNSAVED_FORMULA, Broken, Marks, error_cell


def survey(parts: Unpacking) -> dict[str, Marks]:
    """Check every sheet's used range, and return its error cells, unsaved formulas and percentages."""
    found: dict[str, Marks] = {}
    extent = Extent()
    row = height = column = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, height, column
        if tag == "table:table":
            row = height = 0
            found[extent.of(attributes.get("table:name", "")).name] = {}
        elif tag == "table:table-row":
            row, height, column = row + height, int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            first, column = column, column + int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes or "table:formula" in attributes:
                extent.reach(row + height, column)
                if mark := _mark(attributes):
                    found[extent.name].update(
                        dict.fromkeys(product(range(row, row + height), range(first, column)), mark)
                    )

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    for piece in parts.pieces("content.xml"):
        parser.Parse(piece)
    parser.Parse(b"", True)
    return found


def _mark(attributes: dict[str, str]) -> Broken | str | None:
    if attributes.get("calcext:value-type") == "error":
        return error_cell("of a formula")
    if "office:value-type" not in attributes:
        # LibreOffice saves a formula that gives "" in the same way.
        return None if '""' in attributes["table:formula"] else UNSAVED_FORMULA
    return "%" if attributes["office:value-type"] == "percentage" else None
