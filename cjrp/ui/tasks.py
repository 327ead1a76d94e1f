"""The background work that pages start. Each has a state that the page can draw at any moment."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace

from cjrp.model.errors import InputError, NoPlanFoundError
from cjrp.model.problem import Problem
from cjrp.model.result import Point, Result
from cjrp.planning import words
from cjrp.planning.comparison import Comparison, compare, repeat_over_seeds
from cjrp.planning.experiment import CELLS, Trial, run_trials
from cjrp.planning.setup import Setup
from cjrp.solvers.run import quick_proof, run
from cjrp.ui.jobs import Job

Cancelled = Callable[[], bool]
WHOLE_STEPS = {1: "days", 7: "weeks"}


@dataclass
class Run:
    """One run of DE."""

    number: int
    problem: Problem
    setup: Setup
    history: list[Point] = field(default_factory=list)
    result: Result | None = None

    @property
    def label(self) -> str:
        return f"Run {self.number}: {words.de_settings(self.setup.settings)}"

    def work(self, cancelled: Cancelled) -> None:
        setup = self.setup
        self.result = run(
            self.problem,
            "de",
            setup.settings,
            setup.stop,
            history=self.history,
            interrupt=lambda _: cancelled(),
        )


@dataclass
class Proof:
    """The exact solver's view of a problem, and its best plans in whole days and weeks."""

    problem: Problem
    live_run: Job[Run] | None
    best: Result | None = None
    whole: dict[int, Result] = field(default_factory=dict)

    def work(self, cancelled: Cancelled) -> None:
        self.best = quick_proof(self.problem, effort=0.02, cancelled=cancelled, time_limit=1)
        # Threads share one interpreter, so the longer search waits for the live run.
        if self.live_run:
            self.live_run.wait(None)
        if not self.best.proven_optimal:
            self.best = quick_proof(self.problem, effort=2, cancelled=cancelled, time_limit=10)
        for step in () if self.problem.cycle_step else WHOLE_STEPS:
            if step == self.problem.step_days or cancelled():
                continue
            with suppress(InputError, NoPlanFoundError):
                plan = quick_proof(
                    replace(self.problem, cycle_step=step), effort=0.2, cancelled=cancelled, time_limit=2
                )
                self.whole = self.whole | {step: plan}


@dataclass
class Comparing:
    problem: Problem
    setup: Setup
    histories: dict[str, list[Point]] = field(default_factory=dict)
    comparison: Comparison | None = None

    def work(self, cancelled: Cancelled) -> None:
        self.comparison = compare(
            self.problem, self.setup.settings, self.setup.stop, self.histories, cancelled
        )


@dataclass
class Seeds:
    problem: Problem
    setup: Setup
    count: int
    rows: list[dict[str, object]] = field(default_factory=list)

    def work(self, cancelled: Cancelled) -> None:
        for row in repeat_over_seeds(
            self.problem, self.setup.settings, self.setup.stop, self.count, cancelled
        ):
            self.rows.append(row)


@dataclass
class Experiment:
    per_cell: int
    trials: list[Trial] = field(default_factory=list)

    @property
    def total(self) -> int:
        return self.per_cell * CELLS

    def work(self, cancelled: Cancelled) -> None:
        with closing(run_trials(self.per_cell)) as trials:
            for trial in trials:
                self.trials.append(trial)
                if cancelled():
                    return
