"""What a planner would lose with a tab: the lists, the settings and the plan. None of it runs."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, TypeVar

from cjrp.files.saved.plan import OUT_OF_DATE
from cjrp.items.conditions import TARGETS, Conditions
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError
from cjrp.model.feasibility import check_feasible
from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.planning.experiment import PER_CELL
from cjrp.planning.problem import problem_for
from cjrp.planning.setup import Setup
from cjrp.ui.source import Source

T = TypeVar("T")

FOR_A_HISTORY = {"fill_rate": 0.95, "unmet": "lost", "max_cover": 365.0}
"""What new work with a sales history starts at. Each is marked as assumed until the planner sets it."""


def first_values() -> dict[str, Any]:
    return Setup().flat() | {"working_days": "mon-fri", "seeds": 10, "per_cell": PER_CELL, "offered": False}


@dataclass(eq=False)
class Work:
    values: dict[str, Any] = field(default_factory=first_values)
    loaded: Source | None = None
    pending: Source | None = None  # replaces `loaded` once it can be used
    plan: Result | None = None
    notice: str | None = None  # why there is no plan, where one was expected
    chapter: int = 0  # counts the times that files were pushed aside. Each chapter is kept by itself
    revision: int = field(default_factory=lambda: secrets.randbelow(10**9))  # in keys, for fresh widgets
    _memory: dict[str, tuple[object, Any]] = field(default_factory=dict)

    @property
    def quantities(self) -> dict[tuple[str, str], float]:
        """The buyer's changes to proposed orders, by ISO order date and item."""
        return self.values["quantities"]

    def set(self, name: str, value: Any) -> None:
        """Change a setting. It is then the planner's own, and no longer an assumption."""
        self.values[name] = value
        self.unmark(name)

    def unmark(self, name: str) -> None:
        self.values["assumed"] = tuple(each for each in self.values["assumed"] if each != name)

    def remember(self, name: str, key: object, work: Callable[[], T]) -> T:
        """The last value of `work`, while `key` stays equal."""
        kept = self._memory.get(name)
        if kept is None or kept[0] != key:
            kept = self._memory[name] = key, work()
        return kept[1]

    # The list

    @property
    def shown(self) -> Source | None:
        """The files on the Items page."""
        return self.pending or self.loaded

    def show(self, source: Source) -> None:
        """Put other files on the Items page."""
        self.chapter += bool(self.shown and not set(self.shown.files) <= set(source.files))
        self.pending = source
        self.revision += 1
        self._promote()

    def revise(self, source: Source) -> None:
        """Take the files on the Items page as read or edited otherwise."""
        if self.pending:
            self.pending = source
        else:
            self.loaded = source
        self._promote()

    def discard(self) -> None:
        self.pending = None
        self.revision += 1

    def _promote(self) -> None:
        """Start using the pending files if nothing is left to settle."""
        source, before = self.pending, self.loaded
        if source is None or source.items is None or not source.usable:
            return
        self.loaded, self.pending, self.notice = source, None, None
        if before is None or source.line != before.line:
            self._start_list(source, before)
        if not source.saved:
            self._offer_usual_settings()
        if not (source.saved and len(source.files) == 1):
            self.set_start(max(self.values["start"], date.today()))
            self.values["quantities"] = {}  # the buyer's changes were to the orders of older figures

    def set_start(self, start: date) -> None:
        moved = Setup(start=self.values["start"], month_spent=self.values["month_spent"]).starting(start)
        self.values |= {"start": start, "month_spent": moved.month_spent}

    def _start_list(self, source: Source, before: Source | None) -> None:
        """What the planner typed stays. What came with a list goes with it."""
        first, items = first_values(), self.items
        came = (before.settings if before else {}).items()
        gone = [name for name, value in came if self.values[name] == value]
        gone += [name for name in FOR_A_HISTORY if name in self.values["assumed"]]
        self.values |= {
            name: first[name] for name in (*gone, "supplier_costs", "one_supplier", "accepted", "offered")
        }
        self.values["decimal_comma"] = items.decimal_comma
        self.values["assumed"] = ("major_cost",) if "major_cost" in self.values["assumed"] else ()
        own = {"major_cost": items.common_major_cost} if items.common_major_cost else {}
        for name, value in {**own, **source.settings}.items():
            self.set(name, value)
        if source.saved:
            self.values |= source.saved.setup.flat()
            if source.saved.result:
                self.choose(source.saved.result)
            else:
                self.notice = f"{OUT_OF_DATE} Run the solver again."

    def _offer_usual_settings(self) -> None:
        """Once a list, so that a target that the planner has cleared stays clear."""
        items, first = self.items, first_values()
        if items.history is None or items.demand_is_sum or self.values["offered"]:
            return
        usual = {name: value for name, value in FOR_A_HISTORY.items() if self.values[name] == first[name]}
        if any(self.values[name] is not None for name in TARGETS) or "shortage_cost" in items.frame:
            usual.pop("fill_rate", None)
        self.values |= usual | {"offered": True, "assumed": (*self.values["assumed"], *usual)}

    @property
    def items(self) -> ItemList:
        if self.loaded is None or self.loaded.items is None:
            raise InputError("The files still need an answer on the Items page.")
        return self.loaded.items

    # The problem

    @property
    def target(self) -> str | None:
        """The kind of service target that the list allows."""
        items = self.items
        if items.history is None and "demand_std" not in items.frame:
            return None
        usual = "service_level" if items.history is None else "fill_rate"
        given = (name for name in TARGETS if name != "fill_rate" and self.values[name] is not None)
        return next(given, usual)

    def set_target(self, name: str, value: float | None) -> None:
        """It takes the place of any other kind."""
        for other in TARGETS:
            if other == name or value is not None:
                self.set(other, value if other == name else None)

    @property
    def setup(self) -> Setup:
        """Raises InputError for a bad setting. A limit or a target rests while its column is absent."""
        resting = [f"max_{name}" for name in ("volume", "weight") if name not in self.items.frame]
        resting += [name for name in TARGETS if name != self.target]
        return Setup().updated(self.copy_of_values() | dict.fromkeys(resting) | {"assumed": self.assumed})

    @property
    def assumed(self) -> tuple[str, ...]:
        """The costs and settings for which a typical value stands."""
        return tuple(dict.fromkeys((*self.values["assumed"], *(self.loaded.assumed if self.loaded else ()))))

    def copy_of_values(self) -> dict[str, Any]:
        return {
            name: dict(value) if isinstance(value, dict) else value
            for name, value in dict(self.values).items()
        }

    def posed(self) -> Problem:
        """Raises InputError if the inputs are bad."""
        items, conditions = self.items, self.setup.conditions
        return self.remember("problem", (items, conditions), lambda: self._pose(items, conditions))

    def _pose(self, items: ItemList, conditions: Conditions) -> Problem:
        source = self.loaded
        saved = source.saved.posed if source and source.saved and not source.planned_again else None
        return (
            saved.problem if saved and saved.holds_for(items, conditions) else problem_for(items, conditions)
        )

    def plan_again(self) -> Problem:
        """The problem with today's forecast and safety stocks, where a saved plan had brought its own."""
        source = self.loaded
        if source and source.saved and not source.planned_again:
            self.loaded = replace(source, planned_again=True)
            self.revision += 1
        return self.problem()

    def problem(self) -> Problem:
        """Raises InputError if the inputs are bad, or if no plan exists."""
        problem = self.posed()
        check_feasible(problem)
        return problem

    def is_current(self, problem: Problem) -> bool:
        try:
            return problem.fingerprint == self.problem().fingerprint
        except InputError:
            return False

    # The plan

    @property
    def current_plan(self) -> Result | None:
        """The chosen plan, unless its inputs have changed."""
        return self.plan if self.plan and self.is_current(self.plan.problem) else None

    def choose(self, plan: Result) -> None:
        self.plan, self.notice = plan, None
