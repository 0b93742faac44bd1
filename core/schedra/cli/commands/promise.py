"""`schedra promise`."""

from collections.abc import Sequence
from pathlib import Path

from attrs import evolve

from schedra.api import solve
from schedra.cli.hints import Replanning
from schedra.cli.output import Output, write_all
from schedra.cli.problem_file import ProblemFile
from schedra.cli.terminal.interrupts import interruptible
from schedra.cli.terminal.streams import emit, printable
from schedra.files.settings import Settings
from schedra.replanning.promise import promising

PATIENCE = 30
"""Seconds for the first date."""


def promise_file(problem: ProblemFile, previous: Path, settings: Settings, outputs: Sequence[Path]) -> int:
    """The time limit is for improving the date, and begins once there is one."""
    registry, options = settings.registry(), settings.options()
    targets = [Output.checked(output, registry, source=problem.path) for output in outputs]
    model = problem.read(registry, has_previous=True)[0]
    model, plan = Replanning(previous=previous).applied(model, problem.options.encoding)
    asked, orders = promising(model, plan)
    with interruptible():
        result = solve(asked, evolve(options, solution_limit=1, time_limit=PATIENCE), hint=plan)
        if result.status == "feasible" and not result.stats["interrupted"]:
            result = solve(asked, options, hint=result)
    if result.solution is None:
        outcome = "There is no" if result.status == "infeasible" else "The search found no"
        emit(f"{outcome} plan that keeps the other orders' dates. If there is other news, replan with that first.\n")
        return 1
    show = model.legend.clock.show_moment
    for name, tasks in orders.items():
        emit(printable(f"{name} can be promised for {show(max(result[task].end or 0 for task in tasks))}") + "\n")
    if result.status == "optimal":
        emit("No earlier date is possible for all of it.\n")
    elif result.bound is not None:
        emit(f"A longer search may find an earlier date, but none before {show(result.bound)}.\n")
    write_all(targets, result)
    return 0
