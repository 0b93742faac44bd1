"""The arcs and the sums of a problem as one system of inequalities, and whether bounds alone can solve it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from schedra.plugin import TRUE, Arc, Inequality, Maximum, Problem, minus, negation, value_of, view_of
from schedra.toolkit import strong_components


class Row(NamedTuple):
    """If the `conditions` hold, the sum of `factor * view` is at most `limit`."""

    factors: dict[int, int]
    """By view. Each is positive."""
    limit: int
    conditions: tuple[int, ...]


def row_of(problem: Problem, primitive: Arc | Inequality) -> Row:
    if isinstance(primitive, Inequality):
        return _row(problem, zip(primitive.factors, primitive.terms, strict=True), primitive.limit, primitive.guard)
    terms = primitive.source, primitive.stretch, minus(primitive.target)
    return _row(problem, ((1, term) for term in terms), -primitive.lag, primitive.guard)


def _row(problem: Problem, terms: Iterable[tuple[int, int]], limit: int, guard: int) -> Row:
    by_variable, conditions = Counter[int](), [guard]
    for factor, term in terms:
        view, limit = view_of(term), limit - factor * value_of(term)
        by_variable[view & ~1] += -factor if view & 1 else factor
        conditions.append(problem.store.declared_presence(term))
    factors = {view + (factor < 0): abs(factor) for view, factor in by_variable.items() if view and factor}
    return Row(factors, limit, tuple(literal for literal in dict.fromkeys(conditions) if literal != TRUE))


def cases_of(problem: Problem, maximum: Maximum) -> Iterator[Row]:
    """A new literal for each option says that it is the one to reach the result, so the search can choose one."""
    reaches = [problem.new_literal() for _ in maximum.terms]
    problem.add_clause([negation(problem.store.declared_presence(maximum.result)), *reaches])
    for literal, guard, term in zip(reaches, maximum.guards, maximum.terms, strict=True):
        problem.add_clause([negation(literal), guard])
        yield row_of(problem, Arc(maximum.result, term, guard=literal))


def is_wide(problem: Problem, view: int) -> bool:
    low, high = problem.store.declared(view)
    return high - low > 1


def without_idle_lengths(problem: Problem, rows: Sequence[Row]) -> list[Row]:
    """A length that stands only in the two rows that define it keeps a start and an end apart, as an arc would."""
    uses = Counter(view | 1 for row in rows for view in row.factors)
    uses[view_of(problem.objective or 0) | 1] += 1
    lengths = (view_of(problem.task(interval).length) | 1 for interval in problem.model.intervals)
    idle = {length for length in lengths if uses[length] == 2}
    return [
        row._replace(factors={view: factor for view, factor in row.factors.items() if view | 1 not in idle})
        for row in rows
    ]


def can_creep(problem: Problem, rows: Sequence[Row]) -> bool:
    """Whether a sum lies on a cycle, or the earliest times are not the best. If neither, bounds solve the rows."""
    wide = [[view for view in row.factors if is_wide(problem, view)] for row in rows]
    sums = {k for k, views in enumerate(wide) if len(views) > 2 or len({rows[k].factors[view] for view in views}) > 1}
    if sums and any(sum(view & 1 for view in views) > 1 for views in wide):
        return True
    successors = defaultdict[int, list[int]](list)  # a row is the node ~k, and leads to the one view that it raises
    for k, views in enumerate(wide):
        for view in views:
            successors[~k if view & 1 else view].append(view ^ 1 if view & 1 else ~k)
    cycles = (nodes for nodes in strong_components(list(successors), successors) if len(nodes) > 1)
    return any(~node in sums for nodes in cycles for node in nodes)
