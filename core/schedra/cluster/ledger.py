"""What the caller knows: the best schedule, the best bound, and what the searches have done."""

from collections.abc import Callable
from typing import Any

from schedra.cluster.messages import Find, Offer, Schedule, Verdict
from schedra.errors import PluginError
from schedra.kernel.literals import INFINITY
from schedra.language import Model, Solution
from schedra.registry.plugins import blaming
from schedra.search.solution_pool import MOST_POINTS
from schedra.search.tactics import summed
from schedra.solving.options import Options
from schedra.solving.result import Result, Status

SUMS = "conflicts", "learned_clauses", "decisions", "restarts", "work"


class Ledger:
    """Only a search's verdict is taken as a proof, since that has passed the portfolio's own last checks."""

    def __init__(self, model: Model, options: Options, clock: Callable[[], float]) -> None:
        self._model, self._options, self._clock = model, options, clock
        self._sign = -1 if model.objective and model.objective.maximize else 1
        self.best: Solution | None = None
        self._value, self._bound, self._solutions = INFINITY, -INFINITY, 0
        self._optimum: int | None = None
        """As proved. It is `INFINITY` if there is no schedule."""
        self.offer = Offer(-INFINITY, {})
        self.stats: dict[str, Any] = dict.fromkeys(SUMS, 0) | {"compile_seconds": 0.0, "interrupted": False}
        self.stats |= {"workers": 0, "cluster_workers": 0}
        self._tables: dict[str, Any] = {"propagators": {}, "rules_off": {}, "tactics": {}}
        self._progress: list[tuple[float, int | None, int | None]] = []

    def is_settled(self) -> bool:
        options, gap = self._options, self._value - self._bound
        if self._optimum is not None or self._solutions == options.solution_limit:
            return True
        tolerance = max((options.gap_limit or 0) * abs(self._value), options.absolute_gap_limit or 0)
        return self.best is not None and (self._model.objective is None or 0 < gap <= tolerance)

    def admit(self, solution: Solution) -> None:
        """A schedule that has been checked."""
        value = self._value_of(solution)
        if value < self._value and self._solutions != self._options.solution_limit:
            self.best, self._value, self._solutions = solution, value, self._solutions + 1
            self._note()
            if self._options.on_solution:
                self._options.on_solution(self.result(final=False))

    def take(self, find: Find) -> None:
        solution = find.schedule.solution(self._model)
        value, known = self._value_of(solution), self.offer.incumbents.get(find.shape)
        is_news = find.incumbent is not None and (known is None or find.incumbent.value < known.value)
        if is_news or value < self._value:
            self.admit(self._checked(solution))
        if is_news and find.incumbent:
            self.offer = Offer(self._bound, self.offer.incumbents | {find.shape: find.incumbent})

    def take_best(self, schedules: list[Schedule]) -> None:
        best = min((schedule.solution(self._model) for schedule in schedules), key=self._value_of, default=None)
        if best and self._value_of(best) < self._value:
            self.admit(self._checked(best))

    def raise_bound(self, bound: int) -> None:
        if bound > self._bound and self._model.objective:
            self._bound, self.offer = bound, Offer(bound, self.offer.incumbents)
            self._note()

    def close(self, verdict: Verdict) -> None:
        self.count(verdict.stats)
        if verdict.schedule:
            self.take(Find(verdict.schedule))
        self.raise_bound(verdict.bound)
        if verdict.status is Status.INFEASIBLE:
            self._optimum = INFINITY
        elif verdict.status is Status.OPTIMAL and verdict.schedule and self._optimum is None:
            self._optimum = verdict.bound
            self._prefer(verdict.schedule)

    def count(self, stats: dict[str, Any]) -> None:
        for key in SUMS:
            self.stats[key] += stats.get(key, 0)
        self._tables = summed(self._tables, {key: stats.get(key, {}) for key in self._tables})

    def figures(self) -> tuple[int | None, int | None]:
        """The objective and its bound, in the model's terms."""
        if self._model.objective is None or self._optimum == INFINITY:
            return None, None
        bound = None if self._bound == -INFINITY else self._sign * min(self._bound, self._value)
        return self._sign * self._value if self.best else None, bound

    def result(self, final: bool) -> Result:
        if self.best and self._value < max(self._bound, self._optimum or -INFINITY):
            raise PluginError("a rule on a worker of the cluster has proved that a schedule cannot exist, but it does")
        status = Status.FEASIBLE if self.best else Status.UNKNOWN
        if final and self._optimum == self._value:
            status = Status.OPTIMAL if self.best else Status.INFEASIBLE
        stats = self.stats | {"solve_seconds": round(self._clock(), 6), "solutions": self._solutions}
        stats |= {"progress": self._progress[:], **self._tables}
        return Result(status, *self.figures(), self._model, self.best, stats)

    def _prefer(self, schedule: Schedule) -> None:
        """The prover's schedule is the one whose interruptions have been smoothed."""
        if any(interval.preemptive for interval in self._model.intervals):
            solution = schedule.solution(self._model)
            if self._value_of(solution) == self._value:
                self.best = self._checked(solution)

    def _value_of(self, solution: Solution) -> int:
        return self._sign * solution[self._model.objective.expression] if self._model.objective else 0

    def _checked(self, solution: Solution) -> Solution:
        with blaming("that defines a constraint"):
            violations = self._model.violations(solution)
        if violations:
            raise PluginError(f"a worker of the cluster sent a wrong schedule: {violations[0]}")
        return solution

    def _note(self) -> None:
        if self._model.objective:
            if len(self._progress) == MOST_POINTS:
                del self._progress[1 : MOST_POINTS * 2 // 3 : 2]
            self._progress.append((round(self._clock(), 4), *self.figures()))
