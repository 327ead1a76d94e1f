"""Purchase orders to print or send: what a supplier needs to know, and none of the buyer's own costs.

`lines` are rows of a calendar, with the columns order, order_date, arrival_date, supplier, item, quantity and
value, and where known description and unit_cost.
"""

import re
import textwrap
import unicodedata
from hashlib import sha256
from itertools import chain, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.files.writing.export import Progress
from cjrp.files.writing.workbook import ACCENT, GREY, HEADER, Book, Page
from cjrp.model.errors import InputError
from cjrp.model.problem import NO_SUPPLIER

PAPERS = {"A4": 9, "Letter": 1}  # with Excel's codes for them
_DAY = "d mmm yyyy"  # read alike in every country
_PAGE_WIDTH = 98  # in characters. A wider table is printed smaller.
_LEAST_TEXT_WIDTH = 54
_WIDE = re.compile("[\u2e80-\uffef]")  # Chinese, Japanese and Korean
_ROW = {"valign": "vcenter", "bottom": 1, "bottom_color": "#D9D9D9"}
_LABEL = {"font_color": GREY, "font_size": 9, "bold": True}


def lines_to_send(lines: pd.DataFrame) -> pd.DataFrame:
    """The lines that order something, each with its order's `number` and the `unit_cost` that is paid."""
    lines = lines[lines["quantity"] > 0].sort_values("order", kind="stable", ignore_index=True)
    lines = lines.assign(
        supplier=lines.get("supplier", ""),
        unit_cost=lines.get("unit_cost", lines["value"] / lines["quantity"]),
    )
    numbers = {order: _number(own) for order, own in lines.groupby("order")}
    return lines.assign(number=lines["order"].map(numbers))


def _number(order: pd.DataFrame) -> str:
    """Every calendar counts its orders from 1, so the date and a digest of the contents tell them apart."""
    first = order.iloc[0]
    contents = sorted(zip(order["item"].tolist(), order["quantity"].astype(float).tolist(), strict=True))
    digest = sha256(repr((str(first["supplier"]), contents)).encode()).hexdigest()[:5].upper()
    return f"PO-{first['order_date']:%Y%m%d}-{first['order']}-{digest}"


def order_file_name(lines: pd.DataFrame) -> str:
    """A name for one order's file that every file system accepts."""
    first = lines_to_send(lines).iloc[0]
    kept = "".join(sign if _spells_a_name(sign) else " " for sign in first["supplier"])
    supplier = " ".join(kept.split())[:50]
    return f"{first['number']} {supplier}".strip() + ".xlsx"


def _spells_a_name(sign: str) -> bool:
    """Letters and digits, and the marks and joiners with which many scripts write their vowels."""
    return unicodedata.category(sign)[0] in "LMN" or sign in "&-_\u200c\u200d"


def order_files(
    lines: pd.DataFrame, buyer: str = "", paper: str = "A4", progress: Progress | None = None
) -> dict[str, bytes]:
    """A purchase order for each order in the lines, by file name."""
    orders, files = lines_to_send(lines).groupby("order"), dict[str, bytes]()
    for _, order in orders:
        if progress:
            progress(len(files) / len(orders), f"Writing {wording.count(len(orders), 'purchase order')}")
        files[order_file_name(order)] = purchase_order(order, buyer, paper)
    return files


def purchase_order(lines: pd.DataFrame, buyer: str = "", paper: str = "A4") -> bytes:
    """The lines of one order as a workbook. `buyer` is a name, and perhaps an address on further lines."""
    lines = lines_to_send(lines)
    if lines["order"].nunique() != 1:
        raise InputError("A purchase order needs the lines of one order, with at least one quantity above 0.")
    columns = _columns(lines)
    number = lines["number"].iloc[0]
    book = Book()
    page = book.page("Purchase order", [width for width, _, _ in columns.values()], frozen=False)
    _head(page, lines, buyer, last=len(columns) - 1)
    page.sheet.repeat_rows(page.row)
    _table(page, columns)
    page.sheet.hide_gridlines(2)
    page.sheet.set_portrait()
    page.sheet.set_paper(PAPERS[paper])
    page.sheet.set_margins(left=0.6, right=0.6, top=0.7, bottom=0.8)
    page.sheet.set_header("")
    page.sheet.set_footer(f"&L&9Purchase order {number}&R&9Page &P of &N")
    page.sheet.center_horizontally()
    return book.to_bytes()


_Columns = dict[str, tuple[float, dict[str, Any], list[Any]]]
"""By header: the column's width, its style and its cells."""


