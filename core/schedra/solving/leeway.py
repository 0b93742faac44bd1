"""How far the window of an interval that can shrink may also grow, in a given schedule, at no cost."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from schedra.model import (
    LIMIT,
    Condition,
    Expression,
    Extremum,
    IntervalValue,
    IntervalVar,
    Measure,
    Model,
    Precedence,
    bottom_up,
)

Values = Mapping[IntervalVar, IntervalValue]


class Leeway:
    """A `chain` is such an interval and the heads above it. Either all starts may move, or all ends, but not both."""

    def __init__(self, model: Model, values: Values) -> None:
        self._values = values
        self._incoming, self._outgoing = (defaultdict[IntervalVar, list[Precedence]](list) for _ in range(2))
        for constraint in model.constraints:
            if isinstance(constraint, Precedence):
                self._outgoing[constraint.first].append(constraint)
                self._incoming[constraint.second].append(constraint)
        roots: list[Expression] = [one for one in model.requirements() if isinstance(one, Condition)]
        last = _makespan_of(model)
        roots += [model.objective.expression] if model.objective and not last else []
        self._measured = {(node.interval, node.part) for node in bottom_up(roots) if isinstance(node, Measure)}
        self._deadlines = dict.fromkeys(
            last, max((end for one in last if (end := values[one].end) is not None), default=0)
        )

    def earliest_start(self, chain: Sequence[IntervalVar]) -> int:
        if self._is_held(chain, "start"):
            return self._time(chain[0], "start")
        precedences = (each for one in chain for each in self._incoming[one] if self._values[each.first].present)
        times = [self._time(each.first, each.first_point) + each.delay for each in precedences]
        return max(*(one.start[0] for one in chain), *times, -LIMIT)

    def latest_end(self, chain: Sequence[IntervalVar]) -> int:
        if self._is_held(chain, "end"):
            return self._time(chain[0], "end")
        precedences = (each for one in chain for each in self._outgoing[one] if self._values[each.second].present)
        times = [self._time(each.second, each.second_point) - each.delay for each in precedences]
        return min(*(min(one.end[1], self._deadlines.get(one, LIMIT)) for one in chain), *times, LIMIT)

    def _is_held(self, chain: Sequence[IntervalVar], point: str) -> bool:
        return any((one, point) in self._measured or (not one.preemptive and one.size[1] < LIMIT) for one in chain)

    def _time(self, interval: IntervalVar, point: str) -> int:
        time: int = getattr(self._values[interval], point)
        return time


def _makespan_of(model: Model) -> list[IntervalVar]:
    """The intervals whose latest end is minimised, if that is the objective."""
    if model.objective is None or model.objective.maximize:
        return []
    goal = model.objective.expression
    candidates = goal.candidates if isinstance(goal, Extremum) and goal.sign > 0 else (goal,)
    ends = [one.interval for one in candidates if isinstance(one, Measure) and one.part == "end"]
    return ends if len(ends) == len(candidates) else []
