"""Everything that a planner sets, apart from the items."""

from dataclasses import asdict, dataclass, field, fields, replace
from datetime import date
from typing import Any

from cjrp.items.posing import Conditions
from cjrp.orders.calendar import DEFAULT_DAYS
from cjrp.solvers.settings import SolverSettings, StopRule

SETTING_LABELS = {
    "major_cost": "Cost per order (S)",
    "budget": "Budget (B); blank means no limit",
    "max_volume": "Volume limit",
    "max_weight": "Weight limit",
    "cycle_step": "Cycle step (days)",
    "one_supplier": "Treat the list as one supplier",
    "population": "Population",
    "mutation": "Mutation (F)",
    "crossover": "Crossover (CR)",
    "seed": "Seed",
    "published": "As published",
    "tolerance": "Tolerance of the exact solver",
    "stall_generations": "Stop after generations without gain",
    "max_generations": "Generation limit",
    "time_limit": "Time limit (seconds)",
    "start": "Calendar start",
    "days": "Calendar days",
    "decimal_comma": "CSV with semicolons and decimal commas",
}


@dataclass(frozen=True)
class Setup:
    """Everything that a planner sets, apart from the items."""

    conditions: Conditions = field(default_factory=Conditions)
    settings: SolverSettings = field(default_factory=SolverSettings)
    stop: StopRule = field(default_factory=StopRule)
    start: date = field(default_factory=date.today)
    days: int = DEFAULT_DAYS
    decimal_comma: bool = False

    def values(self) -> dict[str, Any]:
        flat = {**vars(self), **asdict(self.conditions), **asdict(self.settings), **asdict(self.stop)}
        return {key: flat[key] for key in SETTING_LABELS}

    def updated(self, values: dict[str, Any]) -> "Setup":
        """This setup with new values for some keys of `SETTING_LABELS`."""

        def own(part: Any) -> dict[str, Any]:
            return {each.name: values[each.name] for each in fields(part) if each.name in values}

        return replace(
            self,
            conditions=replace(self.conditions, **own(self.conditions)),
            settings=replace(self.settings, **own(self.settings)),
            stop=replace(self.stop, **own(self.stop)),
            **own(self),
        )
