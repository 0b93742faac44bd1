"""The model and the result as users have them, with what solves, saves and shows them. That loads on first use."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from attrs import evolve, field, frozen

from schedra import language
from schedra.explaining.explanation import Explanation
from schedra.language import IntervalVar, Solution
from schedra.solving import result
from schedra.solving.options import Options

if TYPE_CHECKING:
    from os import PathLike
    from threading import Event

    from schedra.solving.domains import Domains
    from schedra.solving.monitor import Monitor

Names = str | Iterable[str]
Inference = str | Mapping[str, str] | None
MOST_FOR_IMPORTS = 0.25
"""The share of a time limit that the first solve of a process may give up for its imports."""


class Model(language.Model):
    """A scheduling problem. Make variables, `add` constraints, set an objective, then `solve`."""

    def solve(
        self,
        *,
        time_limit: float | None = None,
        workers: int | None = None,
        seed: int | None = None,
        enable: Names = (),
        disable: Names = (),
        plugins: Iterable[object] = (),
        strategy: str | None = None,
        inference: Inference = None,
        config: str | PathLike[str] | None = None,
        conflict_limit: int | None = None,
        solution_limit: int | None = None,
        work_limit: int | None = None,
        gap_limit: float | None = None,
        absolute_gap_limit: float | None = None,
        deterministic: bool | None = None,
        hint: Result | Solution | Mapping[Any, Any] | None = None,
        freeze: Iterable[IntervalVar] = (),
        checkpoint: str | PathLike[str] | None = None,
        stop: Event | None = None,
        client: Any = None,
        verify: bool | Result | Solution | Mapping[Any, Any] | None = None,
        profile: bool | None = None,
        trace: Names = (),
        on_solution: Callable[[Result], object] | None = None,
    ) -> Result:
        """Search for the best schedule. At a limit, on Ctrl-C, or once `stop` is set, return the best one so far.

        `time_limit` is in seconds and `workers` defaults to the cores available. `gap_limit` is a share of the
        objective. `on_solution` is called with a result for each better schedule. If `deterministic`, several
        workers give the same result in every run that no time limit ends: limit the conflicts or the work instead.

        `hint` is an earlier result, or a mapping from some intervals to their starts. It is the first schedule if it
        holds, and is repaired if not. The intervals in `freeze` must keep their hinted place. The file `checkpoint`
        keeps the best schedule, and a later solve resumes from it. With a Dask `client`, its workers do the search.

        `verify` rechecks what the plugins claim or, given a good schedule, names the first step that cuts that off.
        `profile` adds the propagators' times to the statistics. The rules in `trace` print their deductions.

        `inference` is "basic", "medium" or "extended", or maps kinds of constraint to these levels. The TOML file
        `config` gives the arguments that are left out; no other file is looked for.
        """
        given: dict[str, Any] = {
            "time_limit": time_limit, "workers": workers, "seed": seed, "enable": enable, "disable": disable,
            "plugins": plugins, "strategy": strategy, "conflict_limit": conflict_limit, "work_limit": work_limit,
            "solution_limit": solution_limit, "gap_limit": gap_limit, "absolute_gap_limit": absolute_gap_limit,
            "deterministic": deterministic, "checkpoint": checkpoint, "stop": stop, "client": client, "verify": verify,
            "profile": profile, "on_solution": on_solution, "inference": inference, "trace": trace,
        }  # fmt: skip
        if config is None:
            return solve(self, Options.of(**given), None, hint, freeze)
        from schedra.files.config import configured

        return solve(self, configured(config, given, self.legend), None, hint, freeze)

    def replan(
        self,
        previous: Result | Solution | Mapping[Any, Any],
        *,
        now: int | None = None,
        stability: float | None = None,
        **options: Any,
    ) -> Result:
        """Search for a good schedule that moves little from `previous`. The `options` are the limits of `solve`.

        What `previous` starts before `now` keeps its place, and nothing else starts earlier. A task changes its day or
        its alternative only to gain `stability` in the objective. Without that, a schedule that still holds is kept.
        """
        from schedra.replanning.past import as_planned_until
        from schedra.replanning.stability import replan
        from schedra.solving.hints import Hint
        from schedra.solving.monitor import Monitor

        plan = Hint.of(self, previous)
        model = self if now is None else as_planned_until(self, plan, now)
        return replan(model, plan, stability, Options.of(**options), Monitor(), solve)

    def propagate(
        self, *, enable: Names = (), disable: Names = (), plugins: Iterable[object] = (), inference: Inference = None
    ) -> Domains:
        """Run the propagators to their fixpoint once, with no search, and return the bounds that are left."""
        from schedra.solving.domains import propagate

        return propagate(self, Options.of(enable=enable, disable=disable, plugins=plugins, inference=inference))

    def solutions(
        self, *, enable: Names = (), disable: Names = (), plugins: Iterable[object] = (), inference: Inference = None
    ) -> Iterator[Solution]:
        """Yield each distinct assignment of the interval and integer variables once, whatever the objective."""
        from schedra.solving.enumeration import solutions

        return solutions(self, Options.of(enable=enable, disable=disable, plugins=plugins, inference=inference))

    def explain(
        self,
        *,
        time_limit: float | None = None,
        workers: int | None = None,
        enable: Names = (),
        disable: Names = (),
        plugins: Iterable[object] = (),
    ) -> Explanation:
        """Why there is no schedule: a minimal set of constraints that conflict, and the bounds that they run into.

        At the `time_limit`, or on Ctrl-C, the set still conflicts but may not be `minimal`. The explanation is empty
        and false if the model has a schedule, or if that is not decided by then.
        """
        from schedra.explaining.inquiry import explain

        choice = {"enable": enable, "disable": disable, "plugins": plugins}
        return explain(self, Options.of(time_limit=time_limit, workers=workers, **choice))

    def save(self, path: str | PathLike[str], plugins: Iterable[object] = ()) -> None:
        """Write a model file, which `load` and the command line read. The file is replaced whole or not at all.

        A plugin's own constraint needs a saved form, from an installed plugin or one of `plugins`.
        """
        from schedra.files.model_file.writer import save

        save(self, path, plugins)


@frozen(eq=False)
class Result(result.Result):
    """`result[a]` is where the interval `a` lies, and `result[e]` the value of a variable or any expression.

    For a level it is a `StepFunction`, for a state function the list of its segments, and for a sequence
    the list of its present intervals in order.

    `bound` is the proved limit of the objective. Both are floats if that may have a fraction.
    `stats` holds `solve_seconds`, `conflicts`, `decisions`,
    `restarts`, `solutions`, `work`, `workers`, `progress` as `(second, objective, bound)`, and what each of the
    `propagators` and `tactics` did. `rules_off` says which rules were left off for their cost, and why.
    """

    if TYPE_CHECKING:
        model: Model = field()
        solution: Solution | None = field()
        stats: dict[str, Any] = field()

    def to_dataframe(self) -> Any:
        """A pandas frame with a row for each task: `task`, `start`, `end`, `resources` and so on."""
        from schedra.reports.frames import data_frame
        from schedra.reports.overview import Overview

        return data_frame(Overview.of(self))

    def _repr_html_(self) -> str | None:
        from schedra.reports.notebook import drawing

        return drawing(self)


def solve(
    model: language.Model, options: Options, monitor: Monitor | None = None, hint: Any = None, freeze: Any = ()
) -> Result:
    """Hands a solve its cluster and its checkpoint."""
    began = time.perf_counter()
    from schedra.registry.plugins import Registry
    from schedra.solving import driver

    registry, services = Registry.load(options.plugins), driver.Services(Result)
    if options.client is not None:
        from schedra import cluster

        services.search = cluster.solve
    if options.checkpoint is not None:
        from schedra.files.checkpoint import Checkpoint

        services.checkpoint = partial(Checkpoint, options.checkpoint, registry)
    if options.time_limit and (spent := time.perf_counter() - began) > 0.01:
        options = evolve(
            options, time_limit=max(options.time_limit - spent, (1 - MOST_FOR_IMPORTS) * options.time_limit)
        )
    found: Any = driver.solve(model, options, services, monitor, hint, freeze)
    return found
