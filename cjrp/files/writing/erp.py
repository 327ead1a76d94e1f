"""Orders as the CSV files that Odoo and ERPNext import.

Both take a row for each order line, and know an order's later lines by its own cells being blank. Both want
commas, decimal points and ISO dates, and ERPNext may read a byte-order mark as part of the first header.
"""

from typing import Any

import pandas as pd

from cjrp.files.writing.export import as_text, csv_pieces
from cjrp.files.writing.purchase_orders import lines_to_send
from cjrp.findings import Finding, Level, about_items
from cjrp.model.problem import NO_SUPPLIER


def odoo_csv(lines: pd.DataFrame) -> bytes:
    """For Purchase > Import. Odoo finds the vendor by its name, and the product by its reference or name."""
    lines = lines_to_send(lines)
    order = {
        "partner_id": _vendors(lines),
        "date_order": lines["order_date"],
        "partner_ref": "",  # the vendor's own number, which some releases of Odoo copy to the bill
        "origin": lines["number"],
    }
    line = {
        "order_line/product_id": lines["item"],
        "order_line/product_qty": lines["quantity"],
        "order_line/price_unit": lines["unit_cost"],
        "order_line/date_planned": lines["arrival_date"],
    }
    return _csv(lines, order, line, last="origin")


def erpnext_csv(lines: pd.DataFrame, company: str = "") -> bytes:
    """For Data Import, as Purchase Order. `company` may be a buyer's address: its first line is taken.

    The unit is left blank, as the item list does not know it. ERPNext then takes the item's purchase unit.
    """
    lines = lines_to_send(lines)
    order = {
        "Series": "PUR-ORD-.YYYY.-",
        "Supplier": _vendors(lines),
        "Company": company.strip().partition("\n")[0].strip(),
        "Date": lines["order_date"],
        "Required By": lines.groupby("order")["arrival_date"].transform("min"),
    }
    line = {
        "Item Code (Items)": lines["item"],
        "Required By (Items)": lines["arrival_date"],
        "Quantity (Items)": lines["quantity"],
        "UOM (Items)": "",
        "Rate (Items)": lines["unit_cost"],
    }
    return _csv(lines, order, line)


def _csv(lines: pd.DataFrame, order: dict[str, Any], line: dict[str, Any], last: str = "") -> bytes:
    heads = pd.DataFrame(order).mask(lines["order"].duplicated(), axis=0)
    table = heads.assign(**line)
    return b"".join(csv_pieces(table[sorted(table.columns, key=lambda name: name == last)]))


def _vendors(lines: pd.DataFrame) -> pd.Series:
    return lines["supplier"].replace(NO_SUPPLIER, "")


def erp_findings(lines: pd.DataFrame) -> list[Finding]:
    """What will keep either system from importing these lines as they are."""
    lines = lines_to_send(lines)
    unnamed = lines[_vendors(lines) == ""]
    names = pd.concat([_vendors(lines), lines["item"]]).unique().tolist()
    return [
        *about_items(
            Level.DOUBT,
            "erp_no_supplier",
            "The ERP file has no vendor for these items, so add a column 'supplier' or fill it in there",
            unnamed["item"].unique().tolist(),
            money=float(unnamed["value"].sum()),
        ),
        *about_items(
            Level.DOUBT,
            "erp_changed_names",
            "So that no spreadsheet runs them, these names have an apostrophe in the ERP file. "
            "Take it out in a text editor, or the ERP may not know them",
            [name for name in names if as_text(name) != name],
        ),
    ]
