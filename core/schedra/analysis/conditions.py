"""Sorts a model's conditions into lags, windows, clauses on presences, and caps on costs."""

from collections.abc import Iterable

from schedra.analysis.costs import CostFunction, by_presence
from schedra.analysis.tables import Numbers
from schedra.language import (
    LIMIT,
    Comparison,
    Condition,
    Connective,
    Constraint,
    LevelBound,
    Measure,
    Model,
    Not,
    Precedence,
    Pulse,
    linear_form,
)
from schedra.language.model import variant

SIDES = {"<=": [(1, 0)], "<": [(1, 1)], ">=": [(-1, 0)], ">": [(-1, 1)], "==": [(1, 0), (-1, 0)], "!=": []}
"""`left relation right` says that `sign * (left - right) + gap <= 0`."""
Clause = tuple[tuple[int, bool], ...]


class Conditions:
    def __init__(self, conditions: Iterable[Condition], number: Numbers) -> None:
        self._number, self.rest = number, list[Condition]()
        self.lags, self.clauses, self.caps = list[Precedence](), list[Clause](), list[CostFunction]()
        self.windows: list[tuple[int, bool, int, int]] = []
        """A task, whether it is about its end, and `sign` and `limit` in `sign * point <= limit`."""
        for condition in conditions:
            waiting, is_described = [condition], True
            while waiting:
                part = waiting.pop()
                if type(part) is Connective and part.symbol == "&":
                    waiting += reversed(part.conditions)
                else:
                    is_described &= self._read_clause(part) or (
                        type(part) is Comparison and self._read_comparison(part)
                    )
            self.rest += [] if is_described else [condition]

    def _read_clause(self, condition: Condition) -> bool:
        literals, waiting, seen = [], [(condition, True)], set()
        while waiting:
            node, truth = waiting.pop()
            if (id(node), truth) in seen:
                continue
            seen.add((id(node), truth))
            if (values := by_presence(node)) is not None and values[1] != values[2]:
                literals.append((self._number[values[0]], bool(values[1]) == truth))
            elif isinstance(node, Not):
                waiting.append((node.condition, not truth))
            elif isinstance(node, Connective) and (node.symbol == "|") == truth:
                waiting += [(part, truth) for part in node.conditions]
            else:
                return False
        self.clauses.append(tuple(literals))
        return True

    def _read_comparison(self, comparison: Comparison) -> bool:
        if (lag := as_lag(comparison)) is not None:
            self.lags.append(lag)
            if not (lag.first.optional or lag.second.optional):
                return True
        factors, constant = linear_form([(1, comparison.left), (-1, comparison.right)])
        point, factor = next(iter(factors.items()), (None, 0))
        is_whole = comparison.relation != "!="
        for sign, gap in SIDES[comparison.relation]:
            if len(factors) == abs(factor) == 1 and isinstance(point, Measure) and point.part in ("start", "end"):
                limit = max(min(-sign * constant - gap, LIMIT + 1), -LIMIT - 1)
                self.windows.append((self._number[point.interval], point.part == "end", sign * factor, limit))
                if not point.interval.optional or sign * factor * point.absent_value <= limit:
                    continue
            self.caps.append(
                CostFunction([(sign * f, term) for term, f in factors.items()], self._number, sign * constant + gap)
            )
            is_whole &= not self.caps[-1].rest
        return is_whole


def as_lag(comparison: Comparison) -> Precedence | None:
    """What it says if both intervals are present. An absent one meets every precedence, but has a value here."""
    sign = -1 if ">" in comparison.relation else 1
    factors, constant = linear_form([(sign, comparison.left), (-sign, comparison.right)])
    points = {
        factor: term for term, factor in factors.items() if isinstance(term, Measure) and term.part in ("start", "end")
    }
    if len(factors) != 2 or points.keys() != {1, -1} or comparison.relation == "!=":
        return None
    first, second, delay = points[1], points[-1], constant + (comparison.relation in ("<", ">"))
    is_exact = comparison.relation == "=="
    if is_exact and (delay, first.part == "end") < (0, second.part == "end"):  # so that it points forward in time
        first, second, delay = second, first, -delay
    if first.interval is second.interval or abs(delay) > LIMIT:
        return None
    return Precedence(first.interval, first.part, second.interval, second.part, delay, is_exact)


def as_capacity(bound: LevelBound) -> Constraint | None:
    """What an `always_in` says, if its window holds all of its pulses."""
    if not isinstance(bound.during, tuple) or not isinstance(bound.high, int) or bound.low != 0:
        return None
    start, end = bound.window()
    for sign, part in bound.level.parts():
        if sign < 0 or not isinstance(part, Pulse):
            return None
        starts, ends, _ = part.interval.windows()
        if starts[0] < start or ends[1] > end:
            return None
    return bound.level <= bound.high


def presolved(model: Model, known: dict[object, Constraint | None]) -> Model:
    """With the precedences that its comparisons of mandatory intervals mean, and the capacities that its `always_in`
    mean, since rules are offered those by type.

    `known` keeps each constraint's, so that the stages of one solve have the same objects.
    """
    for constraint in model.constraints:
        if type(constraint) is Comparison and constraint not in known:
            lag = as_lag(constraint)
            known[constraint] = None if lag is None or lag.first.optional or lag.second.optional else lag
        elif type(constraint) is LevelBound and constraint not in known:
            known[constraint] = as_capacity(constraint)
    meant = {id(written): plain for written, plain in known.items() if plain is not None}
    if not meant:
        return model
    return variant(model, constraints=[meant.get(id(constraint), constraint) for constraint in model.constraints])
