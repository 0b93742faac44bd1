"""Writes a model as a `.cpo` file."""

from schedra import LIMIT, Constraint, IntervalVar, Model, ModelError, SequenceVar, StepFunction
from schedra import model as sm
from schedra_cpo.names import Definitions, array, call, time

HEADER = ["// Written by Schedra", "internals {", "   version(12.9.0.0);", "}"]


def text_of(model: Model) -> str:
    writing = _Writing(model)
    statements = [text for constraint in model.constraints for text in writing.statements(constraint)]
    if model.objective:
        aim = "maximize" if model.objective.maximize else "minimize"
        goals = [writing.names.expression(goal.written) for goal in model.objectives]
        statements.append(call(aim, goals[0]) if len(goals) == 1 else call(f"{aim}StaticLex", array(goals)))
    return "\n".join([*HEADER, "", *writing.names.lines, "", *(f"{text};" for text in statements), ""])


class _Writing:
    def __init__(self, model: Model) -> None:
        self.names = Definitions(model)
        self._on_a_machine: set[SequenceVar] = set()

    def statements(self, constraint: Constraint) -> list[str]:
        names = self.names
        match constraint:
            case sm.Condition():
                return [names.expression(constraint)]
            case sm.Precedence() | sm.VariablePrecedence():
                word = f"{constraint.first_point}{'At' if constraint.exact else 'Before'}"
                pair, delay = (names[constraint.first], names[constraint.second]), constraint.delay
                delays = [delay] * (delay != 0) if isinstance(delay, int) else [names.expression(delay)]
                return [call(word + constraint.second_point.title(), *pair, *delays)]
            case sm.NoOverlap(intervals=()):
                return []
            case sm.SequencedNoOverlap():
                return self._machine(constraint)
            case sm.NoOverlap():
                return [call("noOverlap", names.intervals(constraint.intervals))]
            case sm.Relation():
                members = [names[interval] for interval in constraint.intervals]
                return [call(constraint.kind, names.sequence(constraint.sequence), *members)]
            case sm.CommonOrder():
                word = "sameSequence" if constraint.is_total else "sameCommonSubsequence"
                arguments = *map(names.sequence, constraint.sequences), *map(names.intervals, constraint.sides)
                return [call(word, *arguments)] if constraint.sides[0] else []
            case sm.Alternative() | sm.Span() | sm.Synchronize():
                if constraint.members:
                    return [call(constraint.word, names[constraint.head], names.intervals(constraint.members))]
                return [] if isinstance(constraint, sm.Synchronize) else [f"!presenceOf({names[constraint.head]})"]
            case sm.CountedAlternative(together=sm.Synchronize(head=head, members=members)):
                count = names.expression(constraint.cardinality)
                return [
                    call("alternative", names[head], names.intervals(members), count)
                    if members
                    else f"!presenceOf({names[head]})"
                ]
            case sm.LevelBound():
                return self._level_bound(constraint)
            case sm.Forbid():
                word = f"forbid{constraint.word.removeprefix('forbid_').title()}"
                return [call(word, names[constraint.interval], names.steps(constraint.function))]
            case sm.StateUse():
                return [self._state_use(constraint)]
        raise ModelError(f"CP Optimizer's format cannot express the {type(constraint).__name__} {constraint!r:.160}")

    def _during(self, during: IntervalVar | tuple[int, int]) -> str:
        return self.names[during] if isinstance(during, IntervalVar) else ", ".join(map(time, during))

    def _machine(self, machine: sm.SequencedNoOverlap) -> list[str]:
        """CP Optimizer has no startups. An interval is first if the type before it is one that no interval has."""
        names, sequence = self.names, self.names.sequence(machine.sequence)
        setups = () if machine.transitions is None else (names.matrix(machine.transitions), int(machine.direct))
        if machine.sequence in self._on_a_machine:  # of two noOverlaps on one sequence, it can break the second
            twin = names.sequence(machine.sequence, twin=True)
            found = [call("noOverlap", twin, *setups), call("sameSequence", sequence, twin)]
        else:
            found = [call("noOverlap", sequence, *setups)]
        self._on_a_machine.add(machine.sequence)
        if machine.startup is not None:
            edge = len(machine.startup)
            for interval, kind in machine.sequence.type_of.items():
                previous = call("typeOfPrev", sequence, names[interval], edge, edge + 1)
                found.append(f"({previous} == {edge}) => (startOf({names[interval]}) >= {machine.startup[kind]})")
        return found

    def _state_use(self, use: sm.StateUse) -> str:
        subject, (low, high) = (self.names[use.function], self._during(use.during)), use.values
        if not use.holds:
            return call("alwaysNoState", *subject) if high < 0 else call("alwaysIn", *subject, low, _most(high))
        aligned = int(use.align_start), int(use.align_end)
        return (
            call("alwaysConstant", *subject, *aligned) if use.constant else call("alwaysEqual", *subject, low, *aligned)
        )

    def _level_bound(self, bound: sm.LevelBound) -> list[str]:
        level = self.names.level(bound.level)
        if bound.during is not None:
            assert isinstance(bound.low, int) and isinstance(bound.high, int)
            return self._always_in(level, bound.during, bound.low, bound.high)
        is_minimum = bound.high is None
        limit = bound.low if bound.high is None else bound.high
        if isinstance(limit, StepFunction):
            return [
                text
                for start, end, value in limit.pieces(-LIMIT, LIMIT)
                for text in self._always_in(level, (start, end), *((value, LIMIT) if is_minimum else (0, value)))
            ]
        if isinstance(limit, int):
            return [f"{level} >= {max(limit, 0)}" if is_minimum else f"{level} <= {limit}" if limit >= 0 else "false()"]
        return [f"{level} {'>=' if is_minimum else '<='} {self.names.expression(limit)}"]

    def _always_in(self, level: str, during: IntervalVar | tuple[int, int], low: int, high: int) -> list[str]:
        """CP Optimizer takes no limits below 0. No level is there, so such a maximum leaves no time to apply to."""
        if high >= 0:
            return [call("alwaysIn", level, self._during(during), max(low, 0), _most(high))]
        if isinstance(during, IntervalVar):
            return [f"{level} >= 0", f"lengthOf({self.names[during]}) == 0"]
        return ["false()" if during[0] < during[1] else f"{level} >= 0"]


def _most(value: int) -> str:
    return "intervalmax" if value >= LIMIT else str(value)
