"""Resources that do one thing at a time."""

from collections.abc import Iterable, Sequence
from itertools import chain, combinations, pairwise
from typing import Any, SupportsIndex

from attrs import evolve, frozen

from schedra.errors import ModelError
from schedra.language.constraint import Constraint, Description, Excerpt, Lowering, Room
from schedra.language.constraints.sequences import SequenceVar, new_sequence
from schedra.language.data.matrices import Matrix, Rows, transition_matrix, with_detours
from schedra.language.forms import Record, record, saved_form
from schedra.language.intervals import IntervalVar, distinct_intervals
from schedra.language.solution import Solution
from schedra.language.values import brief, is_sequence, whole

MOST_TYPES_FOR_DETOURS = 200


@frozen(eq=False, repr=False)
class NoOverlap(Constraint):
    """Of any two present intervals, one ends before the other starts. Those of length 0 count too.

    A preemptive interval holds the machine only in its parts, which one of length 0 may interrupt.
    """

    intervals: tuple[IntervalVar, ...]
    name: str | None = None

    def scope(self) -> Iterable[IntervalVar]:
        return self.intervals

    def violation(self, solution: Solution) -> str | None:
        whole = sorted(
            (at, interval.name)
            for interval in self.intervals
            if not interval.preemptive and (at := solution.placed(interval))
        )
        parts = [
            (part, interval.name)
            for interval in self.intervals
            if interval.preemptive
            for part in solution[interval].parts
        ]
        working = sorted(stretch for stretch in (*whole, *parts) if stretch[0][0] < stretch[0][1]) if parts else []
        for (earlier, earlier_name), (later, later_name) in chain(pairwise(whole), pairwise(working)):
            if earlier[1] > later[0]:
                return (
                    f"{earlier_name} [{earlier[0]}, {earlier[1]}) and {later_name} [{later[0]}, {later[1]}) "
                    f"overlap on {self.name or 'a no_overlap'}"
                )
        return None

    def lower_into(self, lowering: Lowering) -> bool:
        if lowering.has_rule(self):
            return False
        for a, b in combinations(self.intervals, 2):
            lowering.order(a, b)
        return True

    def describe_to(self, description: Description) -> None:
        description.machine(self)

    def restricted_to(self, excerpt: Excerpt) -> Sequence[Constraint]:
        kept = tuple(self.intervals[k] for k in excerpt.near(self.intervals))
        return (self if len(kept) == len(self.intervals) else NoOverlap(kept, self.name),)

    def room(self) -> Room:
        return Room()

    def __repr__(self) -> str:
        return f"no_overlap({list(self.intervals)}{f', name={self.name!r}' if self.name else ''})"


@frozen(eq=False, repr=False, kw_only=True)
class SequencedNoOverlap(NoOverlap):
    """The intervals run in the order of `sequence`, with setup times between their types."""

    sequence: SequenceVar
    transitions: Matrix | None
    direct: bool
    """Whether the transitions hold between neighbours only, not between all ordered pairs."""
    startup: tuple[int, ...] | None
    """By type, the earliest start of whichever interval comes first."""
    listed: bool = False
    """Whether it was made of a list of intervals, so that nothing else knows its sequence."""

    @property
    def has_setups(self) -> bool:
        return self.transitions is not None or self.startup is not None

    def violation(self, solution: Solution) -> str | None:
        if overlap := NoOverlap.violation(self, solution):
            return overlap
        machine, type_of = self.name or self.sequence.name, self.sequence.type_of
        earlier: dict[int, tuple[IntervalVar, int]] = {}  # by type, the latest interval that counts, and its end
        for interval in solution[self.sequence]:
            (start, end), kind = solution.placed(interval) or (0, 0), type_of[interval]
            if not earlier and self.startup is not None and start < self.startup[kind]:
                return f"{interval.name} is first on {machine} at {start}, before its startup of {self.startup[kind]}"
            for source, (other, free) in earlier.items():
                if self.transitions and start - free < (setup := self.transitions[source][kind]):
                    return f"{interval.name} starts {start - free} after {other.name} on {machine}, not the {setup} due"
            if self.direct:
                earlier.clear()
            earlier[kind] = interval, end
        return None

    def describe_to(self, description: Description) -> None:
        description.machine(self)

    def restricted_to(self, excerpt: Excerpt) -> Sequence[Constraint]:
        """Without a schedule, any of the others might come first, or stand between two neighbours."""
        setups, types, is_blind = self.transitions, self.sequence.types, excerpt.schedule is None
        margin = 0 if is_blind or not setups else max(map(max, setups))
        near = excerpt.near(self.intervals, margin)
        kept = tuple(self.intervals[k] for k in near)
        if len(kept) == len(self.intervals):
            return (self,)
        if is_blind and (not setups or not kept or (self.direct and len(setups) > MOST_TYPES_FOR_DETOURS)):
            return (NoOverlap(kept, self.name),)
        if is_blind and setups and self.direct:
            setups = with_detours(setups, {types[k] for k in set(range(len(types))).difference(near)})
        sequence = evolve(self.sequence, intervals=kept, types=tuple(types[k] for k in near))
        startup = None if is_blind or excerpt.past(self.intervals, margin) else self.startup
        return (evolve(self, intervals=kept, sequence=sequence, transitions=setups, startup=startup),)

    def room(self) -> Room:
        """Only the transition that leads to an interval must not be cut."""
        leading = [max(column) for column in zip(*self.transitions or (), strict=True)]
        units = sum(leading[kind] for kind in self.sequence.types) if leading else 0
        return Room(max(self.startup or (), default=0), units)

    def __repr__(self) -> str:
        arguments = [str(list(self.intervals)) if self.listed else self.sequence.name]
        arguments += [str([list(row) for row in self.transitions])] if self.transitions else []
        arguments += ["direct=True"] * self.direct
        arguments += [] if self.startup is None else [f"startup={list(self.startup)}"]
        return f"no_overlap({', '.join(arguments)}{f', name={self.name!r}' if self.name else ''})"


