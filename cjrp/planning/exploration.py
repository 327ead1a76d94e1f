"""All the what-if questions about one plan, answered within one time limit."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from cjrp.findings import Finding, Level
from cjrp.items.conditions import Conditions
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError
from cjrp.model.result import Result
from cjrp.planning import service, whatif
from cjrp.planning.pace import Pace


@dataclass
class Exploration:
    """The answers fill in while `work` runs, so that a page can draw them at any moment."""

    plan: Result
    items: ItemList
    conditions: Conditions
    seconds: float
    curve: whatif.BudgetCurve | None = None
    no_curve: InputError | None = None
    targets: list[dict[str, float]] = field(default_factory=list)
    rows: list[dict[str, object]] = field(default_factory=list)  # the sensitivities
    findings: list[Finding] = field(default_factory=list)
    done: float = 0.0
    doing: str = "Solving at other budgets"

    def work(
        self,
        cancelled: Callable[[], bool] = lambda: False,
        progress: Callable[[float, str], None] = lambda *_: None,
    ) -> None:
        count = len(service.TARGETS) if service.target_of(self.conditions) else 0
        pace = Pace(self.seconds, whatif.POINTS + service.SLOTS * count, cancelled)

        def report() -> None:
            self.done = pace.done
            progress(self.done, self.doing)

        try:
            for curve in whatif.budget_curve(self.plan.problem, self.plan, pace):
                self.curve = curve
                report()
        except InputError as error:
            self.no_curve = error
        self.doing = "Solving for other service targets"
        for point in service.service_curve(self.plan, self.items, self.conditions, pace):
            self.targets.append(point)
            report()
        self.doing = "Solving with other inputs"
        for row in whatif.sensitivity(self.plan, pace):
            self.rows.append(row)
            report()
        if cancelled():
            text = "Stopped before all points were solved."
            self.findings.append(Finding(Level.INFO, "what_if_stopped", text, notable=True))
        elif pace.skipped:
            text = "The time limit left no time for some points. Raise it to see them all."
            self.findings.append(
                Finding(Level.INFO, "what_if_time_limit", text, option="--time-limit", notable=True)
            )
        progress(1, "")

    def service_table(self) -> pd.DataFrame:
        columns = ["target", "total_cost", *service.LABELS]
        return pd.DataFrame(self.targets, columns=columns).sort_values("target", ignore_index=True)
