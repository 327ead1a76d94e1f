"""A planner's changes to a list, kept apart from it so that they can be repeated on next week's files."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from cjrp.items.item_list import ItemList

Key = tuple[str, int]
"""An item's code as read, and which of the rows with that code it is. Typed-in rows count down from -1."""
Value = str | float | None  # a date is ISO text


@dataclass(frozen=True)
class Edited:
    items: ItemList
    keys: list[Key]  # of its rows
    outdated: int = 0  # edits that gave way, because their cell now reads differently


@dataclass(frozen=True)
class Edits:
    """A typed value stands while its cell reads as it did then. A forecast stays overruled."""

    cells: Mapping[tuple[Key, str], tuple[Value, Value]] = field(
        default_factory=dict
    )  # as read, and as typed
    removed: tuple[Key, ...] = ()
    left_out: tuple[Key, ...] = ()  # for as long as they have a bad cell

    def __bool__(self) -> bool:
        return bool(self.cells or self.removed or self.left_out)

    def typing(self, read: ItemList, typed: Mapping[tuple[Key, str], Value]) -> "Edits":
        """These edits and more. Typing what the file says takes an edit back."""
        places, cells = _places(read), dict(self.cells)
        for (key, name), value in typed.items():
            old = _value(read.frame, places.get(key), name)
            cells[key, name] = old, value
            if old == value:
                del cells[key, name]
        return replace(self, cells=cells)

    def without(self, key: Key, name: str) -> "Edits":
        return replace(
            self, cells={cell: values for cell, values in self.cells.items() if cell != (key, name)}
        )

    def new_key(self, number: int) -> Key:
        """For the so-manyth row typed in after these edits, from 0."""
        return "", min(
            [0, *(key[1] for key, _ in self.cells), *(key[1] for key in self.removed)]
        ) - 1 - number

    def renamed(self, before: ItemList, after: ItemList) -> "Edits":
        """For the same rows, when another column names them."""
        names = dict(zip(_places(before), _places(after), strict=True))

        def moved(keys: Iterable[Key]) -> tuple[Key, ...]:
            return tuple(names.get(key, key) for key in keys)

        cells = {(names.get(key, key), name): values for (key, name), values in self.cells.items()}
        return Edits(cells, moved(self.removed), moved(self.left_out))

    def on(self, read: ItemList) -> Edited:
        places = _places(read)
        if not self:
            return Edited(read, list(places))
        for key in sorted({key for key, _ in self.cells if key[1] < 0}, reverse=True):
            places[key] = len(places)
        frame, outdated = read.frame.reset_index(drop=True).reindex(range(len(places))), 0
        for (key, name), (old, new) in self.cells.items():
            if key not in places or name not in frame:
                continue
            now = _value(frame, places[key], name)
            if now == old or (name == "demand" and read.history is not None):
                frame.loc[places[key], name] = _stored(new, frame[name])
            else:
                outdated += now != new
        keys = list(places)
        items, keys = _without(replace(read, frame=frame), keys, set(self.removed))
        left_out = set(self.left_out)
        skipped = tuple(fault for fault in items.faults if keys[fault.place] in left_out) if left_out else ()
        items, keys = _without(items, keys, {keys[fault.place] for fault in skipped})
        return Edited(
            replace(items, skipped=(*items.skipped, *skipped)) if skipped else items, keys, outdated
        )


def _places(items: ItemList) -> dict[Key, int]:
    codes = items.frame["item"].fillna("")
    keys = zip(codes.tolist(), codes.groupby(codes, sort=False).cumcount().tolist(), strict=True)
    return {key: place for place, key in enumerate(keys)}


def _value(frame: pd.DataFrame, place: int | None, name: str) -> Value:
    value = None if place is None else frame[name].iloc[place]
    if value is None or pd.isna(value) or value == "":
        return None
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    return value if isinstance(value, str) else float(value)


def _stored(value: Value, column: pd.Series) -> "str | float | pd.Timestamp":
    if value is None:
        return np.nan
    return pd.Timestamp(value) if pd.api.types.is_datetime64_any_dtype(column) else value


def _without(items: ItemList, keys: list[Key], gone: set[Key]) -> tuple[ItemList, list[Key]]:
    if not gone:
        return items, keys
    frame = items.frame[np.array([key not in gone for key in keys], dtype=bool)].reset_index(drop=True)
    return replace(items, frame=frame), [key for key in keys if key not in gone]
