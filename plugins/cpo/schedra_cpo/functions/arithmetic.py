"""CP Optimizer's operators and its functions of integers, in Schedra's words."""

import math
import operator
from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations
from typing import Any

import schedra as sd
from schedra import LIMIT, ModelError
from schedra.model import Condition, Constraint, Expression, Level, Sum
from schedra_cpo import distant
from schedra_cpo.distant import Distant, is_far
from schedra_cpo.functions.ratios import Ratio, combined, difference, exact, is_fractional
from schedra_cpo.values import (
    Array,
    Between,
    Goal,
    Number,
    Ranges,
    all_of,
    any_of,
    bound,
    bounds,
    choice,
    condition,
    integer,
    needed,
    number,
    term,
)

RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le, "<": operator.lt, ">=": operator.ge, ">": operator.gt, "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
MIRRORED = {"<=": ">=", "<": ">", ">=": "<=", ">": "<", "==": "==", "!=": "!="}
SYNONYMS = {
    "plus": "+", "minus": "-", "times": "*", "floatDiv": "/", "lessOrEqual": "<=", "less": "<", "greaterOrEqual": ">=",
    "greater": ">", "equal": "==", "diff": "!=", "and": "&&", "or": "||", "not": "!", "ifThen": "=>",
    "allDiff": "alldiff", "member": "allowedAssignments",
}  # fmt: skip


def total(terms: Iterable[tuple[int, Any]]) -> Expression:
    weighted = tuple((factor, term(value)) for factor, value in terms)
    return Sum(weighted) if weighted else term(0)


def _linear(terms: list[tuple[int, Any]]) -> Expression | Ratio:
    return combined(terms) if any(is_fractional(value) for _, value in terms) else total(terms)


def _scaled(value: Any, factor: Number) -> Expression | Ratio:
    if is_fractional(value) or is_fractional(factor):
        return combined([(exact(factor), value)])
    return term(value) * integer(factor)


def within(value: Expression, ranges: Iterable[tuple[int, int]]) -> Condition:
    cases = [value == low if low == high else (value >= low) & (value <= high) for low, high in ranges]
    return any_of(cases or [value != value])


def _folded(value: Number) -> Number:
    if not abs(value) < 2**63:
        raise ModelError(f"the result {value} is past the limit of ±2^38")
    return value


