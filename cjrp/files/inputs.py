"""From files and options, as the command line and Python give them, to a problem and its plan."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from cjrp.files.opening import READING_KEYWORDS, open_and_read
from cjrp.files.reading.cells.numbers import parse_rate
from cjrp.files.reading.reader import Sources
from cjrp.files.reading.tables.open_files import Progress
from cjrp.files.saved.plan import OUT_OF_DATE, SavedPlan
from cjrp.findings import Finding, Level, open_findings
from cjrp.items.conditions import TARGETS, one_of
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError, whole_number
from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.orders.calendar import MAX_DAYS
from cjrp.planning.plan_findings import plan_findings
from cjrp.planning.problem import problem_for
from cjrp.planning.saved_figures import for_planning_again
from cjrp.planning.setup import Setup, parse_dates
from cjrp.solvers.run import solve

NONE = "none"
"""The word that lifts a saved plan's limit or target."""

_LIFTABLE = ("budget", "monthly_budget", "max_cover", *TARGETS)
_NO_OPTIONS = ("supplier_costs", "quantities", "assumed", "decimal_comma", "closed_dates", "accepted")
_SETTINGS = tuple(name for name in Setup().flat() if name not in _NO_OPTIONS)
KEYWORDS = (*_SETTINGS, *READING_KEYWORDS, "closed", "accept", "csv_style", "solver", "skip_invalid")


@dataclass(frozen=True)
class Inputs:
    items: ItemList
    setup: Setup
    solver: str
    stored: Result | None  # a saved plan that still holds
    about_saved_plan: tuple[Finding, ...] = ()

    @cached_property
    def problem(self) -> Problem:
        """Posed only when it is needed, as a calibration takes time."""
        return self.stored.problem if self.stored else problem_for(self.items, self.setup.conditions)

    def plan(self, tell: Callable[[str], None] = lambda text: None) -> Result:
        """`tell` hears of each step."""
        if self.stored:
            return self.stored
        tell("Setting the safety stocks")
        problem = self.problem
        tell("Solving")
        return solve(problem, self.solver, **vars(self.setup.settings), **vars(self.setup.stop))

    def findings(self, *more: Finding, service: bool = True) -> list[Finding]:
        """All that there is to say about the files and the plan, and `more`, less what was accepted."""
        own = plan_findings(self.items, self.setup, service)
        return open_findings([*self.about_saved_plan, *own, *more], self.setup.accepted)


def load_inputs(
    sources: Sources,
    given: Mapping[str, Any],
    orders: bool = False,
    progress: Progress | None = None,
) -> Inputs:
    """`given` holds `KEYWORDS`. A saved plan supplies those that are None. `orders` need the stock too."""
    if given.get("start") is not None:
        given = {**given, "start": as_date(given["start"])}
    reading, saved = open_and_read(sources, given, progress)
    skip_invalid = bool(given.get("skip_invalid"))
    items = reading.usable_items(skip_invalid)
    setup = _setup(saved.setup if saved else Setup(decimal_comma=items.decimal_comma), given)
    items = items.needing(setup.conditions, orders).usable(skip_invalid)
    if setup.conditions.major_cost is None and None in items.supplier_costs.values():
        raise InputError("The cost per order (S) is missing. Give it with --major-cost.")
    solver = given.get("solver") or (saved.solver if saved else "de")
    if saved is None:
        return Inputs(items, setup, solver, None)
    return _with_saved_plan(
        saved, items, setup, solver, newer_files=len({table.file for table in reading.tables}) > 1
    )


def _setup(before: Setup, given: Mapping[str, Any]) -> Setup:
    changes = {name: given[name] for name in _SETTINGS if given.get(name) is not None}
    if str(changes.get("shortage_cost")).endswith("%"):
        changes["shortage_rate"] = _share(changes.pop("shortage_cost"))
    if changes.keys() & set(TARGETS):  # one target takes the place of another
        changes = dict.fromkeys(TARGETS) | changes
    changes |= {name: None for name in _LIFTABLE if changes.get(name) == NONE}
    if (closed := given.get("closed")) is not None:
        days = parse_dates(closed) if isinstance(closed, str) else map(as_date, closed)
        changes["closed_dates"] = tuple(sorted(set(days)))
    changes |= {name: str(changes[name]) for name in ("working_days", "buyer") if name in changes}
    if given.get("csv_style"):
        one_of("The CSV style", given["csv_style"], ("comma", "semicolon"))
        changes["decimal_comma"] = given["csv_style"] == "semicolon"
    accepted = given.get("accept") or ()
    changes["accepted"] = (*before.accepted, *([accepted] if isinstance(accepted, str) else accepted))
    # A cost that is given is assumed no longer.
    changes["assumed"] = tuple(name for name in before.assumed if given.get(name) is None)
    setup = before.starting(changes.get("start", before.start)).updated(changes)
    if given.get("month_spent") and setup.monthly_budget is None:
        raise InputError(
            "--month-spent is what has been used of a monthly budget. Give --monthly-budget too."
        )
    whole_number("--days", setup.days, 1, MAX_DAYS)
    return setup


def _share(text: str) -> float:
    if (share := parse_rate(text)) is None:
        raise InputError(f"The shortage cost '{text}' is no share of the unit cost. Write it as 40%.")
    return share


def as_date(value: object) -> date:
    """From a date, a timestamp or ISO text."""
    try:
        return date.fromisoformat(str(value)[:10])
    except ValueError:
        raise InputError(f"'{value}' is no date. Write it as 2027-01-31.") from None


def _with_saved_plan(
    saved: SavedPlan, items: ItemList, setup: Setup, solver: str, newer_files: bool
) -> Inputs:
    search = solver, setup.settings, setup.stop
    same_search = search == (saved.solver, saved.setup.settings, saved.setup.stop)
    if saved.result and saved.posed and same_search:
        same_inputs = saved.posed.holds_for(items, setup.conditions)
        if (
            same_inputs
            or problem_for(items, setup.conditions).fingerprint == saved.result.problem.fingerprint
        ):
            restored = Finding(Level.INFO, "saved_plan", "Restored the saved plan.", notable=True)
            return Inputs(items, setup, solver, saved.result, (restored,))
    differ = f"The {'figures or ' * newer_files}options differ from the saved plan's."
    again = Finding(
        Level.INFO, "saved_plan", f"{differ if saved.result else OUT_OF_DATE} Solving again.", notable=True
    )
    return Inputs(for_planning_again(items), setup, solver, None, (again,))
