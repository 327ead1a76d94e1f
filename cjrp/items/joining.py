"""Joining tables on the item's code into one item list."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from cjrp.demand.forecast import forecast
from cjrp.demand.history import History
from cjrp.items.checks import Origin
from cjrp.items.fields import FIELDS, ROW
from cjrp.items.item_list import ItemList
from cjrp.items.matching import any_case, best_match, match
from cjrp.model.errors import InputError
from cjrp.model.terms import Flags, Ints
from cjrp.wording import count, listed

ADDED_UP = ("demand", "on_hand", "reserved", "on_order")
"""The fields of which an item's several rows, or several stock reports, each hold a share."""
_PRECEDENCE = ("orders", "stock", "items", "prices", "suppliers", "history")
_FOR_COSTS = ("prices", "items", "stock", "suppliers", "history")
_FOR_NAMES = ("items", "prices", "suppliers", "stock", "history")
_OF_STOCK = ("on_hand", "reserved", "expiry_date", "on_order", "due_date")
_NAMED = 8


@dataclass(eq=False)
class Part:
    """What one table says, with a row of `frame` for each item, or for each supplier."""

    key: str
    role: str
    frame: pd.DataFrame
    origin: Origin
    aliases: list[list[str]] = field(default_factory=list)  # other names for the rows: barcodes, titles
    weak: set[str] = field(default_factory=set)  # fields that count only if no other table has them
    batches: dict[str, pd.DataFrame] = field(
        default_factory=dict
    )  # ItemList's tables, with rows' places as items
    disabled: Flags | None = None
    history: History | None = None  # its items are the rows
    summed: bool = False  # the demand is the history's sum

    @property
    def names(self) -> list[list[str]]:
        described = [self.frame["description"].tolist()] if "description" in self.frame else []
        return [self.frame["item"].tolist(), *described, *self.aliases]


def join(parts: Sequence[Part], fills: Mapping[str, float]) -> tuple[ItemList, list[str]]:
    """The list, and sentences on what did not match. The order of the parts makes no difference."""
    joint = _Join(
        sorted(parts, key=lambda part: ("demand" not in part.frame, -part.frame.shape[1], part.key)), fills
    )
    return joint.item_list(), joint.unmatched