class Arithmetic:
    """Names and ranges let a short file stand for a huge model, so all that is spelt out is charged to `allowance`."""

    def __init__(self, allowance: int) -> None:
        self._allowance, self.ranges = allowance, Ranges()
        self._part_counts: dict[object, int] = {}
        self._used: set[Level] = set()

    def functions(self) -> dict[str, Callable[..., Any]]:
        functions: dict[str, Callable[..., Any]] = {
            "[": lambda *items: Array(items),
            "(": lambda *given: tuple(map(number, given)),
            "..": lambda low, high: Between(number(low), number(high)),
            "+": partial(self._added, 1),
            "-": partial(self._added, -1),
            "*": self._product,
            "/": self._quotient,
            "&&": lambda *given: all_of(self._listed(given)),
            "||": lambda *given: any_of(self._listed(given)),
            "!": lambda p: ~condition(p),
            "=>": lambda p, q: sd.if_then(condition(p), condition(q)),
            "true": lambda: True,
            "false": lambda: False,
            "sum": self._sum,
            "abs": lambda x: abs(x if isinstance(x, Number) else term(x)),
            "max": partial(self._extremum, 1),
            "min": partial(self._extremum, -1),
            "element": self._element,
            "conditional": choice,
            "scalProd": self._scalar_product,
            "count": self._count,
            "range": lambda x, low, high: all_of([self.compared(">=", x, low), self.compared("<=", x, high)]),
            "allowedAssignments": self._allowed,
            "forbiddenAssignments": lambda x, values: ~self._allowed(x, values),
            "alldiff": self._all_different,
            "minimize": lambda x: Goal([term(x)], False),
            "maximize": lambda x: Goal([term(x)], True),
            "minimizeStaticLex": lambda array: Goal(self._terms(array), False),
            "maximizeStaticLex": lambda array: Goal(self._terms(array), True),
            **{relation: partial(self.compared, relation) for relation in RELATIONS},
        }
        return functions | {name: functions[word] for name, word in SYNONYMS.items()}

    def charge(self, amount: int) -> None:
        self._allowance -= amount
        if self._allowance < 0:
            raise ModelError("the model is too large once its ranges, arrays and names are spelt out")

    def items(self, array: Any) -> list[Any]:
        found: list[Any] = []
        self.charge(len(needed(array, Array, "an array").items))
        for item in array.items:
            if isinstance(item, Between):
                low, high = integer(item.low), integer(item.high)
                self.charge(max(high - low, 0))
                found += range(low, high + 1)
            else:
                found.append(item)
        return found

    def level(self, value: Any) -> Level:
        """`value`, as a level whose parts are about to be listed."""
        if isinstance(value, int) and value == 0:  # the sum of no levels
            return sd.pulse((0, 0), 0)
        if not isinstance(value, Level):
            raise ModelError(f"expected a cumul function, not {value!r:.80}")
        self.charge(self._part_counts.get(value, 1) // (20 if value in self._used else 1))
        self._used.add(value)
        return value

    def compared(self, relation: str, left: Any, right: Any) -> Constraint | bool:
        if isinstance(left, Number) and isinstance(right, Number):
            return RELATIONS[relation](left, right)
        if isinstance(left, Number) or isinstance(right, Level):
            left, relation, right = right, MIRRORED[relation], left
        if isinstance(left, Level):
            if relation not in ("<=", ">="):
                raise ModelError("a cumul function can only be compared by <= and >=")
            return RELATIONS[relation](self.level(left), bound(right) if isinstance(right, Number) else term(right))
        if is_far(right) and not isinstance(left, Distant):
            left = left.numerator if isinstance(left, Ratio) else left
            return term(left) <= LIMIT if RELATIONS[relation](0, right) else term(left) > LIMIT
        if isinstance(right, float) and not (is_far(right) or isinstance(left, Ratio) or relation in ("==", "!=")):
            right = math.floor(right) if relation in ("<=", ">") else math.ceil(right)
        if is_fractional(left) or is_fractional(right):
            return RELATIONS[relation](difference(left, right), 0)
        if isinstance(left, Distant) or isinstance(right, Distant):
            return distant.compared(RELATIONS[relation], left, right)
        return RELATIONS[relation](term(left), term(right))

    def _terms(self, array: Any) -> list[Expression]:
        return [term(item) for item in self.items(array)]

    def _listed(self, given: tuple[Any, ...]) -> list[Any]:
        return self.items(given[0]) if len(given) == 1 else list(given)

    def _added(self, sign: int, first: Any, second: Any = None) -> Any:
        if second is None and isinstance(first, Number):
            return sign * first
        left, right = (0, first) if second is None else (first, second)
        if isinstance(left, Number) and isinstance(right, Number):
            return _folded(left + sign * right)
        if isinstance(left, Level) or isinstance(right, Level):
            if not all(isinstance(side, Level) or (isinstance(side, int) and side == 0) for side in (left, right)):
                raise ModelError("a cumul function can only be added to another")
            level = left + right if sign > 0 else left - right
            self._part_counts[level] = min(sum(self._part_counts.get(side, 1) for side in (left, right)), LIMIT)
            return level
        return _linear([(sign, first)] if second is None else [(1, left), (sign, right)])

    def _sum(self, array: Any) -> Any:
        items = self.items(array)
        has_levels = any(isinstance(item, Level) for item in items)
        if not has_levels and any(isinstance(item, Expression | Ratio) for item in items):
            return _linear([(1, item) for item in items])
        result = 0
        for item in items:
            result = self._added(1, result, item)
        return result

    def _product(self, left: Any, right: Any) -> Number | Expression | Ratio:
        if isinstance(left, Number):
            return _folded(left * right) if isinstance(right, Number) else _scaled(right, left)
        if isinstance(right, Number):
            return _scaled(left, right)
        for switch, other in ((left, right), (right, left)):
            low, high = self.ranges.of(term(switch))
            if low >= 0 and high <= 1:
                return choice(switch if isinstance(switch, Condition) else switch == 1, other, 0)
        raise ModelError("a product of two variables is not supported, unless one of them is always 0 or 1")

    def _quotient(self, left: Any, right: Any) -> Number | Expression | Ratio:
        if not (isinstance(right, Number) and right):
            raise ModelError("the divisor must be a constant other than 0")
        return _folded(left / right) if isinstance(left, Number) else combined([(1 / exact(right), left)])

    def _extremum(self, sign: int, *given: Any) -> Any:
        items = self._listed(given)
        if items and all(isinstance(item, Number) for item in items):
            return max(items) if sign > 0 else min(items)
        return distant.extremum(sign, items)

    def _element(self, first: Any, second: Any) -> Any:
        array, index = (first, second) if isinstance(first, Array) else (second, first)
        items = self.items(array)
        if isinstance(index, int) and 0 <= index < len(items) and all(isinstance(item, Number) for item in items):
            return items[index]
        return sd.element(map(term, items), term(index))

    def _scalar_product(self, first: Any, second: Any) -> Expression | Ratio:
        left, right = self.items(first), self.items(second)
        if len(left) != len(right):
            raise ModelError(f"the arrays have {len(left)} and {len(right)} items")
        return _linear([(1, self._product(*pair)) for pair in zip(left, right, strict=True)])

    def _count(self, first: Any, second: Any) -> Expression:
        array, value = (first, second) if isinstance(first, Array) else (second, first)
        return total((1, item == term(value)) for item in self._terms(array))

    def _allowed(self, subject: Any, values: Any) -> Condition:
        if not isinstance(subject, Array):
            self.charge(len(needed(values, Array, "an array").items))
            return within(term(subject), map(bounds, values.items))
        terms, rows = self._terms(subject), [self._terms(row) for row in self.items(values)]
        if any(len(row) != len(terms) for row in rows):
            raise ModelError(f"each tuple must have {len(terms)} values")
        cases = [all_of(term == value for term, value in zip(terms, row, strict=True)) for row in rows]
        return any_of(cases or [term != term for term in terms])

    def _all_different(self, array: Any) -> Condition:
        terms = self._terms(array)
        self.charge(len(terms) ** 2 // 2)
        return all_of([term != other for term, other in combinations(terms, 2)] or [term == term for term in terms])
