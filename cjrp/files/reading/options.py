"""What a planner can say about how to read a file, and what the reader may have to ask."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from cjrp.files.reading.headers import DOUBTFUL, meaning
from cjrp.items.fields import FIELDS, PERIODS_A_YEAR
from cjrp.model.errors import LARGEST, InputError, number_between, positive_number

CHOICES = {
    "decimal": (".", ","),
    "demand_per": tuple(PERIODS_A_YEAR),
    "lead_time_in": tuple(PERIODS_A_YEAR),
    "rate_as": ("percent", "fraction"),
}
FILLABLE = ("minor_cost", "holding_cost", "holding_rate", "unit_cost")


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is None is worked out from the file.

    Attributes:
        sheet: the sheet's name.
        columns: field to header or column letter; "" means that the field has no column.
        decimal: the decimal mark of numbers stored as text, "." or ",".
        encoding: of a text file.
        demand_per, lead_time_in: "day", "week", "month", "quarter" or "year".
        rate_as: whether a holding rate of 0.5 is a "percent" or a "fraction".
        keep_rows: rows to keep though they look like totals or remarks.
        minor_cost, holding_cost, holding_rate, unit_cost: one value for all items. The rate is a fraction.
    """

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    demand_per: str | None = None
    lead_time_in: str | None = None
    rate_as: str | None = None
    keep_rows: tuple[int, ...] = ()
    minor_cost: float | None = None
    holding_cost: float | None = None
    holding_rate: float | None = None
    unit_cost: float | None = None

    def __post_init__(self) -> None:
        self.__dict__["columns"] = {_field_name(name): header for name, header in self.columns.items()}
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"{name} is {getattr(self, name)!r}. Give one of: {' '.join(choices)}")
        for name, value in self.fills.items():
            label = f"The {name.replace('_', ' ')} for all items"
            if FIELDS[name].positive:
                positive_number(label, value)
            else:
                number_between(label, value, 0, LARGEST)
        given = [*self.fills, *(name for name, header in self.columns.items() if header)]
        if "holding_cost" in given and "holding_rate" in given:
            raise InputError("Both a holding cost and a holding rate are given. Give one of them.")

    @property
    def fills(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in FILLABLE if getattr(self, name) is not None}


def _field_name(name: str) -> str:
    found = meaning(name)
    if name in FIELDS or (found.field and found.rank < DOUBTFUL):
        return name if name in FIELDS else str(found.field)
    raise InputError(f"There is no field '{name}'. The fields are: {', '.join(FIELDS)}.")


@dataclass(frozen=True)
class Question:
    """Something that the file leaves open. `about` is the field or the option that settles it."""

    about: str
    text: str
    flags: str  # how to answer on the command line