def no_overlap(
    sequence_or_intervals: SequenceVar | Iterable[IntervalVar],
    transitions: Iterable[Iterable[SupportsIndex]] | None = None,
    direct: bool = False,
    startup: Iterable[SupportsIndex] | None = None,
    *,
    name: str | None = None,
) -> Constraint:
    """The present intervals run one after another. `name` labels the machine in charts and messages.

    One of type `w` starts at least `transitions[v][w]` after the end of any earlier one of type `v`, or if `direct`,
    of the one right before it. Whichever comes first starts at `startup[w]` or later. In a plain list of intervals,
    a type is the position.
    """
    name, listed = None if name is None else str(name), not isinstance(sequence_or_intervals, SequenceVar)
    if isinstance(sequence_or_intervals, SequenceVar):
        sequence = sequence_or_intervals
    else:
        intervals = distinct_intervals(sequence_or_intervals, "no_overlap")
        if transitions is None and startup is None:
            return NoOverlap(intervals, name)
        sequence = new_sequence(name or "a no_overlap", intervals, None, intervals[0].owner if intervals else None)
    label = name or sequence.name
    matrix = None if transitions is None else transition_matrix(transitions, label)
    times = None if startup is None else _startups(startup, label)
    for what, table in (("transitions", matrix), ("startup times", times)):
        for interval, kind in sequence.type_of.items():
            if table is not None and kind >= len(table):
                known = f"the {what} of {label} cover only {len(table)} type{'s' * (len(table) != 1)}, from 0"
                raise ModelError(f"the type of {interval.name} is {kind}, but {known}")
    return SequencedNoOverlap(
        sequence.intervals,
        name,
        sequence=sequence,
        transitions=matrix,
        direct=bool(direct),
        startup=times,
        listed=listed,
    )


def _startups(given: Any, label: str) -> tuple[int, ...]:
    if not is_sequence(given):
        raise ModelError(f"the startup of {label} must be a list of times, one for each type, not {brief(given)}")
    return tuple(whole(time, f"startup [{kind}] of {label}", 0) for kind, time in enumerate(given))


def _saved(machine: NoOverlap) -> Record:
    if not isinstance(machine, SequencedNoOverlap):
        return record("no_overlap", {"intervals": machine.intervals}, name=machine.name)
    return record(
        "no_overlap" if machine.listed else "sequence_no_overlap",
        {"intervals": machine.intervals} if machine.listed else {"sequence": machine.sequence},
        transitions=machine.transitions and Rows(machine.transitions),
        direct=machine.direct,
        startup=machine.startup,
        name=machine.name,
    )


def _loaded(node: Any, subject: Any) -> Constraint:
    startup, name = node.integers("startup"), node.plain("name", str, None)
    return no_overlap(subject, node.transitions(), node.flag("direct"), startup, name=name)


saved_form(
    *(NoOverlap, SequencedNoOverlap),
    save=_saved,
    load={
        "no_overlap": lambda node: _loaded(node, node.nodes("intervals", IntervalVar)),
        "sequence_no_overlap": lambda node: _loaded(node, node.sequence()),
    },
)
