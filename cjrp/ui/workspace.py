"""A tab's work, together with what runs in the background for it. It outlasts page switches."""

from collections.abc import Iterator

from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.planning.comparison import Comparison
from cjrp.planning.whatif import Scenario
from cjrp.solvers.run import quick_proof, with_bound
from cjrp.ui.jobs import Job
from cjrp.ui.source import Source
from cjrp.ui.tasks import Comparing, Experiment, Proof, Run, Seeds
from cjrp.ui.work import Work

_KEPT_RUNS = 5


class Workspace(Work):
    def __init__(self) -> None:
        super().__init__()
        self.runs: list[Run] = []
        self.scenarios: list[Scenario] = []
        self.solving: Job[Run] | None = None
        self.proof: Job[Proof] | None = None
        self.comparing: Job[Comparing] | None = None
        self.seeds: Job[Seeds] | None = None
        self.experiment: Job[Experiment] | None = None
        self.jobs: dict[str, Job] = {}  # any others, by page

    def _start_list(self, source: Source, before: Source | None) -> None:
        super()._start_list(source, before)
        self.scenarios = []

    def stop_jobs(self) -> None:
        """A run that is stopped leaves its best plan."""
        for job in list(self._running()):
            job.cancel()
        self.collect()
        for job in list(self._running()):  # the proof of that plan
            job.cancel()

    def _running(self) -> Iterator[Job]:
        every = (*vars(self).values(), *self.jobs.values())
        return (job for job in every if isinstance(job, Job) and job.running)

    def start_run(self) -> None:
        problem = self.plan_again()
        self.collect()
        if self.solving and self.solving.running:
            return
        self.runs = [run for run in self.runs if run.problem.fingerprint == problem.fingerprint][
            1 - _KEPT_RUNS :
        ]
        self.solving = Job(Run(self.runs[-1].number + 1 if self.runs else 1, problem, self.setup))
        self._prove(problem)
        self.solving.wait()

    def plan_exactly(self) -> None:
        """Take the exact solver's plan, which needs a fraction of DE's time."""
        self.choose(quick_proof(self.plan_again(), effort=0.3, time_limit=10))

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
        super().choose(plan)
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
