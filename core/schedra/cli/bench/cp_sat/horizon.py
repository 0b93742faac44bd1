"""A time by which some best schedule has ended. CP-SAT needs one, and is faster the earlier it is."""

from enum import Flag, auto

from schedra.model import (
    LIMIT,
    Comparison,
    Condition,
    Connective,
    Expression,
    Extremum,
    IntervalVar,
    Measure,
    Model,
    Not,
    Precedence,
    Sum,
    bottom_up,
)


class Trend(Flag):
    """What an expression may do when intervals move to later times."""

    STEADY = 0
    RISES = auto()
    FALLS = auto()

    def mirrored(self) -> "Trend":
        return {Trend.RISES: Trend.FALLS, Trend.FALLS: Trend.RISES}.get(self, self)


def horizon(model: Model) -> int:
    """The latest release plus all lengths and delays, unless the model can gain from waiting.

    Moving every interval as early as the schedule's own order allows keeps precedences, machines and capacities,
    and then nothing ends after the longest chain.
    """
    if _may_gain_from_waiting(model):
        return LIMIT
    delays: dict[tuple[IntervalVar, str], int] = {}
    for one in model.constraints:
        if isinstance(one, Precedence):
            point = (one.first, one.first_point) if one.delay >= 0 else (one.second, one.second_point)
            if one.delay >= 0 or one.exact:
                delays[point] = max(delays.get(point, 0), abs(one.delay))
    windows = [interval.windows() for interval in model.intervals]
    release = max((start[0] for start, _, _ in windows), default=0)
    release = max([release, *(interval.end[0] for interval in model.intervals)])
    return min(LIMIT, release + sum(max(0, length[1]) for _, _, length in windows) + sum(delays.values()))


def _may_gain_from_waiting(model: Model) -> bool:
    gains: dict[Expression, Trend] = {one: Trend.RISES for one in model.constraints if isinstance(one, Condition)}
    if objective := model.objective:
        gain = Trend.RISES if objective.maximize else Trend.FALLS
        gains[objective.expression] = gains.get(objective.expression, Trend.STEADY) | gain
    trends: dict[Expression, Trend] = {}
    for node in bottom_up(gains):
        trends[node] = _trend(node, [trends[operand] for operand in node.operands])
    return any(trends[root] & gain for root, gain in gains.items())


def _trend(node: Expression, operands: list[Trend]) -> Trend:
    match node:
        case Measure(part="start" | "end"):
            return Trend.RISES
        case Sum():
            pairs = zip(node.terms, operands, strict=True)
            operands = [trend.mirrored() if factor < 0 else trend for (factor, _), trend in pairs]
        case Comparison(relation="<=" | "<"):
            operands = [operands[0].mirrored(), operands[1]]
        case Comparison(relation=">=" | ">"):
            operands = [operands[0], operands[1].mirrored()]
        case Not():
            operands = [operands[0].mirrored()]
        case Extremum() | Connective():
            pass
        case _:
            operands = [*operands, *(trend.mirrored() for trend in operands)]
    combined = Trend.STEADY
    for trend in operands:
        combined |= trend
    return combined
