"""Joining tables on the item's code into one item list."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cjrp.demand.marks import COLUMNS, Mark, marks_table
from cjrp.files.reading.joining.matching import best_match, match
from cjrp.files.reading.joining.open_orders import count_in_stock_units
from cjrp.files.reading.joining.parts import ADDED_UP, MOST_NAMED, Joint, Part
from cjrp.files.reading.joining.prices import price_breaks
from cjrp.files.reading.joining.sales import add_history, as_one_history
from cjrp.findings import Finding, Level, about_items
from cjrp.items.checks import Origin
from cjrp.items.fields import FIELDS, in_field_order
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError
from cjrp.model.terms import Flags
from cjrp.wording import listed

_OF_STOCK = ("on_hand", "reserved", "expiry_date", "on_order", "due_date")
# The roles by how far each is trusted, the most trusted first.
_FOR_STOCK = ("orders", "customer_orders", "stock", "items", "history")
_FOR_PRICES = ("prices", "items", "stock", "history")
_FOR_THE_REST = ("items", "prices", "suppliers", "stock", "history")
_DUST = 1e-9  # what a formula leaves over of nothing


def join(
    parts: Sequence[Part], fills: Mapping[str, float], marks: Sequence[Mark]
) -> tuple[ItemList, list[str]]:
    """The list, and sentences on what did not match. The order of the parts makes no difference."""
    joint = Joint(as_one_history(parts))
    _take(joint, "supplier")
    _match_suppliers(joint)
    _take(joint, "unit")
    _take(joint, "pack_size")
    for part in joint.parts:
        if "order_lines" in part.batches:
            count_in_stock_units(joint, part)
    for name in FIELDS:
        if name in fills:
            _fill(joint, name, fills[name])
        elif name not in ("item", "supplier", "unit", "pack_size") and (
            name != "working_lead_time" or "lead_time" not in fills
        ):
            _take(joint, name)
    breaks = None if "unit_cost" in fills else price_breaks(joint, _givers(joint, "unit_cost"))
    _keep_one_holding_field(joint)
    _match_successors(joint)
    kept = _enabled(joint)
    kept &= _priced(joint, kept)
    _tell_unmatched(joint, kept)
    history = add_history(joint, kept)

    frame, main = joint.frame, joint.mains[0].origin
    codes = frame["item"].mask(frame["item"] == "", "Item " + pd.Series(np.cumsum(kept)).astype("str"))
    tables = {
        "open_orders": _batches(joint, "open_orders", "on_order"),
        "lots": _batches(joint, "lots", "on_hand"),
        "marks": _marks(joint, marks),
    }
    named: dict[str, Any] = {
        name: _with_codes(table[kept[table["item"]]], codes)
        for name, table in (tables | {"price_breaks": breaks}).items()
        if table is not None
    }
    elsewhere = {name: part.key for name, part in joint.sources.items() if part is not joint.mains[0]}
    said = {Level.DOUBT: joint.cautions, Level.ASSUMPTION: joint.assumptions, Level.INFO: joint.notes}
    items = ItemList(
        in_field_order(frame[kept]).reset_index(drop=True),
        tuple(Finding(level, "joining", text) for level, texts in said.items() for text in texts)
        + tuple(joint.findings),
        Origin(main.addressing, main.columns, joint.unreadable, main.table, elsewhere),
        history=history,
        demand_is_sum="demand" in joint.sources and joint.sources["demand"].summed,
        **named,
    )
    return items, joint.unmatched


def _givers(joint: Joint, name: str) -> list[Part]:
    """The parts that have this field, the most trusted first."""
    order = _FOR_STOCK if name in _OF_STOCK else _FOR_PRICES if name == "unit_cost" else _FOR_THE_REST
    givers = [
        part for part in joint.parts if name in part.frame and part.role in order and part in joint.places
    ]
    givers.sort(key=lambda part: order.index(part.role))
    strong = [part for part in givers if name not in part.weak]
    if name == "demand" and any(part.forecast_only for part in joint.parts):
        return strong
    return strong or [part for part in givers if part.role == givers[0].role]


def _fill(joint: Joint, name: str, value: float) -> None:
    joint.frame[name] = float(value)
    text = f"{value:.4g}" if name != "holding_rate" else f"{value * 100:.4g}%"
    joint.notes.append(f"{FIELDS[name].label}: {text} for every item.")


def _take(joint: Joint, name: str) -> None:
    """A field from the most trusted table, and its blanks from the next. Stock reports are added up."""
    if not (givers := _givers(joint, name)):
        return
    first = joint.sources[name] = givers[0]
    values = joint.values(first, name)
    joint.adopt_faults(first, name)
    for part in givers[1:]:
        adds = (
            name in ADDED_UP
            and part.role == first.role
            and part.role in ("stock", "orders", "customer_orders")
        )
        joint.adopt_faults(part, name, None if adds else values.isna().to_numpy())
        more = joint.values(part, name)
        if adds and (values.notna() & more.notna()).any():
            joint.assumptions.append(f"{FIELDS[name].label}: {first.key} and {part.key} are added up.")
        values = values.add(more, fill_value=0) if adds else values.fillna(more)
    if name in ADDED_UP and first.role in ("orders", "customer_orders"):
        values = values.fillna(0.0)
    if name in _OF_STOCK and FIELDS[name].number:
        values = values.mask(values.abs() < _DUST, 0.0)
    values = values.mask(joint.is_unreadable(name))
    joint.frame[name] = values.fillna("").astype("str") if FIELDS[name].text else values
    if name == "unit_cost" and name in first.weak and first.role == "history":
        joint.cautions.append(
            "The prices in the sales history stand for the unit costs. "
            "If they are selling prices, add a list with your costs."
        )


def _keep_one_holding_field(joint: Joint) -> None:
    frame = joint.frame
    if "holding_cost" in frame and "holding_rate" in frame:
        frame["holding_cost"] = frame["holding_cost"].fillna(
            frame.pop("holding_rate") * frame.get("unit_cost", np.nan)
        )


def _match_suppliers(joint: Joint) -> None:
    frame = joint.frame
    for part in (part for part in joint.parts if part.role == "suppliers"):
        if "supplier" not in frame and len(part.frame) == 1:
            frame["supplier"] = part.frame["supplier"].iloc[0]
            joint.assumptions.append(
                f"No item names its supplier, so all are taken to come from the one in {part.key}."
            )
        if "supplier" not in frame:
            joint.unmatched.append(
                f"{part.key} is not used: no other table says which supplier an item comes from."
            )
            continue
        of_item, suppliers = pd.factorize(frame["supplier"])
        places = best_match([suppliers.tolist()], part.names)
        joint.places[part] = places[of_item]
        joint.tell_unmatched(
            part.frame["supplier"].drop(places[places >= 0]), f"in {part.key} but of no item", "supplier"
        )
        joint.tell_unmatched(suppliers[places < 0], f"without terms in {part.key}", "supplier")


def _match_successors(joint: Joint) -> None:
    """In the list's own spelling, where they are in it."""
    if "replaced_by" in joint.frame:
        codes, named = joint.frame["item"], joint.frame["replaced_by"].replace(["-", "–", "—"], "")
        places = match(named.tolist(), codes.tolist())
        joint.frame["replaced_by"] = named.mask(places >= 0, codes.to_numpy()[places])


