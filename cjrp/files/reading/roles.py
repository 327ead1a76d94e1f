"""What a table can be, what its columns can then be, and how to tell."""

from cjrp.files.reading.headers import LOOSE
from cjrp.files.reading.survey import DATE_PARTS, Survey
from cjrp.files.reading.words import terms_of
from cjrp.items.fields import FIELDS

ROLES = {
    "items": "Items",
    "history": "Sales history",
    "stock": "Stock",
    "orders": "Open orders",
    "suppliers": "Supplier terms",
    "prices": "Price list",
    "ignore": "Not used",
}
LABELS = {name: field.label for name, field in FIELDS.items()} | {
    "quantity": "Quantity",
    "date": "Date",
    "year": "Year",
    "quarter": "Quarter",
    "month": "Month",
    "week": "Week",
    "period": "Sales in this period",
    "item_sales": "Sales of this item",
    "returned": "Quantity returned",
    "received": "Quantity received",
    "available": "Available",
    "order": "Order number",
    "status": "Status",
    "kind": "Kind of movement",
    "cancelled": "Cancelled",
    "disabled": "Disabled",
    "active": "Active",
    "location": "Location",
    "handle": "Product of the variant",
    "option": "Variant",
    "price_unit": "Units that the price is for",
    "break_quantity": "From quantity",
    "break_price": "Price from that quantity",
}
"""All that a column can be."""
REPEATABLE = ("period", "item_sales", "status", "cancelled", "option", "break_quantity", "break_price")

_STOCK = ("on_hand", "available", "reserved", "on_order", "due_date", "expiry_date", "location")
_TERMS = ("major_cost", "min_order_value", "lead_time", "working_lead_time", "order_weekday")
_OF_AN_ITEM = tuple(name for name in FIELDS if name not in ("sold", "demand", "demand_std", *_STOCK))
_VARIANTS = ("handle", "option")
_CHOICES = {
    "items": (
        *FIELDS,
        "period",
        *_STOCK,
        "break_quantity",
        "break_price",
        "price_unit",
        "status",
        "disabled",
        "active",
        *_VARIANTS,
    ),
    "history": (
        *("item", "description", "date", "quantity", "period", "item_sales", *DATE_PARTS, "returned"),
        *("order", "status", "kind", "cancelled", "location", "on_hand"),
        *(name for name in _OF_AN_ITEM if name != "current_quantity"),
    ),
    "stock": ("item", "description", *_STOCK, "date", *_OF_AN_ITEM, "price_unit", *_VARIANTS),
    "orders": (
        "item",
        "description",
        "quantity",
        "received",
        "on_order",
        "due_date",
        "order",
        "status",
        "cancelled",
        "location",
    ),
    "suppliers": ("supplier", *_TERMS, "minor_cost"),
    "prices": (
        "item",
        "description",
        "supplier",
        "break_quantity",
        "unit_cost",
        "break_price",
        "price_unit",
        "moq",
        "pack_size",
        *_TERMS,
    ),
    "ignore": (),
}
STANDS_FOR: dict[str, dict[str, tuple[str, float]]] = {
    "history": {
        **dict.fromkeys(("demand", "sold"), ("quantity", 0)),
        **dict.fromkeys(("quantity", "issued"), ("quantity", 1)),
        **dict.fromkeys(("ordered", "current_quantity", "sales"), ("quantity", 1.1)),
        "selling_price": ("unit_cost", 1.2),
        "due_date": ("date", 1.4),
    },
    "stock": {"quantity": ("on_hand", 1)},
    "orders": {
        "ordered": ("quantity", 0),
        "current_quantity": ("quantity", 0),
        "quantity": ("quantity", 0.1),
    },
    "suppliers": {"freight": ("major_cost", 1), "moq": ("min_order_value", 1), "item": ("supplier", 2)},
    "prices": {"moq": ("break_quantity", 1), "quantity": ("break_quantity", 1.1)},
}
"""What a header means in a role, and by how much that is less sure."""
SOLD = tuple(name for name, (choice, _) in STANDS_FOR["history"].items() if choice == "quantity")