class _Join:
    """`places[part]` has, for each row of the part, its item's row in `frame`, or -1."""

    def __init__(self, parts: list[Part], fills: Mapping[str, float]) -> None:
        self.parts, self.fills = parts, fills
        self.places: dict[Part, Ints] = {}
        self.unmatched: list[str] = []
        self.notes: list[str] = []
        self.assumptions: list[str] = []
        self.cautions: list[str] = []
        self.unreadable: dict[tuple[int, str], tuple[str, str]] = {}
        self.sources: dict[str, Part] = {}
        lists = [part for part in parts if part.role == "items"]
        with_demand = [part for part in lists if "demand" in part.frame or part.history]
        self.mains = with_demand or lists or [part for part in parts if part.history]
        if not self.mains:
            raise InputError("There is no item list and no sales history. Add one of them.")
        self.frame = self._all_items()

    def _all_items(self) -> pd.DataFrame:
        """The items of the main tables. The other tables are then matched to them."""
        codes: list[str] = []
        for part in self.mains:
            own = part.frame["item"].tolist()
            places = match(own, codes) if codes else np.full(len(own), -1)
            new = np.flatnonzero(places < 0)
            # A history's codes that differ only in case are slips at the till.
            alike = pd.Series(
                [any_case(own[p]) or p for p in new] if part.role == "history" and not part.summed else new
            )
            places[new] = len(codes) + pd.factorize(alike)[0]
            codes += [own[place] for place in new[~alike.duplicated()]]
            if twins := [own[place] for place in new[alike.duplicated()]]:
                self.assumptions.append(
                    f"Codes that differ only in case count as one item: {listed(twins, 5)}."
                )
            self.places[part] = places
        first = self.mains[0]
        rows = first.frame[ROW].groupby(self.places[first]).first().reindex(range(len(codes))).to_numpy()
        rows = np.where(np.isnan(rows), np.nanmax([0, *rows]) + np.cumsum(np.isnan(rows)), rows)
        known = [codes] if len(codes) != len(first.frame) else first.names
        for part in self.parts:
            if part not in self.places and part.role != "suppliers":
                self.places[part] = best_match(part.names, known)
        return pd.DataFrame({ROW: rows, "item": pd.Series(codes, dtype="str")})

    def item_list(self) -> ItemList:
        self._fill("supplier")
        self._match_suppliers()
        for name in FIELDS:
            if name not in ("item", "supplier", "holding_cost"):
                self._fill(name)
        self._fill("holding_cost")
        history = self._history()
        breaks = self._price_breaks()
        kept = self._kept(history)
        self._tell_unmatched(history, kept)
        frame = self.frame
        if history is not None:
            history = self._forecast(history, kept)
        tables = {
            "price_breaks": breaks,
            "open_orders": self._batches("open_orders", "on_order"),
            "lots": self._batches("lots", "on_hand"),
        }
        names = frame["item"].to_numpy()
        extras: dict[str, Any] = {
            name: table[kept[table["item"]]]
            .assign(item=lambda t: pd.array(names[t["item"]], dtype="str"))
            .reset_index(drop=True)
            for name, table in tables.items()
            if table is not None
        }
        first = self.mains[0]
        elsewhere = {name: part.key for name, part in self.sources.items() if part is not first}
        origin = Origin(
            first.origin.addressing, first.origin.columns, self.unreadable, first.origin.table, elsewhere
        )
        return ItemList(
            frame.loc[kept, [ROW, *(name for name in FIELDS if name in frame)]].reset_index(drop=True),
            tuple(self.notes),
            tuple(self.assumptions),
            origin,
            history=history,
            cautions=tuple(self.cautions),
            **extras,
        )

    def _givers(self, name: str) -> list[Part]:
        """The parts that have this field, the most trusted first."""
        order = _PRECEDENCE if name in _OF_STOCK else _FOR_COSTS if name == "unit_cost" else _FOR_NAMES
        givers = [
            part for part in self.parts if name in part.frame and part.role in order and part in self.places
        ]
        givers.sort(key=lambda part: order.index(part.role))
        strong = [part for part in givers if name not in part.weak]
        if name == "demand" and any(part.history and part not in givers for part in self.parts):
            return strong
        return strong or [part for part in givers if part.role == givers[0].role]

    def _fill(self, name: str) -> None:
        frame = self.frame
        if name in self.fills:
            frame[name] = value = float(self.fills[name])
            text = f"{value:.4g}" if name != "holding_rate" else f"{value * 100:.4g}%"
            self.notes.append(f"{FIELDS[name].label}: {text} for every item.")
            return
        givers = self._givers(name)
        if not givers or (name == "working_lead_time" and "lead_time" in self.fills):
            return
        self.sources[name] = givers[0]
        values = self._values(givers[0], name)
        for earlier, part in zip(givers, givers[1:], strict=False):
            if name in ADDED_UP and part.role == earlier.role and part.role in ("stock", "orders"):
                values = values.add(self._values(part, name), fill_value=0)
                self.assumptions.append(f"{FIELDS[name].label}: {earlier.key} and {part.key} are added up.")
            else:
                values = values.fillna(self._values(part, name))
        bad = frame[ROW].isin([row for row, of in self.unreadable if of == name])
        values = values.mask(bad)
        if name in ADDED_UP[1:]:  # what a formula leaves over of nothing
            values = values.mask(values.abs() < 1e-9, 0.0)
        if name == "on_order" and givers[0].role == "orders":
            values = values.mask(values.isna() & ~bad, 0.0)
        frame[name] = values.fillna("").astype("str") if FIELDS[name].text else values
        if name == "holding_cost" and "holding_rate" in frame:  # a list has one of the two
            frame[name] = frame[name].fillna(frame.pop("holding_rate") * frame.get("unit_cost", np.nan))
        if name == "unit_cost" and name in givers[0].weak and givers[0].role == "history":
            self.assumptions.append(
                "The prices in the sales history stand for the unit costs. If they are selling prices, add a list with your costs."
            )

    def _values(self, part: Part, name: str) -> pd.Series:
        """A part's column by the rows of the frame. Its bad cells are noted on the way."""
        column, places = part.frame[name], self.places[part]
        column = column.mask(column == "") if FIELDS[name].text else column
        self._note_faults(part, name)
        if part.role == "suppliers":  # here the places are the other way round: each item's supplier
            return column.reindex(places).set_axis(self.frame.index)
        grouped = column[places >= 0].groupby(places[places >= 0])
        values = (grouped.sum(min_count=1) if name in ADDED_UP else grouped.first()).reindex(self.frame.index)
        return values if part in self.mains else self._for_twins(values)

    def _for_twins(self, values: pd.Series) -> pd.Series:
        """Items that are listed twice share what another table says of their code, but for its stock."""
        if values.name in ADDED_UP or self.frame["item"].is_unique:
            return values
        return values.groupby(self.frame["item"]).transform("first")

    def _note_faults(self, part: Part, name: str) -> None:
        faults = {row: fault for (row, of), fault in part.origin.unreadable.items() if of == name}
        places, rows = self.places[part], self.frame[ROW].to_numpy()
        for own in np.flatnonzero(part.frame[ROW].isin(faults)).tolist():
            for place in np.flatnonzero(places == own) if part.role == "suppliers" else places[own : own + 1]:
                if place >= 0 and (
                    self.sources.get(name, part) is part
                    or (name in ADDED_UP and self.sources[name].role == part.role)
                ):
                    self.unreadable.setdefault(
                        (int(rows[place]), name), faults[int(part.frame[ROW].iloc[own])]
                    )

    def _match_suppliers(self) -> None:
        for part in (part for part in self.parts if part.role == "suppliers"):
            if "supplier" not in self.frame and len(part.frame) == 1:
                self.frame["supplier"] = part.frame["supplier"].iloc[0]
                self.assumptions.append(
                    f"No item names its supplier, so all are taken to come from the one in {part.key}."
                )
            if "supplier" not in self.frame:
                self.unmatched.append(
                    f"{part.key} is not used: no other table says which supplier an item comes from."
                )
                continue
            of_item, suppliers = pd.factorize(self.frame["supplier"])
            places = best_match([suppliers.tolist()], part.names)
            self.places[part] = places[of_item]
            self._tell(
                f"in {part.key} but of no item", part.frame["supplier"].drop(places[places >= 0]), "supplier"
            )
            self._tell(f"without terms in {part.key}", suppliers[places < 0], "supplier")

    def _history(self) -> History | None:
        """All sales, by the rows of the frame."""
        names = [code or f"Item {place + 1}" for place, code in enumerate(self.frame["item"])]
        first = pd.Series(range(len(names))).groupby(pd.Series(names)).transform("first").to_numpy()
        pieces = []
        for part in self.parts:
            if (own := part.history) is not None:
                item = np.append(first, -1)[self.places[part][own.item]]
                pieces.append(
                    History(
                        tuple(names),
                        own.grain,
                        item[item >= 0],
                        own.period[item >= 0],
                        own.quantity[item >= 0],
                    )
                )
        if len(pieces) < 2:
            return pieces[0] if pieces else None
        pieces.sort(key=lambda piece: piece.start)
        for earlier, later in zip(pieces, pieces[1:], strict=False):
            if earlier.grain[-2] > later.grain[0] and len(np.intersect1d(earlier.item, later.item)):
                self.cautions.append(
                    "Sales histories cover the same days and are added up. Check that no sale is in both."
                )
                break
        days = np.concatenate([np.append(piece.grain[piece.period], piece.grain[:-1]) for piece in pieces])
        item, quantity = (
            np.concatenate(
                [
                    np.append(getattr(piece, name), np.zeros(len(piece.grain) - 1, dtype=int))
                    for piece in pieces
                ]
            )
            for name in ("item", "quantity")
        )
        return History.from_sales(names, item, days, quantity)

    def _forecast(self, history: History, kept: Flags) -> History:
        """Fill in what the history gives and the tables do not. Returns the history of the kept items."""
        frame, names = self.frame, pd.Series(history.codes)
        own = kept & ~names.duplicated().to_numpy()
        place = np.cumsum(own) - 1
        cells = own[history.item]
        history = History(
            tuple(names[own]),
            history.grain,
            place[history.item[cells]],
            history.period[cells],
            history.quantity[cells],
        )
        if not own.any():
            raise InputError(
                f"No item has both sales and a cost. {' '.join(self.unmatched)} Check the columns of codes (--column item=HEADER)."
            )
        found, stated = forecast(history), "demand" in frame
        for part in self.parts:
            if part.history and "demand" not in part.frame:
                self._note_faults(part, "demand")
        bad = frame[ROW].isin([row for row, of in self.unreadable if of == "demand"])
        for name, figures in (
            ("sold", history.sold),
            ("demand", found.yearly),
            ("demand_std", found.yearly_std),
        ):
            values = pd.Series(np.where(own, figures[place], 0.0))
            if (
                name == "demand"
                and self.sources.get(name)
                and self.sources[name].summed
                and len(self.parts) == 1
            ):
                continue
            frame[name] = frame[name].fillna(values) if name in frame and name != "sold" else values
        frame["demand"] = frame["demand"].mask(bad)
        if not stated:
            self.notes.append(
                "Demand a year (D) and its standard deviation: forecast from the sales history."
            )
        elif not self.sources["demand"].summed:
            self.assumptions.append(
                f"The demand in {self.sources['demand'].key} overrules the forecast from the sales history."
            )
        self.cautions += [
            note for note in found.notes if not stated or note.startswith(("New", "The history is short"))
        ]
        return history

    def _batches(self, name: str, total: str) -> pd.DataFrame | None:
        role = self.sources[total].role if total in self.sources else None
        tables = [
            self._placed(part, name) for part in self.parts if name in part.batches and part.role == role
        ]
        return pd.concat(tables) if tables else None

    def _placed(self, part: Part, name: str) -> pd.DataFrame:
        table = part.batches[name]
        table = table.assign(item=self.places[part][table["item"]])
        return table[table["item"] >= 0]

    def _price_breaks(self) -> pd.DataFrame | None:
        """The offers of each item's own supplier. The lowest gives the unit cost, or else a minimum quantity."""
        givers = [part for part in self.parts if "price_breaks" in part.batches]
        if not givers or "unit_cost" in self.fills:
            return None
        frame, offers = self.frame, pd.concat([self._placed(part, "price_breaks") for part in givers])
        if "supplier" in frame:
            offered, chosen = (
                offers["supplier"].map(any_case),
                frame["supplier"].map(any_case).to_numpy()[offers["item"]],
            )
            own = (offered == "") | (offered == chosen)
            if others := frame["item"][offers["item"][~own].unique()].tolist():
                self.assumptions.append(
                    f"Only the prices of an item's own supplier count, not the others for {listed(others, 5)}."
                )
            offers = offers[own]
        offers = offers.sort_values(["item", "break_quantity"], kind="stable").drop_duplicates(
            ["item", "break_quantity"]
        )
        lowest = offers.groupby("item").first().reindex(frame.index)
        # The table's first row is not always its lowest break, so the base price comes from elsewhere or from that.
        bases = [
            part for part in self._givers("unit_cost") if part.role != "prices" and not _breaks_by_row(part)
        ]
        base = self._values(bases[0], "unit_cost") if bases else pd.Series(np.nan, frame.index)
        bad = frame[ROW].isin([row for row, of in self.unreadable if of == "unit_cost"])
        frame["unit_cost"] = (
            lowest["unit_cost"].where((lowest["break_quantity"] <= 1) | base.isna()).fillna(base).mask(bad)
        )
        if (
            (least := lowest["break_quantity"].where((lowest["break_quantity"] > 1) & base.isna()))
            .notna()
            .any()
        ):
            frame["moq"] = np.fmax(frame.get("moq", np.nan), least)
            self.assumptions.append(
                "Where there is no price below the first break, that break is the minimum quantity."
            )
        first = ~offers["item"].duplicated() & (
            (offers["break_quantity"] <= 1) | base.isna().to_numpy()[offers["item"]]
        )
        return offers.loc[~first, ["item", "break_quantity", "unit_cost"]]

    def _kept(self, history: History | None) -> Flags:
        """All items but the disabled ones, and those of a history that no table with costs knows."""
        kept, names = np.ones(len(self.frame), dtype=bool), self.frame["item"]
        for part in self.parts:
            if part.disabled is not None and part.role == "items":
                places = self.places[part][part.disabled]
                kept[places[places >= 0]] = False
        if not kept.all():
            self.cautions.append(
                f"Set aside because they are disabled or discontinued: {listed(names[~kept].tolist(), _NAMED)}."
            )
        if "unit_cost" in self.sources and all(
            part.history and "demand" not in part.frame for part in self.mains
        ):
            bad = self.frame[ROW].isin([row for row, _ in self.unreadable])
            priceless = (self.frame["unit_cost"].isna() & ~bad).to_numpy() & kept
            self._tell(
                f"with sales but no cost in {self.sources['unit_cost'].key}, so not planned", names[priceless]
            )
            kept &= ~priceless
        return kept

    def _tell_unmatched(self, history: History | None, kept: Flags) -> None:
        main, names = " or ".join(part.key for part in self.mains[:3]), self.frame["item"]
        others = [part for part in self.parts if part not in self.mains and part.role != "suppliers"]
        for part in others:
            strays = part.frame["item"][self.places[part] < 0]
            if len(strays) == len(part.frame) > 0 and part.history:
                raise InputError(
                    f"No code in {part.key} (such as {listed(strays[:3].tolist())}) is in {main} (such as "
                    f"{listed(names[:3].tolist())}). Choose the columns that hold the same codes (--column TABLE:item=HEADER)."
                )
            self._tell(f"in {part.key} but not in {main}, so not planned", strays)
        for role, so in (
            ("history", "so without sales"),
            ("stock", "so without a stock figure"),
            ("items", ""),
        ):
            if same := [part for part in others if part.role == role]:
                absent = kept & ~np.isin(
                    self.frame.index, np.concatenate([self.places[part] for part in same])
                )
                if role == "stock" and "on_hand" in self.frame:
                    absent &= self.frame["on_hand"].isna().to_numpy()
                where = " or ".join(part.key for part in same[:3])
                self._tell(f"in {main} but not in {where}{so and ', '}{so}", names[absent])

    def _tell(self, what: str, names: pd.Series | pd.Index, noun: str = "code") -> None:
        if found := [name for name in names if name]:
            self.unmatched.append(f"{count(len(found), noun)} {what}: {listed(found, _NAMED)}.")


def _breaks_by_row(part: Part) -> bool:
    """Whether the part's unit cost is that of a break."""
    return "break_quantity" in part.origin.columns and "break_price" not in part.origin.columns
