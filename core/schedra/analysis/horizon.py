"""A time by which some best schedule ends, where the model's structure proves that there is one.

Take any schedule, and a unit of time later than every lower bound in the model. Cut that unit out, moving every later
start and end one earlier. Order is kept, so machines and capacities stay satisfied. Only a minimal length or delay
that spans the unit and is tight forbids the cut, and those cover a bounded amount of time. An expression is harmless
if cutting cannot move it the wrong way; some are made so by protecting a little more time.
"""

from collections.abc import Callable, Iterable

from attrs import frozen

from schedra.analysis.gaps import Chains
from schedra.analysis.view import ScheduleView
from schedra.errors import ModelError
from schedra.language import (
    LIMIT,
    Absolute,
    Cases,
    Comparison,
    Condition,
    Connective,
    Constant,
    Constraint,
    Expression,
    Extremum,
    IntegerVar,
    Measure,
    Neighbour,
    Not,
    Presence,
    Rounded,
    Sum,
    bottom_up,
    linear_form,
)
from schedra.language.values import Range

STAYS, FALLS, RISES, EITHER = 0, 1, 2, 3
"""How an expression can move when time is cut out. They combine with `|`."""


@frozen
class Horizon:
    proved: int
    """`LIMIT` if nothing smaller can be proved."""
    estimate: int
    """How late a schedule may have to end to fit everything in, one thing after another."""


def horizon_of(view: ScheduleView, optimizing: bool, heartbeat: Callable[[], None]) -> Horizon:
    model, cuts = view.model, _Cuts(view)
    for interval in model.intervals:
        heartbeat()
        start, end, length = interval.windows()
        cuts.anchor(max(start[0], end[0] - length[0]))
        cuts.protect(length[0])
        if interval.open_ended and cuts.needed() > LIMIT:
            raise ModelError(f"the lengths up to {interval.name} add up to more than the limit of 2^38 ({LIMIT})")
    harmless = [cuts.is_harmless(constraint) for constraint in model.requirements()]
    if model.objective and optimizing:
        harmless.append(not cuts.movement(model.objective.expression) & (FALLS if model.objective.maximize else RISES))
    open_ended = next((interval for interval in model.intervals if interval.open_ended), None)
    if open_ended and cuts.needed() > LIMIT:
        raise ModelError(f"lengths and delays could put the end of {open_ended.name} past the limit of 2^38 ({LIMIT})")
    return Horizon(
        min(cuts.needed() + cuts.guarded + cuts.latest_guard, LIMIT) if all(harmless) else LIMIT,
        min(cuts.needed() + cuts.latest_constant, LIMIT),
    )


def _opposite(movement: int) -> int:
    return {FALLS: RISES, RISES: FALLS}.get(movement, movement)


def _either(movements: Iterable[int]) -> int:
    return sum({bit for movement in movements for bit in (movement & FALLS, movement & RISES)})


class _Cuts:
    def __init__(self, view: ScheduleView) -> None:
        self._chains = Chains(view)
        self.latest = self.protected = 0  # for lengths and delays: no cut before `latest`, nor in `protected` units
        self.latest_guard = self.guarded = self.latest_constant = 0  # the same for expressions
        self._movements: dict[Expression, int] = {}
        self._ranges: dict[Expression, Range] = {}
        self._points: set[Expression] = set()  # those that move just as a start or an end does

    def needed(self) -> int:
        return self.latest + self.protected

    def anchor(self, time: int) -> None:
        self.latest = max(self.latest, time)

    def protect(self, units: int) -> None:
        self.protected += max(units, 0)

    def is_harmless(self, constraint: Constraint) -> bool:
        if isinstance(constraint, Condition):
            return not self.movement(constraint) & FALLS
        room = constraint.room()
        if room is None:
            return False
        self.anchor(room.after)
        self.protect(room.units)
        return not any(self.movement(term) for term in constraint.scope() if isinstance(term, Expression))

    def movement(self, root: Expression) -> int:
        for node in bottom_up([root], self._movements):
            self._ranges[node] = node.bounds([self._ranges[operand] for operand in node.operands], LIMIT)
            self._movements[node] = self._movement_of(node)
        return self._movements[root]

    def _movement_of(self, node: Expression) -> int:
        moves = [self._movements[operand] for operand in node.operands]
        match node:
            case Measure(part=part, interval=interval):
                if part in ("start", "end"):
                    self._points.add(node)
                    if interval.optional:
                        self.latest_guard = max(self.latest_guard, node.absent_value)
                    return FALLS
                least, most = interval.sizes() if part == "size" else interval.windows()[2]
                return FALLS if least < most else STAYS
            case Sum() if self._chains.is_elapsed_time(node):
                return FALLS
            case Sum(terms=terms):
                return _either(
                    move if factor > 0 else _opposite(move) for (factor, _), move in zip(terms, moves, strict=True)
                )
            case Extremum():
                return self._extremum(node, moves)
            case Absolute(operand=operand):
                return STAYS if not moves[0] else FALLS if self._pin(((1, operand),)) else EITHER
            case Comparison(left=left, relation=relation, right=right):
                difference = moves[0] | _opposite(moves[1])
                if not difference or self._pin(((1, left), (-1, right))):
                    return STAYS
                return EITHER if relation in ("==", "!=") else difference if ">" in relation else _opposite(difference)
            case Cases(conditions=conditions):
                return EITHER if any(moves[: len(conditions)]) else _either(moves)
            case Rounded(formula=formula):
                ways = formula.directions([self._ranges[leaf] for leaf in formula.leaves])
                pairs = zip(moves, ways, strict=True)
                return _either(move if way > 0 else _opposite(move) if way else move and EITHER for move, way in pairs)
            case Not():
                return _opposite(moves[0])
            case Connective() | Constant() | IntegerVar() | Presence() | Neighbour():
                return _either(moves)
        if (form := node.equivalent_form()) is not None:
            return self.movement(form)
        return EITHER if any(moves) or not moves else STAYS

    def _extremum(self, node: Extremum, moves: list[int]) -> int:
        if self._points.issuperset(node.candidates):
            self._points.add(node)
        elif len(moves) == 2 and STAYS in moves and node.sign > 0:  # such as earliness, max(0, due - end)
            first, second = node.candidates
            if _either(moves) & RISES and self._pin(((1, first), (-1, second))):
                return FALLS
        return _either(moves)

    def _pin(self, terms: tuple[tuple[int, Expression], ...]) -> bool:
        """Protect enough time that cuts keep the sign of a sum, and move it only towards 0. False if none does."""
        factors, constant = linear_form(terms)
        moving = {node: factor for node, factor in factors.items() if self._movements[node]}
        reach = abs(constant) + 1
        self.latest_constant = max(self.latest_constant, abs(constant) if moving else 0)
        for node, factor in factors.items():
            reach += 0 if node in moving else abs(factor) * max(map(abs, self._ranges[node]))
        points = self._points.issuperset(moving)
        is_gap = points and len(moving) == 2 and sum(moving.values()) == 0
        only = next(iter(moving)) if len(moving) == 1 else None
        if points and len(moving) == 1:
            self.latest_guard = max(self.latest_guard, reach)
        elif isinstance(only, Measure) and only.part == "size":
            self.guarded += only.interval.final_length(reach)
        elif is_gap or isinstance(only, Measure):
            self.guarded += reach
        else:
            return not moving
        return True
