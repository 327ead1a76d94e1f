"""The released functions that start from files. docs/reference.md describes them."""

from collections.abc import Mapping, Sequence
from dataclasses import fields

from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import Source, open_sources, read_files, with_names
from cjrp.items.conditions import Conditions
from cjrp.items.item_list import ItemList
from cjrp.model.problem import Problem
from cjrp.planning.problem import problem_for


class Items(ItemList):
    """An item list that can be turned into a problem."""

    @classmethod
    def of(cls, items: ItemList) -> "Items":
        return cls(**{each.name: getattr(items, each.name) for each in fields(items)})

    def to_problem(
        self,
        major_cost: float | None = None,
        budget: float | None = None,
        *,
        max_volume: float | None = None,
        max_weight: float | None = None,
        cycle_step: int | None = None,
        one_supplier: bool = False,
        service_level: float | None = None,
        fill_rate: float | None = None,
        delivery: str = "together",
    ) -> Problem:
        """The problem for these items. `major_cost` serves every supplier that the list gives none for."""
        rules = major_cost, budget, max_volume, max_weight, cycle_step, one_supplier
        conditions = Conditions(*rules, service_level=service_level, fill_rate=fill_rate, delivery=delivery)
        return problem_for(self, conditions)


def read_items(
    source: Source | Sequence[Source],
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    demand_per: str | None = None,
    lead_time_in: str | None = None,
    rate_as: str | None = None,
    keep_rows: Sequence[int] = (),
    minor_cost: float | None = None,
    holding_cost: float | None = None,
    holding_rate: float | None = None,
    unit_cost: float | None = None,
    skip_invalid: bool = False,
    lead_time: float | None = None,
    location: str | None = None,
    date_order: str | None = None,
    roles: Mapping[str, str] | None = None,
) -> Items:
    """Read an item list from paths or from bytes. The options are those of `ReadOptions`.

    `roles` maps the name of a file or a sheet to its role. A key of `columns` may name its table too, as in
    "stock.csv:on_hand".

    >>> items = read_items(b"SKU;Monthly demand;Unit cost\\nHinge;2.000;2,50", minor_cost=9, holding_rate=0.2)
    >>> items.to_problem(major_cost=80).demand.tolist()
    [24000.0]
    """
    files = open_sources([source] if isinstance(source, Source) else source, encoding)
    options = ReadOptions(
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        demand_per=demand_per,
        lead_time_in=lead_time_in,
        rate_as=rate_as,
        keep_rows=tuple(keep_rows),
        minor_cost=minor_cost,
        holding_cost=holding_cost,
        holding_rate=holding_rate,
        unit_cost=unit_cost,
        lead_time=lead_time,
        location=location,
        date_order=date_order,
    )
    reading = read_files(files, with_names(options, files, columns or {}, roles or {}))
    return Items.of(reading.usable_items(skip_invalid))
