"""Turns expressions into primitives. Any that is not of the few forms here gives an equivalent one, or has a rule.

An expression gets a variable that is only at least, or only at most, its value unless both are needed: a makespan
that is minimised then costs a few arcs and nothing else.
"""

import math
import operator
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product

from schedra.analysis.gaps import is_gap
from schedra.analysis.view import ScheduleView
from schedra.building.modes import Modes
from schedra.building.network import Network
from schedra.building.primitives import Arc, Clause, Inequality, Lookup, Maximum, Valued
from schedra.errors import ModelError
from schedra.kernel.literals import FALSE, TRUE, at_least, at_most, constant, minus, negation, plus, value_of, view_of
from schedra.language import (
    LIMIT,
    Cases,
    Comparison,
    Condition,
    Connective,
    Constant,
    Element,
    Expression,
    Extremum,
    IntegerVar,
    Measure,
    Neighbour,
    Not,
    Presence,
    SequenceVar,
    Sum,
    linear_form,
    range_of,
)
from schedra.language.values import Range, brief

ABOVE, BELOW = 1, -1
Terms = Sequence[tuple[int, Expression]]
OPPOSITES = {"<=": ">", "<": ">=", ">=": "<", ">": "<=", "==": "!=", "!=": "=="}
AS_LIMIT = {"<=": (1, 0), "<": (1, -1), ">=": (-1, 0), ">": (-1, -1)}
"""`left relation right` is `sign * (left - right) <= limit`."""
LARGEST_SUM = 1 << 61
OPERATORS = Comparison, Connective, Not, Presence


def signed(term: int, sign: int) -> int:
    return term if sign > 0 else minus(term)


def past_the_limit(node: Expression) -> ModelError:
    return ModelError(f"{brief(node)} could pass the limit of ±2^38 ({LIMIT}): bound its variables more tightly")


def _likely_range(integer: IntegerVar, estimate: int) -> Range:
    """Only the limit of values stands for "unbounded"."""
    low = min(integer.max, 0) - estimate if integer.min == -LIMIT else integer.min
    high = max(integer.min, 0) + estimate if integer.max == LIMIT else integer.max
    return max(low, -LIMIT), min(high, LIMIT)


