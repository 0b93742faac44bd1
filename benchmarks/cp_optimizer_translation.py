"""A Schedra model in CP Optimizer's words. Each constraint goes to its namesake, so that meanings are compared."""

from itertools import pairwise
from typing import Any

from docplex.cp import modeler as cp
from docplex.cp.expression import INTERVAL_MAX, INTERVAL_MIN, integer_var, interval_var, sequence_var, state_function
from docplex.cp.function import CpoStepFunction
from docplex.cp.model import CpoModel

from schedra import model as sm
from schedra.language.cases import Element
from schedra.language.constraints.groups import Group
from schedra.language.constraints.heights import HeightAt
from schedra.language.constraints.states import NO_STATE

RELATIONS = {
    "<=": cp.less_or_equal,
    "<": cp.less,
    ">=": cp.greater_or_equal,
    ">": cp.greater,
    "==": cp.equal,
    "!=": cp.diff,
}
HIGHEST_LEVEL = 10**6


def translated(model: sm.Model, schedule: sm.Solution | None = None) -> Any:
    """With a `schedule`, the intervals, integers and sequences can only be where it has them."""
    translation = _Translation(model)
    if schedule is not None:
        translation.pin(model, schedule)
    return translation.peer


def _function(function: sm.StepFunction) -> Any:
    return CpoStepFunction(function.steps)


def _time(time: int) -> int:
    return max(INTERVAL_MIN, min(time, INTERVAL_MAX))


