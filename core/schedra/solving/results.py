"""What a search has come to, in the model's terms."""

from collections.abc import Iterator
from typing import Any

from schedra.building.built import Built
from schedra.errors import ModelError, PluginError
from schedra.kernel.literals import INFINITY
from schedra.kernel.native.loader import CompileListener
from schedra.language import LIMIT, Model, Solution, bottom_up
from schedra.language.values import brief
from schedra.search.claims import Claims, Known, views_of
from schedra.search.kernel import Kernel
from schedra.search.meter import Meter
from schedra.search.solution_pool import Incumbent, SolutionPool
from schedra.search.statistics import propagator_statistics, rules_off
from schedra.search.tactics import TacticRecord, tactic_statistics
from schedra.solving.deadline import Deadline
from schedra.solving.options import Options
from schedra.solving.result import Result, Status
from schedra.solving.scouting import Scouting


class Results:
    """It gives a result at any time, also before there is a problem or a worker."""

    def __init__(self, model: Model, options: Options, compiler: CompileListener) -> None:
        self.model, self.options, self.compiler = model, options, compiler
        self.deadline = Deadline(options.time_limit, options.stop, compiler)
        self.sign = -1 if model.objective and model.objective.maximize else 1
        self.built: Built | None = None
        self.claims: Claims | None = None
        self.kernels: list[Kernel] = []
        self.meters: list[Meter] = []
        self.records: list[TacticRecord] = []
        self.pool = SolutionPool([], 0)
        self.interrupted = False
        self.scouting: Scouting | None = None
        self.hinted: Solution | None = None
        """The hint, if it is a schedule. It is kept here, since dominance or the horizon may hide it from a kernel."""

    def seconds(self) -> float:
        return self.deadline.seconds()

    def bound(self, objective: int | None) -> int | None:
        if self.pool.bound == -INFINITY or (self.pool.proved and objective is None):
            return None
        return self.sign * (self.pool.bound if objective is None else min(self.pool.bound, self.sign * objective))

    def result(self, found: Incumbent | None, final: bool) -> Result:
        goal, proved = self.model.objective, final and self.pool.proved
        solution = self.best_of(found, proved)
        if solution is None:
            status = Status.INFEASIBLE if proved else Status.UNKNOWN
            return Result(status, None, self.bound(None), self.model, None, self.statistics())
        if goal is None:
            return Result(Status.FEASIBLE, None, None, self.model, solution, self.statistics())
        objective = solution[goal.expression]
        proved = proved or (final and self.sign * objective <= self.pool.bound)
        if proved and self.built:
            self.require_bounded(self.built, solution, objective)
        status, bound = (Status.OPTIMAL, objective) if proved else (Status.FEASIBLE, self.bound(objective))
        return Result(status, objective, bound, self.model, solution, self.statistics())

    def best_of(self, found: Incumbent | None, proved: bool) -> Solution | None:
        """Of two that are as good, the hint: a plan should not change for nothing."""
        goal, scouting = self.model.objective, self.scouting
        is_beaten = found and scouting and scouting.value is not None and scouting.value < found.value
        solved = (
            self.built.checked_solution(found.bounds, self.model) if found and self.built and not is_beaten else None
        )
        known = [solution for solution in (self.hinted, solved, scouting and scouting.solution) if solution]
        if len(known) < 2 and solved:
            return solved
        values = {id(solution): self.sign * solution[goal.expression] if goal else 0 for solution in known}
        best = min(known, key=lambda solution: values[id(solution)], default=None)
        if best and best is not solved:
            what = "the hinted schedule" if best is self.hinted else "a schedule that a tactic has found"
            self.require_possible(best, what, solved, proved)
        return best

    def require_possible(self, known: Solution, what: str, best: Solution | None, is_proved: bool) -> None:
        """No proof may have ruled out a schedule, unless `best` is as good."""
        goal = self.model.objective
        value, to_beat = (self.sign * own[goal.expression] if goal and own else 0 for own in (known, best))
        is_cut = is_proved and (best is None or value < to_beat)
        if self.built and self.claims:
            self.claims.confront(Known(what, value, views_of(self.built, known) if is_cut else None))
        if is_cut:
            raise PluginError(
                f"a rule has proved that {what} cannot exist, but it does: pass it as `verify` to name the rule"
            )

    def require_bounded(self, built: Built, solution: Solution, objective: int) -> None:
        """An optimum far outside the objective's natural range, and held back by the limit of values, is no optimum."""
        assert self.model.objective is not None
        goal = self.model.objective.expression
        lowering = built.lowering
        low, high = lowering.likely_range(goal) if lowering.clipped else lowering.range_of(goal, built.horizon.estimate)
        if not low <= objective <= high and any(
            abs(value) > LIMIT // 2
            for value in (
                *(solution[node] for node in bottom_up([goal])),
                *(value.end or 0 for interval, value in solution.intervals.items() if interval.is_far_ended),
            )
        ):
            raise ModelError(f"the objective {brief(goal)} is unbounded: only the limit of ±2^38 on values stops it")

    def statistics(self) -> dict[str, Any]:
        propagators = propagator_statistics(self.built, self.kernels) if self.built else {}
        return {
            "solve_seconds": round(self.seconds(), 6),
            "compile_seconds": round(self.compiler.seconds, 6),
            "conflicts": sum(kernel.engine.conflicts for kernel in self.kernels),
            "learned_clauses": sum(kernel.search.analysis.tally.learned for kernel in self.kernels),
            "decisions": sum(kernel.search.decisions for kernel in self.kernels),
            "restarts": sum(meter.restarts for meter in self.meters),
            "solutions": max(self.pool.solutions + self.scouted_solutions(), int(self.hinted is not None)),
            "work": sum(meter.work for meter in self.meters),
            "workers": self.options.worker_count(),
            "interrupted": self.interrupted,
            "bound_source": self.pool.bound_source if self.model.objective and self.pool.bound > -INFINITY else None,
            "progress": self.progress(),
            "propagators": propagators,
            "rules_off": rules_off(self.built) if self.built else {},
            "tactics": tactic_statistics(self.records),
        }

    def scouted_solutions(self) -> int:
        """Those that no worker has taken over."""
        taken = {value for _, value, _ in self.pool.progress[:]}
        return sum(value not in taken for _, value in self.scouting.progress[:]) if self.scouting else 0

    def points(self) -> Iterator[tuple[float, int | None, int]]:
        """The pool's progress and the scouts', as one."""
        scouted = [(second, value, -INFINITY) for second, value in self.scouting.progress[:]] if self.scouting else []
        best, bound = None, -INFINITY
        for second, value, lower in sorted((*self.pool.progress[:], *scouted), key=lambda point: point[0]):
            last, bound = (best, bound), max(bound, lower)
            best = value if best is None or (value is not None and value < best) else best
            if (best, bound) != last or not scouted:
                yield second, best, bound

    def progress(self) -> list[tuple[float, int | None, int | None]]:
        """In the model's terms."""
        return [
            (
                round(second, 4),
                None if value is None else self.sign * value,
                None if bound == -INFINITY else self.sign * (bound if value is None else min(bound, value)),
            )
            for second, value, bound in (self.points() if self.model.objective else ())
        ]
