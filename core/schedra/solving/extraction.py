"""From the kernel's bounds back to the user's variables."""

from schedra.errors import PluginError
from schedra.kernel.literals import at_least, at_most, negation, value_of, view_of
from schedra.kernel.native import Ints
from schedra.model import IntervalValue, Model, Solution
from schedra.registry import blaming
from schedra.solving.problem import Problem

ABSENT = IntervalValue()


def solution_of(problem: Problem, bounds: Ints) -> Solution:
    """The solution in which every view has this value."""
    values = bounds[: problem._model_views].tolist()
    intervals = {
        interval: IntervalValue(
            values[view_of(start)] + value_of(start), values[view_of(end)] + value_of(end), interval.intensity
        )
        if values[view_of(presence)] >= value_of(presence)
        else ABSENT
        for interval, (start, end, _, presence) in zip(problem.model.intervals, problem._tasks.values(), strict=False)
    }
    if problem._preemptions:
        problem._preemptions.give_parts(intervals, lambda term: int(bounds[view_of(term)]) + value_of(term))
    integers = {integer: values[view] for integer, view in problem._integers.items()}
    return Solution(intervals, integers, owner=problem.model._token, constraint_count=len(problem.model.constraints))


def literals_of(problem: Problem, solution: Solution) -> list[int]:
    """The literals that fix the user's variables to `solution`."""
    literals, values = [], [(problem.integer(integer), value) for integer, value in solution.integers.items()]
    for interval in solution.intervals:
        task, place = problem.task(interval), solution.placed(interval)
        literals.append(task.presence if place else negation(task.presence))
        if place:
            values += (task.start, place[0]), (task.end, place[1]), (task.length, place[1] - place[0])
            if interval.preemptive:
                values.append((problem.size(interval), interval.size_in(solution[interval])))
    literals += [bound(term, value) for term, value in values for bound in (at_least, at_most)]
    return list(dict.fromkeys(literals))


def checked_solution(problem: Problem, bounds: Ints, original: Model | None = None) -> Solution:
    """The same, once the model's own definitions have accepted it: those of the `original`, if it was rephrased."""
    solution = solution_of(problem, bounds)
    with blaming("that defines a constraint"):
        violations = (original or problem.model).violations(solution)
    if violations:
        broken = next((one for one in problem.model.requirements() if one.violation(solution)), None)
        rules = [rule.name for rule in problem._selection.wanted(problem, broken) if rule.enforces]
        raise PluginError(f"{' and '.join(rules or problem._rules_run)} accepted a wrong schedule: {violations[0]}")
    return solution
