"""Several objectives: each is optimised among the schedules that are as good in those before it."""

import time
import warnings
from collections.abc import Callable
from typing import Any

from attrs import evolve

from schedra.errors import InputError
from schedra.language import Model, Solution
from schedra.language.model import variant
from schedra.search.tactics import summed
from schedra.solving.hints import Hint
from schedra.solving.options import Options
from schedra.solving.result import Result, Status

SHARE = 0.7
"""Of what is left of each limit, an objective may use this much, and the last one all."""
SETUPS = 3
"""A share of the time is at least so many times what a search takes to set up, or it would do nothing else."""
LIMITS = {"conflict_limit": "conflicts", "work_limit": "work"}
COUNTS = (
    "solve_seconds",
    "compile_seconds",
    "conflicts",
    "learned_clauses",
    "decisions",
    "restarts",
    "solutions",
    "work",
)

Solve = Callable[[Model, Options, Hint], Result]


def costs(model: Model, solution: Solution) -> tuple[int, ...]:
    """Of two schedules, the better has the lesser."""
    return tuple((-1 if goal.maximize else 1) * solution[goal.expression] for goal in model.objectives)


def in_order(model: Model, options: Options, hint: Hint, solve: Solve) -> Result:
    """`objective` and `bound` are the first objective's. The result is optimal only if each stage is."""
    stages = _Stages(model, options, solve)
    first = stages.run(hint, share=SHARE)
    if first.status is Status.UNKNOWN and not first.stats["interrupted"]:
        first = stages.run(hint, share=1)  # the share is for improving a schedule, so the rest goes to finding one
    if stages.best is None:
        return evolve(first, model=model, stats=stages.stats)
    stages.run_later()
    status = Status.OPTIMAL if stages.proved == len(model.objectives) else Status.FEASIBLE
    return Result(status, stages.best[model.objectives[0].expression], first.bound, model, stages.best, stages.stats)


class _Stages:
    def __init__(self, model: Model, options: Options, solve: Solve) -> None:
        self.model, self.options, self.solve = model, options, solve
        self.best: Solution | None = None
        self.stats: dict[str, Any] = {}
        self.done = self.proved = 0
        self.began, self.setup_seconds = time.perf_counter(), 0.0

    def run_later(self) -> None:
        """Neither Ctrl-C between two searches nor the loss of a cluster may cost the schedule."""
        last = len(self.model.objectives) - 1
        try:
            while self.done <= last and not self.is_stopped():
                self.run(Hint.of(self.model, self.best), share=1 if self.done == last else SHARE)
        except KeyboardInterrupt:
            self.stats["interrupted"] = True
        except InputError as error:
            if self.options.client is None:
                raise
            warnings.warn(f"the later objectives are left as they are: {error}", RuntimeWarning, stacklevel=2)

    def is_stopped(self) -> bool:
        options, stats = self.options, self.stats
        return (
            stats["interrupted"]
            or stats["solutions"] == options.solution_limit
            or (options.work_limit is not None and stats["work"] >= options.work_limit)
            or (options.time_limit is not None and self.seconds() + self.setup_seconds >= options.time_limit)
        )

    def seconds(self) -> float:
        """What lies between two searches counts too."""
        return time.perf_counter() - self.began - self.stats.get("compile_seconds", 0)

    def run(self, hint: Hint, share: float) -> Result:
        """Optimise the next objective."""
        stage, options, began = self.stage(), self.remaining(share), self.seconds()
        result = self.solve(stage, options, hint)
        self.stats = _summed(self.stats, result.stats, repeated=self.done > 0)
        self.stats["solve_seconds"] = round(self.seconds(), 6)
        progress = result.stats["progress"]  # it begins once the problem is built
        self.setup_seconds = max(self.setup_seconds, progress[0][0] if progress else self.seconds() - began)
        if result.solution and (
            self.best is None or costs(self.model, result.solution) <= costs(self.model, self.best)
        ):
            self.best = result.solution
        self.done += self.best is not None
        self.proved += result.status is Status.OPTIMAL
        return result

    def stage(self) -> Model:
        stage = variant(self.model, self.model.objectives[self.done :][:1])
        stage.add(goal.as_good_as(self.best) for goal in self.model.objectives[: self.done] if self.best)
        return stage

    def remaining(self, share: float) -> Options:
        options, changes = self.options, dict[str, Any]()
        for key, used in LIMITS.items():
            if (limit := getattr(options, key)) is not None:
                changes[key] = type(limit)(max(limit - self.stats.get(used, 0), 0) * share)
        if options.time_limit is not None:
            left = max(options.time_limit - self.seconds(), 0)
            changes["time_limit"] = min(max(share * left, SETUPS * self.setup_seconds), left)
        if self.done and options.solution_limit is not None:  # a later stage counts its hint again
            changes["solution_limit"] = options.solution_limit - self.stats["solutions"] + 1
        if self.done and (options.on_solution or self.proved < self.done):
            changes["on_solution"] = self.hear
        return evolve(options, **changes)

    def hear(self, result: Result) -> None:
        """Where an earlier objective is not proved, a stage may improve it by chance, and then give that up again."""
        assert result.solution is not None and self.best is not None
        if costs(self.model, result.solution) < costs(self.model, self.best):
            self.best = result.solution
            if self.options.on_solution:
                self.options.on_solution(result)


def _summed(earlier: dict[str, Any], later: dict[str, Any], repeated: bool) -> dict[str, Any]:
    """`progress` and `bound_source` stay the first objective's."""
    if not earlier:
        return later
    stats = later | {key: round(earlier[key] + later[key], 6) for key in COUNTS}
    stats["solutions"] -= repeated and later["solutions"] > 0
    stats |= {key: (earlier if repeated else later).get(key) for key in ("progress", "bound_source")}
    stats["rules_off"] = earlier.get("rules_off", {}) | later.get("rules_off", {})
    return stats | {key: summed(earlier[key], later[key]) for key in ("propagators", "tactics")}
