"""Expressions of intervals that are made of simpler ones."""

from collections.abc import Callable, Iterable
from typing import Any, SupportsIndex

from schedra.language.cases import conditional, element
from schedra.language.constraints.sequences import Neighbour, SequenceVar
from schedra.language.expressions import Connective, Expression, Numeric, Operand
from schedra.language.functions import end_of, length_of, max_of, min_of, presence_of, size_of, start_of
from schedra.language.intervals import IntervalVar, interval_or_window, one_interval
from schedra.language.numbers.piecewise import SegmentedFunction
from schedra.language.values import LIMIT, instance, whole

Measuring = Callable[[IntervalVar], Expression]


def _if_present(intervals: Iterable[IntervalVar], value: Expression, absent_value: Numeric) -> Expression:
    presences = tuple(presence_of(interval) for interval in intervals if interval.optional)
    return conditional(Connective("&", presences), value, absent_value) if presences else value


def overlap_length(a: IntervalVar, b: IntervalVar | tuple[int, int], absent_value: SupportsIndex = 0) -> Expression:
    """The time that `a` shares with another interval or with a `(from, to)`, or `absent_value` if one is absent."""
    intervals, other = [one_interval(a, "overlap_length")], interval_or_window(b, "overlap_length")
    starts, ends = list[Operand](), list[Operand]()
    if isinstance(other, IntervalVar):
        intervals.append(other)
    else:
        starts, ends = [other[0]] * (other[0] > -LIMIT), [other[1]] * (other[1] < LIMIT)
    length = max_of(min_of(map(end_of, intervals), ends) - max_of(map(start_of, intervals), starts), 0)
    absent = whole(absent_value, "the absent value of overlap_length")
    return _if_present(intervals, length, absent) if absent else length  # an absent interval counts as [0, 0)


def _evaluated(measure: Measuring, a: IntervalVar, f: Any, absent_value: Numeric) -> Expression:
    what = measure.__name__.replace("_of", "_eval")
    function = instance(f, SegmentedFunction, what, "a SegmentedFunction")
    value = function(measure(one_interval(a, what)))
    is_the_same = not isinstance(absent_value, Expression) and function(0) == absent_value
    return value if is_the_same else _if_present([a], value, absent_value)


def start_eval(a: IntervalVar, f: SegmentedFunction, absent_value: Numeric = 0) -> Expression:
    """`f` at the start of `a`, or `absent_value` if it is absent."""
    return _evaluated(start_of, a, f, absent_value)


def end_eval(a: IntervalVar, f: SegmentedFunction, absent_value: Numeric = 0) -> Expression:
    """`f` at the end of `a`, or `absent_value` if it is absent."""
    return _evaluated(end_of, a, f, absent_value)


def length_eval(a: IntervalVar, f: SegmentedFunction, absent_value: Numeric = 0) -> Expression:
    """`f` at the length of `a`, or `absent_value` if it is absent."""
    return _evaluated(length_of, a, f, absent_value)


def size_eval(a: IntervalVar, f: SegmentedFunction, absent_value: Numeric = 0) -> Expression:
    """`f` at the size of `a`, or `absent_value` if it is absent."""
    return _evaluated(size_of, a, f, absent_value)


def _beside(measure: Measuring, forward: bool, seq: Any, a: Any, edge: Numeric, absent: Numeric) -> Expression:
    what = f"{measure.__name__}_{'next' if forward else 'prev'}"
    sequence = instance(seq, SequenceVar, what, "a sequence variable")
    count = len(sequence.intervals)
    by_position = sequence.types != tuple(range(count))
    position = Neighbour(sequence, sequence.member(a, what), forward, count, count + 1, by_position=by_position)
    return element([*map(measure, sequence.intervals), edge, absent], position)


def start_of_next(seq: SequenceVar, a: IntervalVar, last_value: Numeric = 0, absent_value: Numeric = 0) -> Expression:
    """The start of the interval right after `a`, with `last_value` and `absent_value` as in `type_of_next`."""
    return _beside(start_of, True, seq, a, last_value, absent_value)


def end_of_next(seq: SequenceVar, a: IntervalVar, last_value: Numeric = 0, absent_value: Numeric = 0) -> Expression:
    """The end of the interval right after `a`, with `last_value` and `absent_value` as in `type_of_next`."""
    return _beside(end_of, True, seq, a, last_value, absent_value)


def length_of_next(seq: SequenceVar, a: IntervalVar, last_value: Numeric = 0, absent_value: Numeric = 0) -> Expression:
    """The length of the interval right after `a`, with `last_value` and `absent_value` as in `type_of_next`."""
    return _beside(length_of, True, seq, a, last_value, absent_value)


def size_of_next(seq: SequenceVar, a: IntervalVar, last_value: Numeric = 0, absent_value: Numeric = 0) -> Expression:
    """The size of the interval right after `a`, with `last_value` and `absent_value` as in `type_of_next`."""
    return _beside(size_of, True, seq, a, last_value, absent_value)


def start_of_prev(seq: SequenceVar, a: IntervalVar, first_value: Numeric = 0, absent_value: Numeric = 0) -> Expression:
    """The start of the interval right before `a`, with `first_value` and `absent_value` as in `type_of_prev`."""
    return _beside(start_of, False, seq, a, first_value, absent_value)


def end_of_prev(seq: SequenceVar, a: IntervalVar, first_value: Numeric = 0, absent_value: Numeric = 0) -> Expression:
    """The end of the interval right before `a`, with `first_value` and `absent_value` as in `type_of_prev`."""
    return _beside(end_of, False, seq, a, first_value, absent_value)


def length_of_prev(seq: SequenceVar, a: IntervalVar, first_value: Numeric = 0, absent_value: Numeric = 0) -> Expression:
    """The length of the interval right before `a`, with `first_value` and `absent_value` as in `type_of_prev`."""
    return _beside(length_of, False, seq, a, first_value, absent_value)


def size_of_prev(seq: SequenceVar, a: IntervalVar, first_value: Numeric = 0, absent_value: Numeric = 0) -> Expression:
    """The size of the interval right before `a`, with `first_value` and `absent_value` as in `type_of_prev`."""
    return _beside(size_of, False, seq, a, first_value, absent_value)