class _Translation:
    def __init__(self, model: sm.Model) -> None:
        self.peer = CpoModel()
        self._made: dict[object, Any] = {interval: self._interval(interval) for interval in model.intervals}
        self._made |= {integer: integer_var(integer.min, integer.max, integer.name) for integer in model.integers}
        self._made |= {sequence: self._sequence(sequence) for sequence in model.sequences}
        self._on_a_machine: set[sm.SequenceVar] = set()
        self.peer.add(list(self._made.values()))
        self._made |= {
            function: state_function(function.transitions, function.name) for function in model.state_functions
        }
        for constraint in model.constraints:
            self.peer.add(self._constraints(constraint))
        if model.objective:
            aim = cp.maximize if model.objective.maximize else cp.minimize
            self.peer.add(aim(self._expression(model.objective.expression)))

    def pin(self, model: sm.Model, schedule: sm.Solution) -> None:
        self.peer.add([self._made[integer] == schedule[integer] for integer in model.integers])
        for interval in model.intervals:
            made, place = self._made[interval], schedule.placed(interval)
            self.peer.add(cp.presence_of(made) == int(place is not None))
            if place:
                self.peer.add([cp.start_of(made) == place[0], cp.end_of(made) == place[1]])
        for sequence in model.sequences:
            order = [self._made[one] for one in schedule[sequence]]
            self.peer.add([cp.previous(self._made[sequence], *pair) for pair in pairwise(order)])

    def _interval(self, interval: sm.IntervalVar) -> Any:
        if interval.preemptive:
            raise NotImplementedError(f"there is no translation of the preemptive interval {interval.name}")
        ranges = {key: tuple(map(_time, getattr(interval, key))) for key in ("start", "end", "length", "size")}
        intensity = None if interval.intensity is None else _function(interval.intensity)
        return interval_var(optional=interval.optional, intensity=intensity, name=interval.name, **ranges)

    def _sequence(self, sequence: sm.SequenceVar) -> Any:
        return sequence_var([self._made[interval] for interval in sequence.intervals], list(sequence.types))

    def _during(self, during: sm.IntervalVar | tuple[int, int]) -> Any:
        return self._made[during] if isinstance(during, sm.IntervalVar) else tuple(map(_time, during))

    def _constraints(self, constraint: sm.Constraint) -> list[Any]:
        made = self._made
        match constraint:
            case sm.Condition():
                return [self._expression(constraint)]
            case sm.Precedence():
                name = f"{constraint.first_point}_{'at' if constraint.exact else 'before'}_{constraint.second_point}"
                return [getattr(cp, name)(made[constraint.first], made[constraint.second], constraint.delay)]
            case sm.SequencedNoOverlap():
                return self._machine(constraint)
            case sm.Relation():
                members = [made[interval] for interval in constraint.intervals]
                return [getattr(cp, constraint.kind)(made[constraint.sequence], *members)]
            case sm.NoOverlap():
                return [cp.no_overlap([made[interval] for interval in constraint.intervals])]
            case Group(head=head, members=()):  # CP Optimizer refuses an empty list
                return [] if isinstance(constraint, sm.Synchronize) else [cp.logical_not(cp.presence_of(made[head]))]
            case Group():
                return [
                    getattr(cp, constraint.word)(made[constraint.head], [made[member] for member in constraint.members])
                ]
            case sm.LevelBound():
                return self._level_bound(constraint)
            case sm.Forbid():
                return [getattr(cp, constraint.word)(made[constraint.interval], _function(constraint.function))]
            case sm.StateUse():
                return [self._state_use(constraint)]
        raise NotImplementedError(f"there is no translation of {constraint!r}")

    def _machine(self, machine: sm.SequencedNoOverlap) -> list[Any]:
        """CP Optimizer has no startups. An interval is first if the type before it is one that no interval has."""
        sequence, types = self._made[machine.sequence], machine.sequence.type_of
        setups = () if machine.transitions is None else ([list(row) for row in machine.transitions], machine.direct)
        if machine.sequence in self._on_a_machine:  # of two no_overlaps on one sequence, it can break the second
            twin = self._sequence(machine.sequence)
            found = [cp.no_overlap(twin, *setups), cp.same_sequence(sequence, twin)]
        else:
            found = [cp.no_overlap(sequence, *setups)]
        self._on_a_machine.add(machine.sequence)
        if machine.startup is not None:
            edge = len(machine.startup)
            for interval, kind in types.items():
                is_first = cp.type_of_prev(sequence, self._made[interval], edge, edge + 1) == edge
                found.append(cp.if_then(is_first, cp.start_of(self._made[interval]) >= machine.startup[kind]))
        return found

    def _state_use(self, use: sm.StateUse) -> Any:
        subject, (low, high) = (self._made[use.function], self._during(use.during)), use.values
        if not use.holds:
            return cp.always_no_state(*subject) if high == NO_STATE else cp.always_in(*subject, low, high)
        aligned = use.align_start, use.align_end
        return cp.always_constant(*subject, *aligned) if use.constant else cp.always_equal(*subject, low, *aligned)

    def _level_bound(self, bound: sm.LevelBound) -> list[Any]:
        level = self._level(bound.level)
        if bound.during is not None:
            return [cp.always_in(level, self._during(bound.during), bound.low, bound.high)]
        limit = bound.low if bound.high is None else bound.high
        if isinstance(limit, sm.StepFunction):
            return [
                cp.always_in(level, (start, end), *((value, HIGHEST_LEVEL) if bound.high is None else (0, value)))
                for start, end, value in limit.pieces(INTERVAL_MIN, INTERVAL_MAX)
            ]
        compare = cp.greater_or_equal if bound.high is None else cp.less_or_equal
        if isinstance(limit, int):  # CP Optimizer refuses a negative minimum, which says no more than 0 does
            return [compare(level, max(limit, 0) if bound.high is None else limit)]
        return [compare(level, self._expression(limit))]

    def _level(self, level: sm.Level) -> Any:
        if level not in self._made:
            total = None
            for sign, part in level.parts():
                made = self._part(part)
                total = (made if sign > 0 else -made) if total is None else total + made if sign > 0 else total - made
            self._made[level] = total
        return self._made[level]

    def _part(self, part: sm.Part) -> Any:
        if part not in self._made:
            height = part.height if isinstance(part.height, int) else (part.height.min, part.height.max)
            match part:
                case sm.Pulse():
                    self._made[part] = cp.pulse(self._made[part.interval], height)
                case sm.Step():
                    self._made[part] = getattr(cp, f"step_at_{part.point}")(self._made[part.interval], height)
                case sm.FixedPart(end=sm.FOREVER):
                    self._made[part] = cp.step_at(part.start, height)
                case sm.FixedPart():
                    self._made[part] = cp.pulse((part.start, part.end), height)
        return self._made[part]

    def _expression(self, node: sm.Expression) -> Any:
        if node not in self._made:
            self._made[node] = self._new_expression(node)
        return self._made[node]

    def _new_expression(self, node: sm.Expression) -> Any:
        made = self._made
        match node:
            case sm.Constant():
                return node.value
            case sm.Measure():
                return getattr(cp, f"{node.part}_of")(made[node.interval], node.absent_value)
            case sm.Presence():
                return cp.presence_of(made[node.interval])
            case sm.Neighbour():
                beside = cp.type_of_next if node.forward else cp.type_of_prev
                return beside(made[node.sequence], made[node.interval], node.edge_value, node.absent_value)
            case HeightAt():
                height_at = getattr(cp, f"height_at_{node.point}")
                return height_at(made[node.interval], self._level(node.level), node.absent_value)
            case Element():
                return cp.element([self._expression(value) for value in node.values], self._expression(node.index))
        operands = [self._expression(operand) for operand in node.operands]
        match node:
            case sm.Sum():
                return cp.sum(
                    [cp.times(factor, operand) for (factor, _), operand in zip(node.terms, operands, strict=True)]
                )
            case sm.Absolute():
                return cp.abs(operands[0])
            case sm.Extremum():
                return (cp.max if node.sign > 0 else cp.min)(operands)
            case sm.Comparison():
                return RELATIONS[node.relation](*operands)
            case sm.Connective():
                return (cp.logical_and if node.symbol == "&" else cp.logical_or)(operands)
            case sm.Not():
                return cp.logical_not(operands[0])
        raise NotImplementedError(f"there is no translation of {node!r}")
