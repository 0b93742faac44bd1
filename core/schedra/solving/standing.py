"""What a search has come to, in the model's terms."""

from typing import Any

from schedra.errors import ModelError, PluginError
from schedra.kernel.literals import INFINITY
from schedra.kernel.native.loader import CompileListener
from schedra.model import LIMIT, Model, Solution
from schedra.model.values import brief
from schedra.solving.deadline import Deadline
from schedra.solving.extraction import checked_solution
from schedra.solving.kernels import Kernel
from schedra.solving.options import Options
from schedra.solving.problem import Problem
from schedra.solving.race import Incumbent, Race
from schedra.solving.result import Result, Status
from schedra.solving.statistics import propagator_statistics
from schedra.solving.worker import Worker


class Standing:
    """It gives a result at any time, also before there is a problem or a worker."""

    def __init__(self, model: Model, options: Options, compiler: CompileListener) -> None:
        self.model, self.options, self.compiler = model, options, compiler
        self.deadline = Deadline(options.time_limit, options.stop, compiler)
        self.sign = -1 if model.objective and model.objective.maximize else 1
        self.problem: Problem | None = None
        self.kernels: list[Kernel] = []
        self.workers: list[Worker] = []
        self.race = Race([], 0)
        self.interrupted = False
        self.hinted: Solution | None = None
        """The hint, if it is a schedule. It is kept here, since dominance or the horizon may hide it from a kernel."""

    def seconds(self) -> float:
        return self.deadline.seconds()

    def bound(self, objective: int | None) -> int | None:
        if self.race.bound == -INFINITY or (self.race.proved and objective is None):
            return None
        return self.sign * (self.race.bound if objective is None else min(self.race.bound, self.sign * objective))

    def result(self, found: Incumbent | None, final: bool) -> Result:
        goal, proved = self.model.objective, final and self.race.proved
        solution = self.best_of(found, proved)
        if solution is None:
            status = Status.INFEASIBLE if proved else Status.UNKNOWN
            return Result(status, None, self.bound(None), self.model, None, self.statistics())
        if goal is None:
            return Result(Status.FEASIBLE, None, None, self.model, solution, self.statistics())
        objective = solution[goal.expression]
        proved = proved or (final and self.sign * objective <= self.race.bound)
        if proved and self.problem:
            self.require_bounded(self.problem, solution, objective)
        status, bound = (Status.OPTIMAL, objective) if proved else (Status.FEASIBLE, self.bound(objective))
        return Result(status, objective, bound, self.model, solution, self.statistics())

    def best_of(self, found: Incumbent | None, proved: bool) -> Solution | None:
        """Of two that are as good, the hint: a plan should not change for nothing."""
        goal, hinted = self.model.objective, self.hinted
        solution = checked_solution(self.problem, found.bounds, self.model) if found and self.problem else None
        if hinted is None:
            return solution
        gain = (
            -1 if solution is None else self.sign * (hinted[goal.expression] - solution[goal.expression]) if goal else 0
        )
        if proved and gain < 0:
            raise PluginError("a rule has proved that the hinted schedule cannot exist, but it does")
        return solution if gain > 0 else hinted

    def require_bounded(self, problem: Problem, solution: Solution, objective: int) -> None:
        """An optimum far outside the objective's natural range, and held back by the limit of values, is no optimum."""
        assert self.model.objective is not None
        goal = self.model.objective.expression
        low, high = problem._lowering.range_of(goal, problem._horizon.estimate)
        if not low <= objective <= high and any(
            abs(value) > LIMIT // 2
            for value in (
                *solution._computed.values(),
                *(value.end or 0 for one, value in solution.intervals.items() if one.open_ended),
            )
        ):
            raise ModelError(f"the objective {brief(goal)} is unbounded: only the limit of ±2^38 on values stops it")

    def statistics(self) -> dict[str, Any]:
        propagators = propagator_statistics(self.problem, self.kernels) if self.problem else {}
        return {
            "solve_seconds": round(self.seconds(), 6),
            "compile_seconds": round(self.compiler.seconds, 6),
            "conflicts": sum(kernel.engine.conflicts for kernel in self.kernels),
            "decisions": sum(kernel.search.decisions for kernel in self.kernels),
            "restarts": sum(worker._restarts for worker in self.workers),
            "solutions": max(self.race.solutions, int(self.hinted is not None)),
            "work": sum(worker.work for worker in self.workers),
            "workers": self.options.worker_count(),
            "interrupted": self.interrupted,
            "progress": self.progress(),
            "propagators": propagators,
        }

    def progress(self) -> list[tuple[float, int | None, int | None]]:
        """In the model's terms."""
        return [
            (
                round(second, 4),
                None if value is None else self.sign * value,
                None if bound == -INFINITY else self.sign * (bound if value is None else min(bound, value)),
            )
            for second, value, bound in (self.race.progress[:] if self.model.objective else ())
        ]
