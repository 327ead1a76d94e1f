"""What a table can be, and what its columns can then be."""

from cjrp.files.reading.tables.survey import DATE_PARTS
from cjrp.items.fields import FIELDS

ROLES = {
    "items": "Items",
    "history": "Sales history",
    "stock": "Stock",
    "orders": "Open orders",
    "suppliers": "Supplier terms",
    "prices": "Price list",
    "customer_orders": "Open customer orders",
    "in_stock": "In-stock flags",
    "marks": "Promotions and other marks",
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
    "days_out": "Days out of stock",
    "in_stock": "In stock, yes or no",
    "from_date": "From",
    "until_date": "Until",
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
    "discount": "Discount from that quantity",
    "break_price": "Price from that quantity",
}
"""All that a column can be."""
REPEATABLE = ("period", "item_sales", "status", "cancelled", "option", "break_quantity", "break_price")

_STOCK = ("on_hand", "available", "reserved", "on_order", "due_date", "expiry_date", "location")
_TERMS = ("major_cost", "min_order_value", "lead_time", "working_lead_time", "order_weekday")
_OF_AN_ITEM = tuple(name for name in FIELDS if name not in ("sold", "demand", "demand_std", *_STOCK))
_NOT_IN_A_HISTORY = ("current_quantity", "service_level", "shortage_cost", "max_stock")
_OF_AN_ORDER = ("item", "description", "quantity", "received", "on_order", "unit", "due_date", "order")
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
        *("order", "status", "kind", "cancelled", "location", "on_hand", "option", "days_out", "in_stock"),
        *(name for name in _OF_AN_ITEM if name not in _NOT_IN_A_HISTORY),
    ),
    "stock": (
        "item",
        "description",
        *_STOCK,
        "date",
        *_OF_AN_ITEM,
        "price_unit",
        "disabled",
        "active",
        *_VARIANTS,
    ),
    "orders": (*_OF_AN_ORDER, "status", "cancelled", "location"),
    "customer_orders": (*_OF_AN_ORDER, "status", "cancelled", "location"),
    "in_stock": ("item", "period", "date", "in_stock", "days_out", "location"),
    "marks": ("item", "from_date", "until_date", "kind"),
    "suppliers": ("supplier", *_TERMS, "minor_cost", "moq"),
    "prices": (
        "item",
        "description",
        "supplier",
        "break_quantity",
        "unit_cost",
        "discount",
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
        "issued": ("quantity", 0.9),
        "quantity": ("quantity", 1),
        **dict.fromkeys(("ordered", "current_quantity"), ("quantity", 1.1)),
        "sales": ("quantity", 1.2),
        "selling_price": ("unit_cost", 1.2),
        "due_date": ("date", 1.4),
    },
    "stock": {"quantity": ("on_hand", 1)},
    "orders": {
        "ordered": ("quantity", 0),
        "current_quantity": ("quantity", 0),
        "quantity": ("quantity", 0.1),
    },
    "customer_orders": {
        **dict.fromkeys(("ordered", "current_quantity", "demand", "sold"), ("quantity", 0)),
        "issued": ("received", 0),
        "reserved": ("on_order", 0),
    },
    "in_stock": dict.fromkeys(("on_hand", "available"), ("in_stock", 1)),
    "suppliers": {"freight": ("major_cost", 1), "moq": ("min_order_value", 1), "item": ("supplier", 2)},
    "prices": {"moq": ("break_quantity", 1), "quantity": ("break_quantity", 1.1)},
}
"""What a header means in a role, and by how much that is less sure."""
SOLD = tuple(name for name, (choice, _) in STANDS_FOR["history"].items() if choice == "quantity")


def choices_of(role: str) -> dict[str, str]:
    return {name: LABELS[name] for name in _CHOICES[role]}
