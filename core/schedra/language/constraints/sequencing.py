"""All that a model says of one sequence, as one constraint."""

from collections.abc import Iterable, Sequence

from attrs import frozen

from schedra.language.constraint import Constraint, Excerpt, Lowering, Room
from schedra.language.constraints.common_orders import CommonOrder
from schedra.language.constraints.machines import NoOverlap, SequencedNoOverlap
from schedra.language.constraints.sequences import Rank, Relation, SequenceVar
from schedra.language.expressions import Expression
from schedra.language.intervals import IntervalVar
from schedra.language.solution import Solution


@frozen(eq=False, repr=False)
class Sequencing(Constraint):
    """One order of `sequence` meets its `machines` and `relations`. It stands for them in `Model.requirements`."""

    sequence: SequenceVar
    machines: tuple[SequencedNoOverlap, ...]
    """Without one, the order has nothing to do with time."""
    relations: tuple[Relation, ...]

    @property
    def ranks(self) -> dict[IntervalVar, Rank]:
        """What orders the intervals where time does not. Equal ranks keep the order of the sequence's list."""
        return self.sequence.tiebreaks if self.machines else self.sequence.places

    def scope(self) -> Iterable[IntervalVar | Expression]:
        return *self.sequence.intervals, *self.ranks.values()

    def violation(self, solution: Solution) -> str | None:
        ranks = {
            interval: solution.integers.get(rank, 0)
            for interval, rank in self.ranks.items()
            if solution[interval].present
        }
        if any(self.ranks[interval] in solution.integers for interval in ranks):
            ranked = [interval for interval in self.sequence.positions(solution) if interval in ranks]
            if ranked != sorted(ranks, key=ranks.__getitem__):
                return f"the ranks in {self.sequence.name} do not follow the times"
        return next(
            filter(None, (constraint.violation(solution) for constraint in (*self.machines, *self.relations))), None
        )

    def lower_into(self, lowering: Lowering) -> bool:
        if self.machines:
            lasting = tuple(interval for interval in self.sequence.intervals if interval.windows()[2][1] > 0)
            lowering.suggest(NoOverlap(lasting, self.machines[0].name))
        return False

    def restricted_to(self, excerpt: Excerpt) -> Sequence[Constraint]:
        if self.relations:
            return *self.machines, *self.relations
        return [part for machine in self.machines for part in excerpt.restrict(machine)]

    def room(self) -> Room:
        rooms = [machine.room() for machine in self.machines]
        return Room(max((room.after for room in rooms), default=0), sum(room.units for room in rooms))

    def __repr__(self) -> str:
        return f"the order of {self.sequence.name}"


def with_sequencings(constraints: Iterable[Constraint], observed: Iterable[SequenceVar]) -> list[Constraint]:
    """The same constraints, with one `Sequencing` for each sequence whose order matters.

    That of an `observed` one does, since an expression speaks of it. The others' machines become plain ones.
    """
    others: list[Constraint] = []
    watched = dict.fromkeys(observed)
    said: dict[SequenceVar, list[Constraint]] = {sequence: [] for sequence in watched}
    tied: dict[SequenceVar, None] = {}
    for constraint in constraints:
        tied |= dict.fromkeys(constraint.sequences) if type(constraint) is CommonOrder else {}
        if isinstance(constraint, SequencedNoOverlap | Relation):
            said.setdefault(constraint.sequence, []).append(constraint)
        else:
            others.append(constraint)
    for sequence in tied:
        said.setdefault(sequence, [])
    for sequence, together in said.items():
        machines = tuple(
            sequenced_no_overlap
            for sequenced_no_overlap in together
            if isinstance(sequenced_no_overlap, SequencedNoOverlap)
        )
        relations = tuple(relation for relation in together if isinstance(relation, Relation))
        is_ranked = sequence in tied and (sequence.tiebreaks or not machines)  # else time tells the common order
        if sequence in watched or is_ranked or relations or any(machine.has_setups for machine in machines):
            others.append(Sequencing(sequence, machines, relations))
        else:
            others.append(NoOverlap(sequence.intervals, machines[0].name))
    return others