def _marks(joint: Joint, own: Sequence[Mark]) -> pd.DataFrame | None:
    """Those of the tables, and after them the planner's own."""
    tables = [joint.batch(part, "marks") for part in joint.parts if "marks" in part.batches]
    if own:
        codes = [code or f"Item {place + 1}" for place, code in enumerate(joint.frame["item"])]
        places = match([mark.item for mark in own], codes)
        strays = dict.fromkeys(mark.item for mark, place in zip(own, places, strict=True) if place < 0)
        lead = "Marked, but not in the list, so the mark does nothing"
        joint.findings += about_items(Level.DOUBT, "unmatched_marks", lead, list(strays), option="--mark")
        tables.append(marks_table(own).assign(item=places)[places >= 0])
    return pd.concat(tables).astype(COLUMNS | {"item": "int"}) if tables else None


def _enabled(joint: Joint) -> Flags:
    enabled = np.ones(len(joint.frame), dtype=bool)
    for part in joint.parts:
        if part.disabled is not None and part.role in ("items", "stock"):
            places = joint.places[part][part.disabled]
            enabled[places[places >= 0]] = False
    if "replaced_by" in joint.frame:  # its sales are still needed, for its successor
        enabled |= (joint.frame["replaced_by"] != "").to_numpy()
    if names := joint.frame["item"][~enabled].tolist():
        joint.cautions.append(
            f"Set aside because they are disabled or discontinued: {listed(names, MOST_NAMED)}."
        )
    return enabled


def _priced(joint: Joint, kept: Flags) -> Flags:
    """Without an item list, what was sold is an item only if some table gives its cost."""
    if "unit_cost" not in joint.sources or any(part.role != "history" for part in joint.mains):
        return kept
    priced = (joint.frame["unit_cost"].notna() | joint.is_unreadable("unit_cost")).to_numpy()
    what = f"with sales but no cost in {joint.sources['unit_cost'].key}, so not planned"
    joint.tell_unmatched(joint.frame["item"][kept & ~priced], what)
    if not priced.any():
        raise InputError(
            f"{joint.unmatched[-1]} Check the codes, or give one cost for all items (--unit-cost)."
        )
    return priced


def _tell_unmatched(joint: Joint, kept: Flags) -> None:
    main, names = " or ".join(part.key for part in joint.mains[:3]), joint.frame["item"]
    others = [part for part in joint.parts if part not in joint.mains and part.role != "suppliers"]
    for part in others:
        strays = part.frame["item"][joint.places[part] < 0].tolist()
        if part.history and len(strays) == len(part.frame) and "demand" not in joint.frame:
            raise InputError(
                f"No code in {part.key} (such as {', '.join(strays[:3])}) is in {main} (such as "
                f"{', '.join(names[:3])}). Choose the columns that hold the same codes."
            )
        joint.tell_unmatched(strays, f"in {part.key} but not in {main}, so not planned")
    for role, so in (
        ("history", ", so without sales"),
        ("stock", ", so without a stock figure"),
        ("items", ""),
    ):
        if same := [part for part in others if part.role == role]:
            absent = kept & ~np.isin(names.index, np.concatenate([joint.places[part] for part in same]))
            if role == "stock" and "on_hand" in joint.frame:
                absent &= joint.frame["on_hand"].isna().to_numpy()
            where = " or ".join(part.key for part in same[:3])
            joint.tell_unmatched(names[absent], f"in {main} but not in {where}{so}")


def _batches(joint: Joint, name: str, total: str) -> pd.DataFrame | None:
    """The dated rows of the tables that gave the field `total`."""
    role = joint.sources[total].role if total in joint.sources else None
    tables = [joint.batch(part, name) for part in joint.parts if name in part.batches and part.role == role]
    return pd.concat(tables) if tables else None


def _with_codes(table: pd.DataFrame, codes: pd.Series) -> pd.DataFrame:
    return table.assign(item=codes.array[table["item"].to_numpy()]).reset_index(drop=True)
