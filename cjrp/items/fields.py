"""The columns of an item list."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Field:
    label: str
    help: str
    required: bool = False
    text: bool = False
    positive: bool = False


FIELDS = {
    "item": Field("Item", "A name or code. It is kept exactly as typed.", text=True),
    "demand": Field("Demand a year (D)", "Units used or sold in a year.", required=True),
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
    "moq": Field("Minimum quantity", "The fewest units that the supplier sells at once. Blank or 0: none."),
    "volume": Field("Volume", "Of one unit, in the same measure as the volume limit."),
    "weight": Field("Weight", "Of one unit, in the same measure as the weight limit."),
    "on_hand": Field("On hand", "Units in stock on the calendar's start date. Blank: none."),
    "lead_time": Field("Lead time (days)", "Days from order to delivery."),
    "pack_size": Field("Pack size", "Calendar orders are whole packs of this many units. Blank or 0: one."),
    "safety_stock": Field("Safety stock", "Units that the calendar keeps in reserve."),
}
HOLDING = ("holding_cost", "holding_rate")
"""Two ways to give one thing. A list has exactly one of them."""
PERIODS_A_YEAR = {"day": 365.0, "week": 52.0, "month": 12.0, "quarter": 4.0, "year": 1.0}
DAYS_IN = {"day": 1.0, "week": 7.0, "month": 365 / 12, "quarter": 365 / 4, "year": 365.0}
ROW = "row"
"""A frame's column with each item's row in its file; NaN for items added by hand."""


def field_words(name: str) -> str:
    """A field's name inside a sentence."""
    return FIELDS[name].label.split(" (")[0].removesuffix(" a year").lower()
