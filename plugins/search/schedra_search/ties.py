"""The order of a proposed schedule, where its times do not tell it."""

from collections.abc import Iterable, Iterator, Mapping

from schedra.model import IntervalVar, Sequencing
from schedra.plugin import Ints, Problem, at_least, at_most


def rank_literals(
    problem: Problem, sequencings: Iterable[Sequencing], number: Mapping[IntervalVar, int], turn: Ints
) -> Iterator[int]:
    """Rank the intervals that may have length 0 by `turn[number[interval]]`. An absent one's rank says nothing."""
    for sequencing in sequencings:
        ranked = sorted(
            (interval for interval in sequencing.ranks if interval in number),
            key=lambda interval: turn[number[interval]],
        )
        for place, interval in enumerate(ranked):
            rank = problem.integer(sequencing.ranks[interval])
            yield from (at_least(rank, place), at_most(rank, place))