def choices_of(role: str) -> dict[str, str]:
    return {name: LABELS[name] for name in _CHOICES[role]}


def guess_role(survey: Survey, name: str) -> str:
    """`name` is the file's or the sheet's. It decides only what the headers and the cells leave open."""
    has, key, hints = survey.having, survey.key, set(terms_of(name))
    if survey.periods:
        return (
            "items"
            if has("demand")
            or has("minor_cost", "holding_cost", "holding_rate", "supplier", "on_hand", "lead_time")
            else "history"
        )
    if _lists_suppliers(survey, hints):
        return "suppliers"
    dates = has("date", *DATE_PARTS)
    if key is None:
        return (
            "history"
            if dates
            and not has("order", "customer")
            and survey.variety(dates[0]) > 0.9
            and not _is_plan(survey)
            else "items"
        )
    repeats = survey.variety(key) <= 0.8
    if _lists_open_orders(survey, hints):
        return "orders"
    if has("on_hand", "available") and not has("demand", "sold", "sales", "issued", "kind"):
        by_place = survey.variety(key) < 1 and has("location", "lot", "expiry_date", "date")
        return "items" if has("unit_cost") and not by_place and "stock" not in hints else "stock"
    if _lists_prices(survey, key):
        return "prices"
    if dates and not _is_plan(survey):
        moving = survey.variety(key) < 1 and any(survey.changes_within(index, key) for index in dates)
        if (repeats and moving) or (
            has(*SOLD)
            and not has("demand", "current_quantity")
            and (moving or has("order") or ("stock" not in hints and survey.meanings[dates[0]].rank < LOOSE))
        ):
            return "history"
    if has("order", "customer") and has(*SOLD) and (repeats or not has("demand")):
        return "history"
    if survey.names("demand"):
        return "items"
    if has("quantity") and (has("location", "lot") or "stock" in hints):
        return "stock"
    return "stock" if survey.names("on_hand", "available", "reserved") and not has("unit_cost") else "items"


def _is_plan(survey: Survey) -> bool:
    """Whether the table gives a yearly demand, which is no sale, whatever dates stand beside it."""
    yearly = any(survey.meanings[index].period == "year" for index in survey.having("demand"))
    return yearly and not survey.having("year")


def _lists_suppliers(survey: Survey, hints: set[str]) -> bool:
    if survey.having("unit_cost", "on_hand", *SOLD) or any(
        "item" in survey.meanings[i].terms for i in survey.having("item")
    ):
        return False
    if suppliers := survey.having("supplier"):
        return survey.variety(suppliers[0]) == 1 or survey.key is None
    return "supplier" in hints and survey.key is not None


def _lists_open_orders(survey: Survey, hints: set[str]) -> bool:
    has = survey.having
    if has("demand", "sold", "sales", "issued", "on_hand", "available", "customer") or "sales" in hints:
        return False
    if not survey.names("quantity", "ordered", "current_quantity", "on_order"):
        return False
    if not len(survey.table) or has("on_order"):
        return survey.names("on_order", "due_date", "order") and not (
            has("unit_cost") and not has("order", "due_date")
        )
    bought = any({"purchase", "order"} <= each.terms for each in survey.meanings.values())
    named = bool(hints & {"open", "incoming"}) or {"purchase", "order"} <= hints
    return bool(
        named
        or (bought and has("order"))
        or (has("received") and not has("kind"))
        or (has("due_date") and (has("supplier") or not has("date")))
    )


def _lists_prices(survey: Survey, key: int) -> bool:
    has = survey.having
    if has("demand", "sold", "sales", "order", "customer") or not has("unit_cost"):
        return False
    by_quantity = has("break_quantity", "moq") or (
        has("quantity") and not has("date", *DATE_PARTS, "location")
    )
    continued = not survey.table.column(key).filled.all()
    return bool(
        has("break_quantity")
        or (
            (by_quantity or (has("supplier") and not has("handle", *SOLD)))
            and (survey.variety(key) < 1 or (continued and by_quantity))
        )
    )
