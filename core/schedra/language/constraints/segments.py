"""The segments of a state function in a schedule. This is the definition of the state constraints.

Two claims must share a segment if they overlap, or have one state and too little time between them for its transition
to itself. Sharing more, or making a segment longer than its claims, never helps. So there is one candidate to judge.
"""

from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from attrs import define

from schedra.errors import ModelError
from schedra.language.data.matrices import Matrix


class Segment(NamedTuple):
    """A state function has the state `value` on `[start, end)`."""

    start: int
    end: int
    value: int


class Claim(NamedTuple):
    """A constraint, the `source`, with its place in a schedule."""

    start: int
    end: int
    low: int
    high: int
    holds: bool
    align_start: bool
    align_end: bool
    source: object

    def __str__(self) -> str:
        return f"{self.source!r} on [{self.start}, {self.end})"


class StateError(ModelError):
    """No segments meet the claims."""


@define
class _Run:
    """A segment in the making, with the claims that set its ends and the range of its state."""

    first: Claim
    last: Claim
    floor: Claim
    ceiling: Claim

    def restrict(self, claim: Claim) -> None:
        for other in (self.floor, self.ceiling):
            if claim.high < other.low or other.high < claim.low:
                span = f"[{self.first.start}, {self.last.end})"
                raise StateError(f"{other} and {claim} allow no common state in the segment {span}")
        if claim.low > self.floor.low:
            self.floor = claim
        if claim.high < self.ceiling.high:
            self.ceiling = claim


def segments_of(claims: Iterable[Claim], transitions: Matrix | None, longest_transition: int) -> list[Segment]:
    """Raises `StateError` if there are none. With `transitions`, each claim that holds must name a single state."""
    ordered = sorted(claims, key=lambda claim: claim.start)
    runs = _runs([claim for claim in ordered if claim.holds], transitions)
    _restrict(runs, [claim for claim in ordered if not claim.holds])
    if transitions:
        _check_transitions(runs, transitions, longest_transition)
    return [Segment(run.first.start, run.last.end, run.floor.low) for run in runs]


def _runs(holders: Sequence[Claim], transitions: Matrix | None) -> list[_Run]:
    runs: list[_Run] = []
    placed = []
    for claim in holders:
        pause = transitions[claim.low][claim.low] if transitions and runs and runs[-1].floor.low == claim.low else 0
        if not runs or runs[-1].last.end + pause <= claim.start:
            runs.append(_Run(claim, claim, claim, claim))
        run = runs[-1]
        if claim.end > run.last.end:
            run.last = claim
        run.restrict(claim)
        placed.append((claim, run))
    for claim, run in placed:
        if claim.align_start and run.first.start < claim.start:
            raise StateError(f"{claim} shares its segment with {run.first}, which starts earlier")
        if claim.align_end and run.last.end > claim.end:
            raise StateError(f"{claim} shares its segment with {run.last}, which ends later")
    return runs


def _restrict(runs: Sequence[_Run], limits: Sequence[Claim]) -> None:
    """Of the limits that overlap a run, those with the highest minimum and the lowest maximum speak for all."""
    floors: list[tuple[int, int]] = []
    ceilings: list[tuple[int, int]] = []
    begun = 0
    for run in runs:
        while begun < len(limits) and limits[begun].start < run.last.end:
            heappush(floors, (-limits[begun].low, begun))
            heappush(ceilings, (limits[begun].high, begun))
            begun += 1
        for heap in (floors, ceilings):
            while heap and limits[heap[0][1]].end <= run.first.start:
                heappop(heap)
            if heap:
                run.restrict(limits[heap[0][1]])


def _check_transitions(runs: Sequence[_Run], transitions: Matrix, longest: int) -> None:
    """They hold between all ordered pairs, so each run is held against the latest one of every state."""
    latest: dict[int, Claim] = {}  # in order of time
    for run in runs:
        state = run.floor.low
        for earlier_state, earlier in reversed(latest.items()):
            gap, needed = run.first.start - earlier.end, transitions[earlier_state][state]
            if gap >= longest:
                break
            if gap < needed:
                change = f"the transition from state {earlier_state} to {state} takes {needed}"
                raise StateError(f"{earlier} and {run.first} are {gap} apart, but {change}")
        latest.pop(state, None)
        latest[state] = run.last