class Lowering:
    def __init__(self, network: Network, view: ScheduleView, horizon: int, estimate: int) -> None:
        self._network, self._horizon, self._estimate = network, horizon, estimate
        self._forms: dict[Expression, Expression | None] = {}
        self.variables: dict[Expression, int] = {}
        self.clipped: list[Expression] = []
        """Those that stay within the limit in any likely schedule, and are held there in the rest."""
        self.lookups = defaultdict[SequenceVar, dict[int, Lookup]](dict)
        self._modes = Modes(view)
        self._defined: set[tuple[int, int]] = set()
        self._ranges: dict[int, dict[Expression, Range]] = {horizon: {}, estimate: {}}
        self._likely: dict[Expression, Range] = {
            integer: _likely_range(integer, estimate) for integer in view.model.integers
        }
        self._agenda = deque[Callable[[], None]]()  # in place of recursion, since trees may be deep

    def hold(self, condition: Condition) -> bool:
        """False for a plugin's condition that does not come to built-in ones."""
        if not isinstance(self._plain(condition, True)[0], OPERATORS) and not isinstance(condition, Not):
            return False
        self._imply(TRUE, condition, True)
        self._finish()
        return True

    def term(self, node: Expression, *sides: int) -> int:
        """A term that is `ABOVE` the expression's value, or `BELOW` it, or both. It can always equal it."""
        terms = [self._term(node, side) for side in sides]
        self._finish()
        return terms[0]

    def summands(self, node: Expression) -> dict[int, int]:
        """The views whose weighted sum is `ABOVE` the expression, but for a constant and a common factor."""
        factors, _ = self._normalised([(1, node)], constant(0))
        self._finish()
        return factors

    def range_of(self, node: Expression, horizon: int) -> Range:
        return range_of(node, horizon, self._ranges[horizon])

    def likely_range(self, node: Expression) -> Range:
        """In any likely schedule, where ends and integers that nothing bounds stay near the estimate."""
        return range_of(node, self._estimate, self._likely)

    def _finish(self) -> None:
        while self._agenda:
            self._agenda.popleft()()

    def _term(self, node: Expression, side: int) -> int:
        network = self._network
        if isinstance(node, IntegerVar):
            return network.integers[node]
        if isinstance(node, Measure) and not node.interval.optional:
            return self._measured(node)
        if isinstance(node, Presence):
            presence = network.tasks[node.interval].presence
            return constant(int(presence == TRUE)) if presence in (TRUE, FALSE) else view_of(presence)
        low, high = self.range_of(node, self._horizon)
        if low < -LIMIT or high > LIMIT:
            if max(map(abs, self.likely_range(node))) > LIMIT:
                raise past_the_limit(node)
            self.clipped.append(node)
        if low == high:
            return constant(low)
        if isinstance(node, Sum) and node not in self.variables:
            factors, offset = linear_form(node.terms)
            if [abs(factor) for factor in factors.values()] == [1] and abs(offset) < LIMIT // 2:
                ((only, sign),) = factors.items()
                return plus(signed(self._term(only, side * sign), sign), offset)
        if node not in self.variables:
            self.variables[node] = network.store.new_variable(max(low, -LIMIT), min(high, LIMIT))
        variable = self.variables[node]
        if (variable, side) not in self._defined:
            self._defined.add((variable, side))
            self._agenda.append(partial(self._define, node, variable, side))
        return variable

    def _measured(self, node: Measure) -> int:
        task = self._network.tasks[node.interval]
        terms = {"start": task.start, "end": task.end, "size": self._network.size(node.interval)}
        return terms.get(node.part, task.length)

    def _define(self, node: Expression, variable: int, side: int) -> None:
        """Require `side * variable >= side * node`."""
        above = signed(variable, side)
        match node:
            case Comparison() | Connective() | Not():
                self._imply(at_most(variable, 0) if side == ABOVE else at_least(variable, 1), node, side == BELOW)
            case Sum():
                self._at_most(TRUE, [(side, node)], above, node)
            case Extremum(sign=sign) if sign == side:
                for candidate in node.candidates:
                    self._at_most(TRUE, [(side, candidate)], above, node)
            case Extremum():
                self._above_one(
                    above, [(TRUE, signed(self._term(candidate, side), side)) for candidate in node.candidates]
                )
            case Measure():
                presence, value = self._network.tasks[node.interval].presence, signed(self._measured(node), side)
                self._above_one(above, [(presence, value), (negation(presence), constant(side * node.absent_value))])
                if self._network.store.declared_presence(value) == presence:
                    self._network.require(Arc(value, above))
            case Neighbour():
                self._look_up(node, variable, lambda value: value)
            case Element(index=Neighbour() as index) if all(isinstance(term, Constant) for term in node.values):
                table = dict(enumerate(constant.value for constant in node.values if isinstance(constant, Constant)))
                self._look_up(index, variable, lambda value: table.get(value, table[0]))  # `implied` excludes the rest
            case Cases():
                guards = [self._exact_literal(condition) for condition in node.conditions]
                options = [signed(self._term(value, side), side) for value in node.values]
                self._above_one(above, list(zip(guards, options, strict=True)))
                for guard, case in zip(guards, node.values, strict=True):
                    self._at_most(guard, [(side, case)], above, node)
            case _ if isinstance(form := self._form(node), Extremum):
                self._define(form, variable, side)
            case _ if form is not None:
                self._at_most(TRUE, [(side, form)], above, node)
            case _ if side == ABOVE:  # a rule, or its meaning, defines both sides at once
                self._network.require(Valued(node) if isinstance(node, Condition) else node)
            case _:
                self._term(node, ABOVE)

    def _look_up(self, node: Neighbour, variable: int, value: Callable[[int], int]) -> None:
        by_type = {} if node.by_position else {kind: value(kind) for kind in set(node.sequence.types)}
        others = (
            value(node.edge_value),
            value(node.absent_value),
            [*map(value, node.labels)] if node.by_position else (),
        )
        self.lookups[node.sequence][variable] = Lookup(variable, node.interval, node.forward, by_type, *others)

    def _above_one(self, term: int, options: list[tuple[int, int]]) -> None:
        guards, terms = zip(*options, strict=True)
        self._network.require(Maximum(minus(term), guards, tuple(map(minus, terms))))

    def _imply(self, guard: int, node: Condition, truth: bool) -> None:
        """Require that `node` has this `truth` if `guard` holds."""
        node, truth = self._plain(node, truth)
        if isinstance(node, Connective) and (node.symbol == "&") == truth:
            self._agenda.extend(partial(self._imply, guard, part, truth) for part in node.conditions)
        elif isinstance(node, Comparison):
            relation = node.relation if truth else OPPOSITES[node.relation]
            if relation == "!=":
                self._clause(guard, [self._literal(Comparison(node.left, strict, node.right), True) for strict in "<>"])
                return
            for side in ("<=", ">=") if relation == "==" else (relation,):
                sign, limit = AS_LIMIT[side]
                self._at_most(guard, [(sign, node.left), (-sign, node.right)], constant(limit), node)
        else:
            self._clause(guard, [self._literal(*alternative) for alternative in self._alternatives(node, truth)])

    def _literal(self, node: Condition, truth: bool) -> int:
        """A literal that gives `node` this `truth`, and that can hold whenever it has it."""
        if isinstance(node, Comparison) and node.relation in AS_LIMIT:
            sign, limit = AS_LIMIT[node.relation if truth else OPPOSITES[node.relation]]
            factors, limit = self._normalised([(sign, node.left), (-sign, node.right)], constant(limit))
            if len(factors) <= 1:
                return at_most(next(iter(factors), constant(0)), limit)
        return at_least(self._term(node, BELOW), 1) if truth else at_most(self._term(node, ABOVE), 0)

    def _exact_literal(self, node: Condition) -> int:
        node, truth = self._plain(node, True)
        self._term(node, ABOVE)
        literal = at_least(self._term(node, BELOW), 1)
        return literal if truth else negation(literal)

    def _clause(self, guard: int, literals: list[int]) -> None:
        self._network.require(Clause((negation(guard), *literals)))

    def _normalised(self, terms: Terms, ceiling: int) -> tuple[dict[int, int], int]:
        """`sum(terms) <= ceiling` as positive factors of distinct variables' views, and a constant limit."""
        plain, offset = linear_form(terms)
        if len(plain) > 2:  # a gap between two times gets a variable, so that the temporal network can bound it
            plain, offset = linear_form(terms, keep=is_gap)
        form, shift = self._modes.gather(plain)
        offset += shift
        parts = [(factor, self._term(node, ABOVE if factor > 0 else BELOW)) for node, factor in form.items()]
        by_variable: dict[int, int] = {}
        for factor, term in (*parts, (-1, ceiling)):
            view, offset = view_of(term), offset + factor * value_of(term)
            by_variable[view & ~1] = by_variable.get(view & ~1, 0) + (-factor if view & 1 else factor)
        factors = {view + (factor < 0): abs(factor) for view, factor in by_variable.items() if view and factor}
        divisor = math.gcd(*factors.values()) or 1
        return {view: factor // divisor for view, factor in factors.items()}, -offset // divisor

    def _at_most(self, guard: int, terms: Terms, ceiling: int, source: Expression) -> None:
        factors, limit = self._normalised(terms, ceiling)
        views, ranges = tuple(factors), [self._network.store.declared(view) for view in factors]
        reach = sum(factor * max(-low, high) for factor, (low, high) in zip(factors.values(), ranges, strict=True))
        if max(reach, *factors.values(), 0) > LARGEST_SUM // 2:
            raise ModelError(
                f"{brief(source)} could overflow, with values up to the limit of ±2^38: bound its variables"
            )
        limit = max(-reach - 1, min(limit, reach))
        if len(views) <= 1:
            self._clause(guard, [at_most(views[0] if views else constant(0), limit)])
        elif len(views) == 2 and all(high - low == 1 for low, high in ranges):  # for the logical network to see
            for values in product(*ranges):
                if sum(map(operator.mul, factors.values(), values)) > limit:
                    self._clause(guard, [at_most(view, value - 1) for view, value in zip(views, values, strict=True)])
        elif list(factors.values()) == [1, 1]:
            self._network.require(Arc(views[0], minus(views[1]), -limit, guard))
        elif list(factors.values()) == [1, 1, 1] and guard == TRUE:  # such as a flow time: its cycles must be seen
            self._network.require(Arc(views[0], minus(views[1]), -limit, stretch=views[2]))
        else:
            self._network.require(Inequality(tuple(factors.values()), views, limit, guard))

    def _form(self, node: Expression) -> Expression | None:
        if node not in self._forms:
            self._forms[node] = node.equivalent_form()
        return self._forms[node]

    def _plain(self, node: Condition, truth: bool) -> tuple[Condition, bool]:
        """Without negations, and in built-in terms if it has such."""
        while True:
            if isinstance(node, Not):
                node, truth = node.condition, not truth
            elif isinstance(node, OPERATORS) or (form := self._form(node)) is None:
                break
            else:
                node = form if isinstance(form, Condition) else form >= 1
        return node, truth

    def _alternatives(self, root: Condition, truth: bool) -> list[tuple[Condition, bool]]:
        """Conditions, each with a truth, of which one at least must have it for `root` to have `truth`."""
        found, stack, seen = [], [(root, truth)], set()
        while stack:
            node, truth = self._plain(*stack.pop())
            if (id(node), truth) in seen:
                continue
            seen.add((id(node), truth))
            if isinstance(node, Connective) and (node.symbol == "|") == truth:
                stack += [(part, truth) for part in reversed(node.conditions)]
            else:
                found.append((node, truth))
        return found
