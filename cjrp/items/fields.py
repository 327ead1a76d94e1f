"""The columns of an item list."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Field:
    label: str
    help: str
    required: bool = False
    text: bool = False
    positive: bool = False
    date: bool = False
    quantity: bool = False  # counts units of the item
    signed: bool = False  # may be negative
    needed_by: str = "plan"  # or "service", "orders" or "nothing": the task that a bad cell stops

    @property
    def number(self) -> bool:
        return not (self.text or self.date)


FIELDS = {
    "item": Field("Item", "A name or code. It is kept exactly as typed.", text=True),
    "description": Field(
        "Description", "It goes with the code into schedules and orders.", text=True, needed_by="nothing"
    ),
    "sold": Field(
        "Sold", "Net units in the sales history. It is shown, and no input.", signed=True, needed_by="nothing"
    ),
    "demand": Field("Demand a year (D)", "Units used or sold in a year.", required=True, quantity=True),
    "demand_std": Field(
        "Standard deviation",
        "Of a year's demand, in units. A service level needs it.",
        needed_by="service",
        quantity=True,
    ),
    "minor_cost": Field(
        "Cost per line (s)", "What it costs to add this item to an order. May be 0.", required=True
    ),
    "holding_cost": Field(
        "Holding cost (h)",
        "What it costs to keep one unit in stock for a year.",
        required=True,
        positive=True,
    ),
    "holding_rate": Field(
        "Holding rate",
        "In place of a holding cost: a share of the unit cost a year, such as 20%.",
        required=True,
        positive=True,
    ),
    "unit_cost": Field(
        "Unit cost (b)", "What you pay for one unit. It counts against the budget.", required=True
    ),
    "supplier": Field("Supplier", "Each supplier gets its own cycle. The limits are shared.", text=True),
    "major_cost": Field(
        "Supplier's cost per order",
        "The cost of one order from this item's supplier. Blank: S.",
        positive=True,
    ),
    "min_order_value": Field(
        "Minimum order value", "The least that one order from this item's supplier may be worth."
    ),
    "moq": Field(
        "Minimum quantity",
        "The fewest units that the supplier sells at once. Blank or 0: none.",
        quantity=True,
    ),
    "volume": Field("Volume", "Of one unit, in the same measure as the volume limit.", needed_by="nothing"),
    "weight": Field("Weight", "Of one unit, in the same measure as the weight limit.", needed_by="nothing"),
    "shelf_life": Field(
        "Shelf life (days)", "No order holds more than this many days' demand. Blank or 0: it keeps."
    ),
    "on_hand": Field(
        "On hand",
        "Units in stock on the calendar's start date; below 0, units owed. Blank: none.",
        signed=True,
        needed_by="orders",
        quantity=True,
    ),
    "reserved": Field(
        "Reserved", "Units that are promised to customers already.", needed_by="orders", quantity=True
    ),
    "expiry_date": Field("Expiry date", "When the stock on hand expires.", date=True, needed_by="orders"),
    "on_order": Field("On order", "Units ordered and still to come.", needed_by="orders", quantity=True),
    "due_date": Field(
        "Due date",
        "When the units on order arrive. Blank: within the lead time.",
        date=True,
        needed_by="orders",
    ),
    "lead_time": Field("Lead time (days)", "Days from order to delivery.", needed_by="service"),
    "working_lead_time": Field(
        "Lead time (working days)", "In place of a lead time in calendar days.", needed_by="service"
    ),
    "order_weekday": Field(
        "Order weekday",
        "The days of the week on which the supplier takes orders, as mon or mon,thu.",
        text=True,
        needed_by="orders",
    ),
    "pack_size": Field(
        "Pack size",
        "Calendar orders are whole packs of this many units. Blank or 0: one.",
        needed_by="orders",
        quantity=True,
    ),
    "safety_stock": Field(
        "Safety stock", "Units that the calendar keeps in reserve.", needed_by="service", quantity=True
    ),
    "service_level": Field(
        "Service level",
        "This item's own chance of lasting until its next delivery, as 0.99. Blank: the list's target.",
        needed_by="service",
    ),
    "shortage_cost": Field(
        "Shortage cost",
        "What it costs to miss the sale of one unit, such as its margin.",
        needed_by="service",
    ),
    "max_stock": Field(
        "Maximum stock", "The most units that there is room for. Blank or 0: no cap.", quantity=True
    ),
    "replaced_by": Field(
        "Replaced by", "The code of the item that succeeds this one, and takes over its sales.", text=True
    ),
    "unit": Field(
        "Unit",
        "What the item is counted in. Weights, volumes and lengths, such as kg, are ordered in fractions.",
        text=True,
        needed_by="orders",
    ),
    "current_quantity": Field(
        "Present order quantity",
        "What you order at a time today, to compare the plan with.",
        needed_by="nothing",
        quantity=True,
    ),
}
QUANTITIES = tuple(name for name, field in FIELDS.items() if field.quantity)
"""The fields that count units of the item."""
HOLDING = ("holding_cost", "holding_rate")
"""Two ways to give one thing. A list has exactly one of them."""
PERIODS_A_YEAR = {"day": 365.0, "week": 52.0, "month": 12.0, "quarter": 4.0, "year": 1.0}
DAYS_IN = {"day": 1.0, "week": 7.0, "month": 365 / 12, "quarter": 365 / 4, "year": 365.0}
ROW = "row"
"""A frame's column with each item's row in its file; NaN for items added by hand."""


def field_words(name: str) -> str:
    """A field's name inside a sentence."""
    longer = {"on_hand": "stock on hand", "on_order": "quantity on order", "reserved": "quantity reserved"}
    return longer.get(name) or FIELDS[name].label.split(" (")[0].removesuffix(" a year").lower()


def needed_by(task: str) -> frozenset[str]:
    return frozenset(name for name, field in FIELDS.items() if field.needed_by == task)


def in_field_order(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[[ROW, *(name for name in FIELDS if name in frame)]]
