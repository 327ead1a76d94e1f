"""What a table's own arithmetic says about its columns, in any language.

    quantity × price = amount            and the price stays the same for an item
    balance before ± movement = balance  in a stock ledger
    opening + in − out = closing         in a turnover report
    part + part + … = total              where each column is an item's

Each must hold in nearly all of the table's first rows, and in enough of them to be no chance.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product

import numpy as np
import pandas as pd

from cjrp.files.reading.guessing.survey import Survey
from cjrp.files.reading.roles import DATE_PARTS, SOLD
from cjrp.files.reading.tables.labels import balance_steps
from cjrp.files.vocabulary.headers import DOUBTFUL, meaning
from cjrp.model.terms import Flags, Floats

_NEARLY_ALL = 0.8
_MOST_COLUMNS = 24
_NO_FIGURES = ("item", "order", "location", "customer", "kind", "status", "date", *DATE_PARTS)
Signs = dict[int, int]
"""By column, whether its figures are added (1) or taken off (-1)."""


@dataclass(frozen=True)
class Product:
    quantity: int
    price: int
    amount: int


@dataclass(frozen=True)
class Movements:
    """The columns that move a `balance`. `either` has the size of a move, whichever way it goes."""

    balance: int
    rising: tuple[int, ...] = ()
    falling: tuple[int, ...] = ()
    either: int | None = None
    opening: int | None = None  # in a turnover report
    item: int | None = None  # in a ledger, the column within which the balance runs
    unit: str = "balance"


class Arithmetic:
    def __init__(self, survey: Survey) -> None:
        self.survey, self.head = survey, survey.table.head
        self.dated = bool(survey.having("date", *DATE_PARTS)) and not survey.periods
        numeric = [i for i, content in survey.contents.items() if content == "number"]
        self.numeric = [i for i in numeric if i not in survey.having(*_NO_FIGURES)]

    @cached_property
    def figures(self) -> dict[int, Floats]:
        """With 0 for a blank cell."""
        found = {
            index: np.nan_to_num(self.head.figures(index), posinf=0, neginf=0)
            for index in self.numeric[:_MOST_COLUMNS]
        }
        return {index: values for index, values in found.items() if values.any()}

    @cached_property
    def meanings(self) -> dict[int, str]:
        """What it settles, of the columns that neither the planner nor a known system has settled."""
        survey, found = self.survey, dict[int, str]()
        if sale := self.sale:
            found[sale.amount] = "amount"
            if survey.meanings[sale.price].rank == DOUBTFUL:
                found[sale.price] = "selling_price"
            if sale.quantity in (sold := [i for i in survey.having(*SOLD) if i != sale.amount]) or not sold:
                found[sale.quantity] = "quantity"
        if moves := self.ledger or self.turnover:
            found |= self._of_movements(moves)
        vague = survey.key is None or not survey.meanings[survey.key].terms & {"item"}
        if vague and (item := self._item) is not None:
            found[item] = "item"
        settled = {
            survey.meanings[index].field for index in survey.evidence if survey.contents[index] != "blank"
        }
        return {
            i: name for i, name in found.items() if i not in survey.evidence and name not in settled - {None}
        }

    def _of_movements(self, moves: Movements) -> dict[int, str]:
        survey = self.survey
        moving = [*moves.rising, *moves.falling, *([] if moves.either is None else [moves.either])]
        if any(survey.is_money(i) or (self.sale and i == self.sale.amount) for i in moving):
            return {moves.balance: ""}
        if moves.either is None and not moves.falling:
            return {}
        by_header = {index: place for place, index in enumerate(survey.having("demand", "sold", "sales"))}
        out = min(
            moves.falling,
            key=lambda i: (by_header.get(i, len(by_header)), -np.count_nonzero(self.figures[i])),
            default=moves.either,
        )
        rising = {index: "received" for index in moves.rising if index not in survey.having("returned")}
        assert out is not None
        if moves.opening is None:
            return {**rising, moves.balance: "on_hand", out: "quantity"}
        return {**rising, moves.opening: "opening", moves.balance: "on_hand", out: "demand"}

    @cached_property
    def sale(self) -> Product | None:
        """Of two factors, the quantity is the one that is called so, or whole, or not steady for an item."""
        products = list(self._products()) if self.dated else []
        signs = {
            each: self._signs_of_a_quantity(each.quantity) - self._signs_of_a_quantity(each.price)
            for each in products
        }
        likely = [each for each in products if signs[each] > 0 and not self.survey.is_money(each.quantity)]
        return max(
            likely,
            key=lambda each: (self._signs_of_a_quantity(each.quantity), self._is_price(each.price)),
            default=None,
        )

    def _products(self) -> Iterator[Product]:
        sizes = {index: np.abs(values) for index, values in self.figures.items()}
        for (one, a), (other, b) in combinations(sizes.items(), 2):
            telling = (a != 0) & (b != 0) & (a != 1) & (b != 1)
            if len(np.unique((a * b)[telling])) > 1:
                for amount in sizes.keys() - {one, other}:
                    if (
                        np.mean(np.abs(a * b - sizes[amount])[telling] <= 0.011 + 0.002 * (a * b)[telling])
                        >= 0.7
                    ):
                        yield from (Product(one, other, amount), Product(other, one, amount))

    def _signs_of_a_quantity(self, index: int) -> int:
        named = 2 * (index in self.survey.having(*SOLD)) - 2 * self._is_price(index)
        return named + self.is_whole(index) + (not self._steady_within(index))

    def _is_price(self, index: int) -> bool:
        return bool(self.survey.meanings[index].terms & {"price", "cost"})

    def is_whole(self, index: int) -> bool:
        values = self.figures[index]
        return bool(np.mean(values[values != 0] % 1 == 0) >= 0.9)

    @cached_property
    def _item(self) -> int | None:
        """The column within which a balance runs, or for which the price stays the same."""
        if self.ledger:
            return self.ledger.item
        prices = [self.sale.price] if self.sale else self.survey.having("unit_cost", "selling_price")
        steady = self._steady_within(prices[0]) if self.dated and prices and prices[0] in self.figures else []
        return self.survey.key if self.survey.key in steady else next(iter(steady), None)

    @cached_property
    def _names(self) -> list[int]:
        """The columns that may name the items."""
        found = [self.survey.key, *self.survey.having("item", "description"), *self.survey.unknown("text")]
        return [index for index in dict.fromkeys(found) if index is not None]

    def _steady_within(self, index: int) -> list[int]:
        """The columns whose every name has a figure of its own, those that repeat most first."""
        rows, repeats = self.figures[index] != 0, dict[int, int]()
        for name in self._names:
            lines = pd.DataFrame(
                {"name": self.head.column(name).codes, "figure": np.abs(self.figures[index])}
            )[rows]
            again = lines["name"].duplicated()
            if again.sum() >= 3 and lines["figure"].nunique() > 1 and lines.duplicated()[again].mean() >= 0.9:
                figures_a_name = len(lines.drop_duplicates()) / lines["name"].nunique()
                repeats |= {name: again.sum()} if figures_a_name < 1.3 else {}
        return sorted(repeats, key=lambda name: -repeats[name])

    @cached_property
    def ledger(self) -> Movements | None:
        survey = self.survey
        if not self.dated or len(self.figures) < 2:
            return None
        sure = survey.key is not None and "item" in survey.meanings[survey.key].terms
        named, sold = survey.having("on_hand", "available"), set(survey.having(*SOLD))
        balances = [*named, *([] if survey.export else survey.unknown("number"))]
        places = survey.having("location")[:1]
        units = [
            f"balance{where}{order}"
            for where in ["", ", all locations"][: 1 + len(places)]
            for order in ("", ", newest first")
        ]
        items: list[int | None] = [*self._names[: 1 if sure else 6]] or [None]
        for balance, item, unit in product(balances, items, units):
            if balance in self.figures and self.head.column(balance).filled.mean() > 0.5:
                of = {"item": [] if item is None else [item], "location": places}
                if moves := self._moves(balance, balance_steps(self.head, of, balance, unit)):
                    if (
                        sold
                        and not sold & {*moves.rising, *moves.falling, moves.either}
                        and balance not in named
                    ):
                        continue  # what moves is not the quantity
                    return replace(moves, item=item, unit=unit)
        return None

    def _moves(self, balance: int, steps: Floats) -> Movements | None:
        known = ~np.isnan(steps)
        others = {index: values[known] for index, values in self.figures.items() if index != balance}
        steps = steps[known]
        if np.count_nonzero(steps) < 3 or len(np.unique(np.abs(steps))) < 2:
            return None
        sized = (
            i
            for i, values in others.items()
            if _share(_equal(np.abs(values), np.abs(steps)), steps) >= _NEARLY_ALL
        )
        signs, either = _sum_of(steps, others), next(sized, None)
        if either is not None and len(signs) < 2 and (steps < 0).any():
            return Movements(balance, either=either)
        return self._by_direction(balance, signs) if signs else None

    def _by_direction(self, balance: int, signs: Signs) -> Movements:
        rises = {index: sign * self.figures[index].sum() > 0 for index, sign in signs.items()}
        rising = tuple(index for index in sorted(signs) if rises[index])
        return Movements(balance, rising, tuple(index for index in sorted(signs) if not rises[index]))

    @cached_property
    def turnover(self) -> Movements | None:
        """The movements stand between the two balances. Stock now, plus what is to come, is no turnover."""
        survey, headers = self.survey, self.head.headers
        if survey.periods or survey.export or len(self.numeric) < 4 or len(self.head) < 2:
            return None
        counts = {index: values for index, values in self.figures.items() if not survey.is_money(index)}
        found: list[Movements] = []
        for opening, closing in combinations(counts, 2):
            between = {index: values for index, values in counts.items() if opening < index < closing}
            if len(between) > 1 and meaning(headers[opening]).field not in ("on_hand", "available", *SOLD):
                moves = self._by_direction(closing, _sum_of(counts[closing] - counts[opening], between))
                found += filter(self._is_of_stock, [replace(moves, opening=opening)])
        return min(
            found,
            key=lambda each: (not self.is_whole(each.balance), counts[each.balance].sum()),
            default=None,
        )

    def _is_of_stock(self, moves: Movements) -> bool:
        """Sums of money add up too, as do price, discount and tax."""
        survey, moving = self.survey, {*moves.rising, *moves.falling}
        if not (moves.rising and moves.falling) or moving & set(survey.having("reserved")):
            return False
        others = set(survey.having(*SOLD)) - moving - {moves.opening, moves.balance}
        whole = all(map(self.is_whole, [*moving, moves.balance]))
        return self.names_stock(moves) or bool(whole and not others)

    def names_stock(self, moves: Movements) -> bool:
        return bool(self.survey.meanings[moves.balance].terms & {"stock", "balance"})

    @cached_property
    def parts(self) -> list[int]:
        """The columns side by side that add up to their neighbour."""
        if len(self.numeric) < 3 or len(self.head) < 3:
            return []
        for columns in (self.numeric, self.numeric[::-1]):
            figures = np.nan_to_num([self.head.figures(index) for index in columns])
            adds_up = np.asarray(
                _equal(np.cumsum(figures, axis=0), 2 * figures).all(axis=1) & figures.any(axis=1)
            )
            if adds_up[2:].any():
                return sorted(columns[: 2 + adds_up[2:].argmax()])
        return []


def _equal(one: Floats, other: Floats) -> Flags:
    return np.abs(one - other) <= 0.002 + 1e-9 * np.abs(other)


def _share(holds: Flags, target: Floats) -> float:
    """Rows in which nothing moves prove nothing."""
    return float(holds[target != 0].sum() / max((~holds | (target != 0)).sum(), 1))


def _sum_of(target: Floats, columns: dict[int, Floats]) -> Signs:
    """The columns that add up to the target, if any: the best one or two, then any that helps."""

    def fit(signs: Signs) -> float:
        return _share(
            _equal(sum((sign * columns[i] for i, sign in signs.items()), 0 * target), target), target
        )

    singles = [{index: sign} for index in columns for sign in (1, -1)]
    pairs = [one | other for one, other in combinations(singles, 2) if one.keys() != other.keys()]
    best = max([*singles, *pairs], key=fit, default={})
    while (more := max((one | best for one in singles), key=fit, default=best)) and fit(more) > fit(best):
        best = more
    return best if fit(best) >= _NEARLY_ALL else {}
