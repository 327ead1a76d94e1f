"""Which columns decide whether a line counts, and what each of their values means."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from cjrp.files.formats.sheet import shown
from cjrp.files.reading.cells.column import Column
from cjrp.files.reading.cells.dates import earliest_days
from cjrp.files.reading.guessing.found_table import FoundTable
from cjrp.files.reading.guessing.systems import by_its_codes
from cjrp.files.reading.mapping import COUNTS, NEITHER, RETURN, SALE, Evidence, Value
from cjrp.files.reading.roles import DECIDING, OF_ORDERS, SOLD
from cjrp.files.reading.tables.labels import (
    A_DATE,
    ABOVE_0,
    AT_0,
    BELOW_0,
    BLANK,
    FALLS,
    RISES,
    STAYS,
    balance_steps,
    labels_of,
)
from cjrp.files.vocabulary.headers import DOUBTFUL, LOOSE, is_total, meaning
from cjrp.files.vocabulary.words import PERIODS, UNKNOWN, fold, is_understood, verdict, whole_cell, words_of
from cjrp.model.terms import Flags, Floats

Said = dict[str, tuple[str, Evidence]]
"""By value, its meaning and the evidence for that."""
_WORDS, _GUESS, _ARITHMETIC = Evidence.WORDS, Evidence.GUESS, Evidence.ARITHMETIC
_NOT_SALES = ("receipt", "purchase", "other", "away")
_LETTERS = ({"S": "sale", "E": "receipt"}, {"O": "sale", "I": "receipt"})  # as in salida and entrada
_OTHER_THINGS = {
    *("customer", "location", "group", "financial", "option", "size", "unit", "weekday", "clock", "supplier"),
    *("maker", "date", "time", "freight", "delivery", "derived", "lot", "currency", "pack", "promotion"),
    *("discount", "price", *PERIODS),
}
_FEW, _USUAL_SHARE = 12, 0.85


def guess_values(found: FoundTable, units: dict[int, str]) -> dict[int, dict[str, Value]]:
    """By column. The deciding columns that no header names are added to the table's."""
    of = found.columns.of
    if found.role not in ("history", "items", "stock", *OF_ORDERS) or "item_sales" in of:
        return {}
    lines = _Lines(found, units)
    for index, name in lines.unnamed_columns():
        of[name] = [*of.get(name, []), index]
    for name in DECIDING:
        for index in of.get(name, []):
            lines.decide(index, name)
    if found.role == "history" and "quantity" in of:
        lines.decide_by_figures()
    elif found.role != "history" and "location" in of and not found.options.location:
        lines.decide(of["location"][0], "location")
    return lines.values


