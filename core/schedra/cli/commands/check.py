"""`schedra check`: a schedule against the model's own definitions, with no part of the solver."""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from math import isclose
from pathlib import Path
from typing import TypeVar

from schedra.cli.problem_file import ProblemFile
from schedra.cli.solutions.hidden import completed
from schedra.cli.solutions.parts import fault_in_parts, is_interrupted, value_of
from schedra.cli.solutions.solution_file import Assignment, Placement, SolutionFile
from schedra.cli.solutions.table_file import claim_of_table, is_table
from schedra.cli.terminal.figures import counted
from schedra.cli.terminal.streams import emit, printable
from schedra.errors import InputError, quoted
from schedra.language.values import brief
from schedra.model import Clock, IntegerVar, IntervalValue, IntervalVar, Model, Solution
from schedra.registry.plugins import Registry

MAX_LISTED = 100
Variable = TypeVar("Variable", IntervalVar, IntegerVar)
Entry = TypeVar("Entry", Placement, Assignment)


def check_file(problem: ProblemFile, solution: Path, registry: Registry) -> int:
    model, format = problem.read(registry)
    if is_table(solution):
        claim = claim_of_table(solution, model, problem.options.encoding)
    else:
        claim = SolutionFile.load(solution, model.legend, any(goal.written.is_real for goal in model.objectives))
    faults, objective = judge(model, claim)
    if faults and model.legend.rows:  # replanning may have put the work off beyond the shifts that were laid out
        last = max((placement.end or 0 for placement in claim.intervals), default=0)
        with suppress(InputError):
            faults, objective = judge(problem.read(registry, model.legend.clock.show_moment(last))[0], claim)
    if not faults:
        emit("valid\n" if objective is None else f"valid: the objective is {model.legend.show_objective(objective)}\n")
        return 0
    lines = [f"invalid: {counted(len(faults), 'violation')}", *(f"  {fault}" for fault in faults[:MAX_LISTED])]
    if len(faults) > MAX_LISTED:
        lines.append(f"  and {len(faults) - MAX_LISTED:,} more")
    if (clock := model.legend.clock) != Clock() and claim.intervals:
        lines.append(f"These times count steps of {clock.show_span(1)} from {clock.show_moment(0)}.")
    if not problem.preemptive and registry.readers[format].preemptive and any(map(is_interrupted, claim.intervals)):
        lines.append("The schedule interrupts its work. If that is allowed, pass --preemptive.")
    emit("".join(f"{printable(line)}\n" for line in lines))
    return 1


def judge(model: Model, claim: SolutionFile) -> tuple[list[str], int | None]:
    """Everything that is wrong with `claim`, and its true objective if it has one."""
    if claim.status in ("infeasible", "unknown") and not claim.intervals:
        return [f"the file holds no schedule: its status is {claim.status}"], None
    faults: list[str] = []
    placements = _matched(model.intervals, claim.intervals, "interval", faults)
    assignments = _matched(model.integers, claim.integers, "integer", faults)
    hidden = model.hidden_variables()
    chosen = _matched(list[IntegerVar](hidden), claim.hidden, "hidden value", [])
    misplaced = {
        interval: fault for interval, placement in placements.items() if (fault := fault_in_parts(interval, placement))
    }
    faults += misplaced.values()
    if len(assignments) < len(model.integers):  # no value can stand in for an integer
        return faults, None
    # A missing interval is taken as absent, so that the others can still be judged.
    solution = Solution(
        {interval: value_of(interval, placements.get(interval)) for interval in model.intervals},
        {integer: assignment.value for integer, assignment in (assignments | chosen).items()},
    )
    if unknown := [variable for variable in hidden if variable not in chosen]:
        solution = completed(model, solution, unknown, lambda trial: not _wrong_objectives(model, trial, claim))
    missing = [interval for interval in model.intervals if interval not in placements]
    already_said = {interval.violation(IntervalValue()) for interval in missing}
    already_said |= {interval.violation(solution[interval]) for interval in misplaced if interval.preemptive}
    faults += [fault for fault in model.violations(solution) if fault not in already_said]
    if not missing:
        faults += _wrong_objectives(model, solution, claim)
    return faults, model.legend.values(model.objectives, solution)[0] if model.objective else None


def _wrong_objectives(model: Model, solution: Solution, claim: SolutionFile) -> list[str]:
    values = model.legend.values(model.objectives, solution)
    truths: list[int | Decimal] = [*map(model.legend.objective_number, values[:1]), *values[1:]]
    faults, claimed = [], claim.objectives
    if claim.objective is not None and not (truths and _agrees(claim.objective, truths[0])):
        truth = f"it is {truths[0]}" if truths else "the problem has none"
        faults.append(f"the objective is given as {claim.objective}, but {truth}")
    if claimed is not None and not (len(claimed) == len(truths) and all(map(_agrees, claimed, truths))):
        truth = f"they are [{', '.join(map(str, truths))}]" if truths else "the problem has none"
        faults.append(f"the objectives are given as {brief(claimed)}, but {truth}")
    return faults


def _agrees(claimed: float, number: int | Decimal) -> bool:
    return claimed == number or (type(claimed) is float and isclose(claimed, number, rel_tol=1e-13))


def _matched(
    variables: Sequence[Variable], entries: Sequence[Entry], noun: str, faults: list[str]
) -> dict[Variable, Entry]:
    """Each variable's entry. Variables that share a name take that name's entries in order."""
    waiting: dict[str, deque[Variable]] = {}
    for variable in variables:
        waiting.setdefault(variable.name, deque()).append(variable)
    matched = {}
    for entry in entries:
        if entry.name not in waiting:
            faults.append(f"the {noun} {quoted(entry.name)} is unknown: the problem has none of that name")
        elif not waiting[entry.name]:
            faults.append(f"the {noun} {entry.name} is listed more than once")
        else:
            matched[waiting[entry.name].popleft()] = entry
    faults += [f"the {noun} {variable.name} is missing" for variable in variables if variable not in matched]
    return matched
