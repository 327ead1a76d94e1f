"""Everything that one browser tab holds. It lives in session state, and outlasts page switches."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from cjrp.files.samples import Sample
from cjrp.files.saved_plan import OUT_OF_DATE
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError
from cjrp.model.feasibility import check_feasible
from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.planning.comparison import Comparison
from cjrp.planning.experiment import PER_CELL
from cjrp.planning.setup import Setup
from cjrp.planning.whatif import Scenario
from cjrp.solvers.run import with_bound
from cjrp.ui.jobs import Job
from cjrp.ui.source import Source
from cjrp.ui.tasks import Comparing, Experiment, Proof, Run, Seeds, WhatIf

T = TypeVar("T")
_KEPT_RUNS = 5
_KEPT_LISTS = 3


@dataclass(frozen=True)
class _ListSettings:
    """The settings that an edited list had when another was opened."""

    values: dict[str, Any]
    supplier_costs: dict[str, float | None]
    from_sample: dict[str, Any]


class Workspace:
    def __init__(self) -> None:
        self.values: dict[str, Any] = Setup().flat() | {
            "seeds": 10,
            "per_cell": PER_CELL,
            "working_days": "mon-fri",
        }
        self.revision = 0
        self.jobs: dict[str, Job] = {}
        self.loaded: Source | None = None
        self.pending: Source | None = None  # replaces `loaded` once it can be used
        self.file_error: str | None = None
        self.notice: str | None = None
        self.uploads = 0  # in the keys of a file's widgets, so that the next file shown gets fresh ones
        self.runs: list[Run] = []
        self.plan: Result | None = None
        self.scenarios: list[Scenario] = []
        self.solving: Job[Run] | None = None
        self.proof: Job[Proof] | None = None
        self.comparing: Job[Comparing] | None = None
        self.seeds: Job[Seeds] | None = None
        self.whatif: Job[WhatIf] | None = None
        self.experiment: Job[Experiment] | None = None
        self._sample_settings: dict[str, Any] = {}
        self._edited: dict[Source, _ListSettings] = {}
        self._memory: dict[str, tuple[object, Any]] = {}

    @property
    def supplier_costs(self) -> dict[str, float | None]:
        return self.values["supplier_costs"]

    @supplier_costs.setter
    def supplier_costs(self, costs: dict[str, float | None]) -> None:
        self.values["supplier_costs"] = costs

    @property
    def quantities(self) -> dict[tuple[str, str], float]:
        """The buyer's changes to proposed orders, by ISO order date and item."""
        return self.values["quantities"]

    def set(self, name: str, value: Any) -> None:
        """Change a setting. It is then the planner's own, and no longer an assumption."""
        self.values |= {
            name: value,
            "assumed": tuple(each for each in self.values["assumed"] if each != name),
        }

    def remember(self, name: str, key: object, work: Callable[[], T]) -> T:
        """The last value of `work`, while `key` stays equal."""
        if name not in self._memory or self._memory[name][0] != key:
            self._memory[name] = key, work()
        return self._memory[name][1]

    # The list

    def open(self, name: str, data: bytes) -> None:
        self.uploads += 1
        try:
            self._show(Source(name, data))
        except InputError as error:
            self.file_error = f"{name}: {error}"
        self.promote()

    def _show(self, source: Source) -> None:
        """Put a file on the Items page. One that it pushes aside is kept if it has edits."""
        for earlier in (self.loaded, self.pending):
            if earlier and earlier.edited:
                self._edited.pop(earlier, None)
                self._edited[earlier] = _ListSettings(
                    dict(self.values), dict(self.supplier_costs), self._sample_settings
                )
        self._edited = dict(list(self._edited.items())[-_KEPT_LISTS:])
        self.pending, self.file_error = source, None

    @property
    def earlier_lists(self) -> list[Source]:
        return [source for source in self._edited if source not in (self.loaded, self.pending)]

    def go_back(self, source: Source) -> None:
        """Return to one of the earlier lists, with its edits and settings."""
        if source not in self.earlier_lists:
            return
        settings = self._edited.pop(source)
        self.uploads += 1
        self._show(source)
        self.promote()
        self.values |= settings.values
        self.supplier_costs, self._sample_settings = settings.supplier_costs, settings.from_sample

    def open_sample(self, sample: Sample) -> None:
        self.open(sample.path.name, sample.path.read_bytes())
        self.values |= dict.fromkeys(("budget", "max_volume", "max_weight", "cycle_step")) | sample.settings
        self._sample_settings = sample.settings

    def discard(self) -> None:
        self.pending = None
        self.uploads += 1

    def promote(self) -> None:
        """Start using the pending file if nothing is left to settle."""
        source = self.pending
        if source is None or source.items is None or not source.usable:
            return
        self.loaded, self.pending, self.notice = source, None, None
        self.supplier_costs, self.scenarios = {}, []
        # What the planner typed stays. What came with a sample goes with it.
        self.values |= {
            key: None for key, value in self._sample_settings.items() if self.values[key] == value
        }
        self._sample_settings = {}
        self.values |= {"one_supplier": False, "decimal_comma": source.items.decimal_comma}
        self.values["major_cost"] = source.items.common_major_cost or self.values["major_cost"]
        if source.saved:
            self.values |= source.saved.setup.flat()
            if source.saved.result:
                self.choose(source.saved.result)
            else:
                self.notice = f"{OUT_OF_DATE} Run the solver again."

    @property
    def items(self) -> ItemList:
        if self.loaded is None or self.loaded.items is None:
            raise InputError("The file still needs an answer on the Items page.")
        return self.loaded.items

    # The problem

    @property
    def setup(self) -> Setup:
        """Raises InputError for a bad setting. A limit rests while its column is absent."""
        resting = {f"max_{name}": None for name in ("volume", "weight") if name not in self.items.frame}
        resting |= {name: None for name in ("service_level", "fill_rate") if name != self.target}
        return Setup().updated(
            self.values
            | resting
            | {"supplier_costs": dict(self.supplier_costs), "quantities": dict(self.quantities)}
        )

    @property
    def target(self) -> str | None:
        """The kind of service target that the list allows."""
        items = self.items
        if items.history is not None and self.values["service_level"] is None:
            return "fill_rate"
        return "service_level" if "demand_std" in items.frame else None

    def posed(self) -> Problem:
        """Raises InputError if the inputs are bad."""
        items, conditions = self.items, self.setup.conditions
        return self.remember("problem", (items, conditions), lambda: items.problem(conditions))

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

    # Plans

    @property
    def current_plan(self) -> Result | None:
        """The chosen plan, unless its inputs have changed."""
        return self.plan if self.plan and self.is_current(self.plan.problem) else None

    def start_run(self) -> None:
        problem = self.problem()
        self.collect()
        if self.solving and self.solving.running:
            return
        self.runs = [run for run in self.runs if run.problem.fingerprint == problem.fingerprint][
            1 - _KEPT_RUNS :
        ]
        self.solving = Job(Run(self.runs[-1].number + 1 if self.runs else 1, problem, self.setup))
        self._prove(problem)
        self.solving.wait()

    def collect(self) -> None:
        """Take over the plan of a run that has ended."""
        job = self.solving
        if job and not job.running and job.task.result:
            self.runs.append(job.task)
            self.solving = None
            self.choose(job.task.result)
            if self.proof:
                self.proof.wait(0.3)  # spares most lists a second redraw just as the planner clicks

    def choose(self, plan: Result) -> None:
        self.plan, self.notice = plan, None
        self._prove(plan.problem)

    def choose_whole(self, plan: Result) -> None:
        self.values["cycle_step"] = plan.problem.cycle_step
        self.choose(plan)

    def _prove(self, problem: Problem) -> None:
        if self.proof_of(problem) is None:
            if self.proof:
                self.proof.cancel()
            self.proof = Job(Proof(problem, self.solving))
            self.proof.wait(0.05)

    def proof_of(self, problem: Problem) -> Proof | None:
        return (
            self.proof.task
            if self.proof and self.proof.task.problem.fingerprint == problem.fingerprint
            else None
        )

    def bounded(self, plan: Result) -> Result:
        proof = self.proof_of(plan.problem)
        return with_bound(plan, proof.best if proof else None)

    def comparison_of(self, problem: Problem) -> Comparison | None:
        task = self.comparing.task if self.comparing else None
        return task.comparison if task and task.problem.fingerprint == problem.fingerprint else None