class _Lines:
    """`counted` marks the lines with a figure that count after the columns decided so far."""

    def __init__(self, found: FoundTable, units: dict[int, str]) -> None:
        self.found, self.survey, self.table, self.of = found, found.survey, found.table, found.columns.of
        self.values: dict[int, dict[str, Value]] = {}
        self.units, self.sells = units, found.role == "history" or "period" in self.of
        self.counts = SALE if found.role == "history" else COUNTS
        self.returns, self.guessed_out = np.zeros((2, len(self.table)), dtype=bool)

    @cached_property
    def quantity(self) -> Floats:
        names = ("quantity", "period", "on_order" if self.found.role in OF_ORDERS else "on_hand", "available")
        indices = next((self.of[name] for name in names if name in self.of), [])
        figures = [np.nan_to_num(self.table.figures(index), posinf=0, neginf=0) for index in indices]
        return np.sum(figures, axis=0) if figures else np.ones(len(self.table))

    @cached_property
    def counted(self) -> Flags:
        rows = self.quantity != 0 if self.found.role != "items" else np.ones(len(self.table), dtype=bool)
        if self.found.role == "history" and "date" in self.of:
            dated = self.table.column(self.of["date"][0], dates=True).filled
            rows &= dated if dated.all() else dated | ~self.table.column(0).where(is_total)
        return rows

    @cached_property
    def steps(self) -> Floats | None:
        """Of a ledger's running balance."""
        index = self.of.get("on_hand", [-1])[0]
        running = self.units.get(index, "").startswith("balance")
        return balance_steps(self.table, self.of, index, self.units[index]) if running else None

    def varies(self, index: int) -> bool:
        """A "Type" that is always the same for an item is the item's, and not the line's."""
        if "item" not in self.of:
            return True
        items = self.table.column(self.of["item"][0]).carried_down(np.ones(len(self.table), dtype=bool))
        cells = self.table.column(index).codes
        one = np.zeros(len(items.cells), dtype=cells.dtype)
        one[items.codes] = cells
        return bool((one[items.codes] != cells).any())

    def unnamed_columns(self) -> Iterator[tuple[int, str]]:
        found, survey, answered = self.found, self.survey, {key.rpartition(":")[0] for key in self._answers}
        told = bool(survey.export or self.of.get("kind")) or found.said("quantity").field in (
            "demand",
            "sold",
        )
        for index in found.free("text", "flag", "number", "date"):
            header, terms = self.table.headers[index], survey.meanings[index].terms
            if fold(header) in answered - {""}:
                yield index, "kind" if self.sells else "status"
            elif found.role in OF_ORDERS:
                yield from [(index, "cancelled")] * self._marks_arrival(index)
            elif (
                len(cells := set(map(shown, self.table.sample(index)))) > _FEW
                or survey.contents[index] == "date"
            ):
                continue
            elif terms - {"is"} == {"returned"} and found.role == "history":
                yield index, "status"
            elif self.sells and self._may_be_a_kind(index, cells, told):
                yield index, "kind"
            elif not self.sells and "on_hand" in self.of and survey.contents[index] == "text":
                away = any(verdict(cell) in ("away", "disabled") for cell in cells)
                if (
                    away or survey.meanings[index].field == "kind" or {"stock", "type"} <= terms
                ) and self.varies(index):
                    yield index, "status"

    def _may_be_a_kind(self, index: int, cells: set[str], told: bool) -> bool:
        """Where something has `told` already that these are sales, only a rare exception is suspect."""
        said, content = self.survey.meanings[index], self.survey.contents[index]
        if len(cells) < 2 and self.table.column(index).filled.all():
            return False
        if content == "text" and _measure_of_sales(cells) and self._is_even(index):
            return self.varies(index)
        foreign = self.found.said("quantity").rank == DOUBTFUL and self.steps is None and len(cells) <= 4
        if content == "number" and not (
            said.terms & {"type", "status"} or (foreign and said.terms == {UNKNOWN})
        ):
            return False
        if self.survey.export or said.terms & _OTHER_THINGS or not self.varies(index):
            return False
        counts = np.bincount(self.table.column(index).codes)
        if self.steps is not None and len(self._ways(self.table.column(index), self.steps)) < len(counts) / 2:
            return False  # its values do not go with the way that the stock moves
        if told:
            return (
                said.terms == {UNKNOWN} and len(counts) <= 4 and counts.max() >= _USUAL_SHARE * counts.sum()
            )
        return (
            len(counts) <= _FEW + 1
            and (len(counts) < len(self.table) or "period" in self.of)
            and said.field not in ("item", "description")
        )

    def _is_even(self, index: int) -> bool:
        counts = np.bincount(self.table.column(index).codes)
        return bool(np.median(counts) > 0.8 * counts.max())

    def _marks_arrival(self, index: int) -> bool:
        """A yes under "Received" or "Closed", or a day of receipt."""
        header, terms = self.table.headers[index], self.survey.meanings[index].terms
        if verdict(header) != "closed" and not terms & {"received", "delivered"}:
            return False
        if self.survey.contents[index] != "date":
            return all(whole_cell(shown(cell)) in ("yes", "no") for cell in self.table.sample(index))
        past = all(day <= date.today() for day in earliest_days(self.table.sample(index)))
        return past and "due" not in terms and not self.of.keys() & {"received", "on_order"}

    @cached_property
    def _answers(self) -> dict[str, str]:
        return {
            fold(key).strip(): said
            for key, said in {**self.found.options.values, **self.found.own.values}.items()
        }

    def decide(self, index: int, name: str) -> None:
        labels = labels_of(self.table, self.of, index, name, "")
        texts = labels.distinct(self.counted)
        if name == "location" or (name == "status" and not self.sells and self.found.role not in OF_ORDERS):
            said = self._of_stock(index, name, texts)
        elif name in ("cancelled", "disabled", "active"):
            said = {text: self._of_a_flag(text, name, BLANK in labels.texts) for text in texts}
        elif self.sells:
            said = self._of_sales(index, name, labels, texts)
        else:
            over = ("void", "offer", "closed")
            said = {text: (NEITHER if verdict(text) in over else COUNTS, _by_words(text)) for text in texts}
        if (
            len(texts) == 1
            and self.found.role not in OF_ORDERS
            and not (name == "kind" and self.survey.export)
        ):
            said = {text: (each[0], _WORDS) for text, each in said.items()}  # it tells no line from another
        self._settle(index, labels, said)

    def _settle(self, index: int, labels: Column, said: Said) -> None:
        """The planner's answer comes first, and then a known system's."""
        header, size = fold(self.table.headers[index]), len(labels.cells)
        export = self.survey.export or (
            by_its_codes(list(said)) if index in self.of.get("kind", []) else None
        )
        lines, units = (
            np.bincount(labels.codes[self.counted], each, size)
            for each in (None, np.abs(self.quantity[self.counted]))
        )
        values = self.values[index] = {}
        for place, text in enumerate(labels.texts):
            if text in said:
                answer = self._answers.get(f"{header}:{fold(text)}") or self._answers.get(fold(text))
                known = export.meaning(text) if export else ""
                means, evidence = (
                    (answer, Evidence.ANSWER) if answer else (known, Evidence.SYSTEM) if known else said[text]
                )
                means = (
                    means if means == NEITHER or (means == RETURN and self.counts == SALE) else self.counts
                )
                values[text] = Value(means, evidence, int(lines[place]), float(units[place]))
        out = {text for text, value in values.items() if value.meaning == NEITHER}
        guessed = {text for text in out if values[text].evidence == _GUESS}
        self.returns |= labels.where(lambda text: text in values and values[text].meaning == RETURN)
        self.guessed_out |= labels.where(guessed.__contains__)
        self.counted = self.counted & ~labels.where((out - guessed).__contains__)

    def _of_stock(self, index: int, name: str, texts: list[str]) -> Said:
        off = [text for text in texts if verdict(text) in ("away", "disabled") or is_total(text)]
        if name == "location":
            return {text: (NEITHER, _WORDS) for text in off if len(off) < len(texts)}
        matters = self.found.role == "items" or self.varies(index)
        return {
            text: (NEITHER if text in off and matters else COUNTS, _by_words(text) if matters else _WORDS)
            for text in texts
        }

    def _of_a_flag(self, text: str, name: str, among_blanks: bool) -> tuple[str, Evidence]:
        answer = whole_cell(text)
        marked = text == A_DATE or answer == "yes" or (among_blanks and len(text) == 1 and answer != "no")
        off = (answer == "no" if name == "active" else marked) or verdict(text) in ("void", "disabled")
        return NEITHER if off else self.counts, _WORDS if off or answer else _by_words(text)

    def _of_sales(self, index: int, name: str, labels: Column, texts: list[str]) -> Said:
        header = self.survey.meanings[index]
        if header.terms - {"is"} == {"returned"}:  # "Returned" is a sale that came back, "Is return" a return
            marked = NEITHER if "returned" in words_of(self.table.headers[index]) else RETURN
            return {text: (marked if whole_cell(text) == "yes" else SALE, _WORDS) for text in texts}
        if (best := _measure_of_sales(set(texts) - {BLANK})) and self._is_even(index):
            return {text: (SALE if text == best else NEITHER, _WORDS) for text in texts}
        letters = next((each for each in _LETTERS if each.keys() == set(texts)), {})
        verdicts = {text: letters.get(text) or verdict(text) for text in texts}
        marks_sales = "sale" in verdicts.values() or bool(by_its_codes(texts))
        if name == "kind" and header.rank >= LOOSE and not (marks_sales or self.varies(index)):
            return dict.fromkeys(texts, (SALE, _WORDS))
        others = marks_sales and any(
            each in _NOT_SALES or text.isdecimal() for text, each in verdicts.items()
        )
        said: Said = {}
        for text, each in verdicts.items():
            if each in ("void", "offer") or (each in _NOT_SALES and (name == "kind" or marks_sales)):
                said[text] = NEITHER, _WORDS
            elif (
                each == "returned"
            ):  # a status is that of a sale that came back, unless its lines are negative
                own_line = (
                    name == "kind" or marks_sales or (self.quantity[labels.where(text.__eq__)] <= 0).all()
                )
                said[text] = RETURN if own_line else NEITHER, _WORDS
            elif each == "sale" or (
                not others and (name == "status" or text == BLANK) and _by_words(text) == _WORDS
            ):
                said[text] = SALE, _WORDS
            else:
                said[text] = NEITHER if others else SALE, _GUESS
        return said | self._by_arithmetic(labels, said)

    def _by_arithmetic(self, labels: Column, said: Said) -> Said:
        """A kind whose lines all move the stock one way, or whose money all goes back."""
        unknown = [text for text, (_, evidence) in said.items() if evidence == _GUESS]
        if not unknown:
            return {}
        signed = (self.quantity[self.counted] < 0).mean() > 0.5
        moves = self.steps if self.steps is not None else self.quantity if signed else None
        if moves is None:
            money = self.table.figures(self.of["amount"][0]) if "amount" in self.of else self.quantity
            back = self._ways(labels, money)
            return {
                text: (RETURN, _ARITHMETIC) for text in unknown if back.get(text) == -1 and 1 in back.values()
            }
        ways, size = self._ways(labels, moves), pd.Series(np.abs(self.quantity)).groupby(labels.by_row())
        down, up = ([text for text in said if ways.get(text) == way] for way in (-1, 1))
        if not down or not up:
            return {}
        sale = next((text for text in down if said[text] == (SALE, _WORDS)), str(size.size()[down].idxmax()))
        receipt = str(size.mean()[up].idxmax())
        found = dict.fromkeys(unknown, (NEITHER, _GUESS))
        found[sale] = SALE, _ARITHMETIC if len(down) == 1 else _GUESS
        found[receipt] = NEITHER, _ARITHMETIC if size.mean()[receipt] > 1.5 * size.mean()[sale] else _GUESS
        return {text: found[text] for text in unknown}

    def _ways(self, labels: Column, moves: Floats) -> dict[str, int]:
        """By value, 1 or -1 if all its lines have that sign."""
        rows = self.counted & (np.nan_to_num(moves) != 0)
        means = pd.Series(np.sign(moves[rows])).groupby(labels.codes[rows]).mean()
        return {
            labels.texts[int(str(code))]: int(np.sign(mean))
            for code, mean in means.items()
            if abs(mean) >= 0.9
        }

    def decide_by_figures(self) -> None:
        """The sign of the quantity, the step of the balance, the sign of the money, and a price of 0."""
        told = any(
            value.evidence != _GUESS and value.meaning != SALE
            for i in self.of.get("kind", [])
            for value in self.values[i].values()
        )
        told |= any(
            verdict(text) == "sale" for index in self.of.get("kind", []) for text in self.values[index]
        )
        sales = self.quantity[self.counted & ~self.returns]
        negative = (sales < 0).mean() if len(sales) else 0.0
        self._by_labels("quantity", self._of_signs(sales, negative, told))
        if self.steps is not None and not negative and self._sells_what_came_in(self.steps):
            unsure = dict.fromkeys((STAYS, BLANK), (NEITHER, _GUESS))
            self._by_labels("on_hand", {FALLS: (SALE, _ARITHMETIC), RISES: (NEITHER, _ARITHMETIC), **unsure})
        if "amount" in self.of and not negative:
            money = self.table.figures(self.of["amount"][0])[self.counted & ~self.returns]
            if 0 < (money < 0).sum() < (money > 0).sum():
                self._by_labels("amount", {BELOW_0: (RETURN, _ARITHMETIC)})
        for name in [name for name in ("selling_price", "unit_cost") if name in self.of][:1]:
            free = self.counted & (self.table.figures(self.of[name][0]) == 0)
            if negative < 0.5 and (self.quantity[free] < 0).any() and free.sum() < 0.2 * self.counted.sum():
                self._by_labels(name, {AT_0: (NEITHER, _ARITHMETIC)})  # stock is written off at that price

    def _sells_what_came_in(self, steps: Floats) -> bool:
        """Whether lines still count as sales that raise the stock by their quantity."""
        return bool(np.isclose(steps, self.quantity)[self.counted & ~self.returns & ~self.guessed_out].any())

    def _of_signs(self, sales: Floats, negative: float, told: bool) -> Said:
        """A stock ledger writes sales as negative numbers.

        Unless a kind has `told`, the rest are receipts.
        """
        if self.found.returns and negative in (0, 1):
            return dict.fromkeys(
                (ABOVE_0, BELOW_0),
                (RETURN, _WORDS if self.found.said("quantity").field == "returned" else _GUESS),
            )
        moved = (
            self.steps is not None
            and bool(negative)
            and self._ways(
                labels_of(self.table, self.of, self.of["quantity"][0], "quantity", ""), self.steps
            ).get(BELOW_0)
            == -1
        )
        if negative > 0.5 or (moved and not told):
            evidence = _ARITHMETIC if moved else _WORDS if told or negative == 1 else _GUESS
            return {BELOW_0: (SALE, evidence), ABOVE_0: (RETURN if told else NEITHER, evidence)}
        many = len(sales) > 20 and (negative > 0.25 or -sales[sales < 0].sum() > 0.5 * sales[sales > 0].sum())
        return {ABOVE_0: (SALE, _WORDS), BELOW_0: (RETURN, _GUESS if many and not told else _WORDS)}

    def _by_labels(self, name: str, said: Said) -> None:
        index = self.of[name][0]
        labels = labels_of(self.table, self.of, index, name, self.units.get(index, ""))
        self._settle(
            index, labels, {text: said[text] for text in labels.distinct(self.counted) if text in said}
        )


def _by_words(text: str) -> Evidence:
    return _WORDS if text == BLANK or is_understood(text) else _GUESS


def _measure_of_sales(labels: set[str]) -> str | None:
    """Where an item has a row for each measure, such as units, revenue and stock, the label of the units."""
    said = {label: meaning(label) for label in sorted(labels)}
    if len(said) < 2 or 2 * sum(UNKNOWN not in each.terms for each in said.values()) <= len(said):
        return None
    if any(verdict(label) == "returned" for label in said):
        return None
    sold = [
        label
        for label, each in said.items()
        if (each.field in SOLD and each.rank < DOUBTFUL) or each.terms == {"current"}
    ]
    return min(sold, key=lambda label: ("forecast" in said[label].terms, said[label].rank), default=None)
