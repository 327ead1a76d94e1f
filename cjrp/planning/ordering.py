"""The calendar of an item list: the one call that pages, commands and the workbook use."""

from cjrp.items.item_list import ItemList
from cjrp.model.result import Result
from cjrp.orders.calendar import Calendar, make_calendar
from cjrp.orders.days import weekmask
from cjrp.orders.policy import allowed_loss_for
from cjrp.planning.setup import Setup
from cjrp.planning.stock import stock_of

_FOR_REPEAT_VISITS = {
    "on_order",
    "reserved",
    "shelf_life",
    "expiry_date",
    "working_lead_time",
    "min_order_value",
    "order_weekday",
}


def calendar_for(items: ItemList, setup: Setup, plan: Result) -> Calendar:
    """Raises InputError for bad cells that a plan can do without, but dated orders cannot."""
    conditions = setup.conditions
    items = items.needing(conditions, orders=True).usable(skip_invalid=False)
    return make_calendar(
        plan,
        stock_of(items, conditions, setup.closed_dates),
        setup.start,
        setup.days,
        first_order=first_order_for(items, setup),
        allowed_loss=allowed_loss_for(plan, conditions.fill_rate or conditions.service_level),
        changes=setup.quantities,
    )


def first_order_for(items: ItemList, setup: Setup) -> str:
    """The planner's choice. Without one, a plain list gets a timetable and any other follows the stock."""
    conditions = setup.conditions
    plain = (
        _FOR_REPEAT_VISITS.isdisjoint(items.frame.columns)
        and not (items.frame.reindex(columns=["on_hand"]) < 0).any(axis=None)
        and items.history is None
        and items.price_breaks.empty
        and conditions.service_level is None
        and conditions.delivery == "together"
        and all(weekmask(conditions.working_days))
        and not setup.closed_dates
    )
    return setup.first_order or ("start" if plain else "needed")