def _columns(lines: pd.DataFrame) -> _Columns:
    def figures(values: pd.Series, least_decimals: int) -> tuple[float, dict[str, Any], list[Any]]:
        exact = (n for n in range(least_decimals, 6) if np.allclose(values, values.round(n), 1e-12, 0))
        decimals = next(exact, 6)
        width = max(len(f"{values.sum():,.{decimals}f}") + 3, 12)
        digits = f"{0:.{decimals}f}" if decimals <= 4 else "0.00####"  # one odd price must not pad the rest
        return width, {"align": "right", "num_format": f"#,##{digits}"}, values.tolist()

    right = {
        "Quantity": figures(lines["quantity"], 0),
        "Unit price": figures(lines["unit_cost"], 2),
        "Amount": figures(_to_cents(lines["quantity"] * lines["unit_cost"]), 2),
    }
    if lines["arrival_date"].nunique() > 1:
        right = {
            "Deliver by": (13, {"align": "right", "num_format": _DAY}, lines["arrival_date"].tolist())
        } | right
    room = max(_PAGE_WIDTH - 6 - sum(width for width, _, _ in right.values()), _LEAST_TEXT_WIDTH)
    text, items = {"text_wrap": True, "align": "left"}, lines["item"].tolist()
    left: _Columns = {
        "Line": (6, {"align": "left"}, list(range(1, len(lines) + 1))),
        "Item": (room, text, items),
    }
    if "description" in lines and lines["description"].fillna("").any():
        width = np.clip(np.percentile(list(map(len, items)), 90, method="higher") * 1.25 + 2, 10, room * 0.45)
        left |= {
            "Item": (width, text, items),
            "Description": (room - width, text, lines["description"].tolist()),
        }
    return left | right


def _to_cents(amounts: pd.Series) -> pd.Series:
    """Halves go up, as on an invoice, and the printed amounts add up to the printed total."""
    return ((amounts * 100).round(6) + 0.5) // 1 / 100


def _head(page: Page, lines: pd.DataFrame, buyer: str, last: int) -> None:
    first = lines.iloc[0]
    page.sheet.set_row(0, 34)
    page.append("Purchase order", bold=True, font_size=22, font_color=ACCENT, valign="top")
    facts = [("Number", first["number"]), ("Order date", first["order_date"])]
    if lines["arrival_date"].nunique() == 1:
        facts.append(("Deliver by", first["arrival_date"]))
    parties = [*_party("FROM", buyer), *_party("TO", first["supplier"].replace(NO_SUPPLIER, ""))]
    for party, fact in zip_longest(parties, facts):
        if party:
            page.put(0, party[0], **party[1])
        if fact:
            style = {"align": "right", "bold": True, "num_format": _DAY}
            page.put(last - 2, fact[0], align="right", font_color=GREY)
            page.sheet.merge_range(page.row, last - 1, page.row, last, "")
            page.put(last - 1, fact[1], **style)
        page.append()
    page.append()


def _party(label: str, address: str) -> list[tuple[str, dict[str, Any]]]:
    """The rows of an address block, each with its style. A party that is not known leaves room to write."""
    name, *rest = [
        textwrap.wrap(line, 26 if _WIDE.search(line) else 44) for line in address.strip().splitlines() or [""]
    ]
    left = {"align": "left"}  # or right-to-left text would run off the page
    rows = [(row, left | {"bold": True}) for row in name or [""]] + [(row, left) for row in chain(*rest)]
    return [(label, _LABEL), *rows[:12], ("", {})]


def _table(page: Page, columns: _Columns) -> None:
    styles = [style for _, style, _ in columns.values()]
    page.sheet.set_row(page.row, 20)
    for place, (header, style) in enumerate(zip(columns, styles, strict=True)):
        page.put(place, header, **HEADER, align=style.get("align", "left"), valign="vcenter")
    page.append()
    for cells in zip(*(cells for _, _, cells in columns.values()), strict=True):
        # Not every program fits a row's height to wrapped text.
        rows = max(_rows_of(cell, width) for cell, (width, _, _) in zip(cells, columns.values(), strict=True))
        page.sheet.set_row(page.row, min(4 + 14.5 * rows, 409))
        for place, (cell, style) in enumerate(zip(cells, styles, strict=True)):
            page.put(place, cell, **style, **_ROW)
        page.append()
    total = {"bold": True, "top": 1, "valign": "vcenter"}
    page.sheet.set_row(page.row, 22)
    page.put(len(styles) - 2, "Total", align="right", **total)
    page.put(len(styles) - 1, round(sum(columns["Amount"][2]), 2), **styles[-1], **total)


def _rows_of(cell: Any, width: float) -> int:
    """How many lines a cell takes. A capital or a Chinese character is wider than a column's unit."""
    if not isinstance(cell, str):
        return 1
    stretch = 1.25 if cell.isupper() else 1.0
    lines = _WIDE.sub("MM", cell).splitlines()
    return sum(len(textwrap.wrap(line, max(int(width / stretch), 1))) or 1 for line in lines)
