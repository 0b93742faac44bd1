"""A time by which some best schedule has ended. CP-SAT needs one, and is faster the earlier it is."""

from enum import Flag, auto

from schedra.model import (
    LIMIT,
    Alternative,
    Comparison,
    Condition,
    Connective,
    Expression,
    Extremum,
    IntervalVar,
    LevelBound,
    Measure,
    Model,
    Not,
    Precedence,
    SequencedNoOverlap,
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
    """The last fixed time plus all lengths, delays and setups, unless the model can gain from waiting.

    Past that time, a unit can be cut out of a schedule, with everything later moving up, unless it lies in an interval
    that may not shrink, in a delay or in a setup. That keeps precedences, groups, sequences and levels.
    """
    gains = _gains(model)
    trends: dict[Expression, Trend] = {}
    for node in bottom_up(gains):
        trends[node] = _trend(node, [trends[operand] for operand in node.operands])
    if any(trends[root] & gain for root, gain in gains.items()):
        return LIMIT
    measured = {one.interval for one in trends if isinstance(one, Measure) and one.part in ("length", "size")}
    fixed = [time for interval in model.intervals for time in (interval.start[0], interval.end[0])]
    rooms = [one.room() for one in model.constraints if isinstance(one, LevelBound | SequencedNoOverlap)]
    fixed += [LIMIT if room is None else room.after for room in rooms]
    setups = sum(one.room().units for one in model.constraints if isinstance(one, SequencedNoOverlap))
    return min(LIMIT, max(fixed, default=0) + _units_to_keep(model, measured) + setups)


def _units_to_keep(model: Model, measured: set[IntervalVar]) -> int:
    """An interval may shrink to its least length unless that is `measured`. An alternative takes one place."""
    kept = {one: max(0, one.windows()[2][one in measured]) for one in model.intervals}
    delays: dict[tuple[IntervalVar, str], int] = {}
    for one in model.constraints:
        if isinstance(one, Precedence) and (one.delay >= 0 or one.exact):
            point = (one.first, one.first_point) if one.delay >= 0 else (one.second, one.second_point)
            delays[point] = max(delays.get(point, 0), abs(one.delay))
    for interval in model.intervals:  # a delay from the start runs beside the interval itself
        kept[interval] = max(kept[interval], delays.pop((interval, "start"), 0))
    groups = [(one.head, *one.members) for one in model.constraints if isinstance(one, Alternative)]
    grouped = {interval for group in groups for interval in group}
    groups += [(interval,) for interval in model.intervals if interval not in grouped]
    return sum(max(kept[interval] for interval in group) for group in groups) + sum(delays.values())


def _gains(model: Model) -> dict[Expression, Trend]:
    """The changes of each outermost expression that could make a schedule better, or valid."""
    gains: dict[Expression, Trend] = {one: Trend.RISES for one in model.requirements() if isinstance(one, Condition)}
    for level in model.constraints:
        if isinstance(level, LevelBound):
            gains |= {one: Trend.RISES | Trend.FALLS for one in level.scope() if isinstance(one, Expression)}
    if objective := model.objective:
        gain = Trend.RISES if objective.maximize else Trend.FALLS
        gains[objective.expression] = gains.get(objective.expression, Trend.STEADY) | gain
    return gains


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
