"""The logical network: implications between literals, closed transitively (Laborie and Rogerie 2008)."""

from collections import defaultdict

from schedra.algorithms.structures.graphs import strong_components
from schedra.kernel.literals import FALSE, TRUE, negation

LARGEST_CLOSURE = 30_000
"""A connected part with more literals than this keeps only its direct implications, as its closure is quadratic."""


class Logic:
    """Takes implications, then answers in O(1) whether one literal implies another."""

    def __init__(self) -> None:
        self._successors: defaultdict[int, dict[int, None]] = defaultdict(dict)
        self._place: dict[int, tuple[int, int]] = {}  # per literal: its connected part, and its bit there
        self._reach: dict[int, int] = {}  # per literal: a bit for each that it implies

    def add(self, premise: int, conclusion: int) -> None:
        for p, q in ((premise, conclusion), (negation(conclusion), negation(premise))):
            self._successors[p][q] = None
            self._successors.setdefault(q, {})

    def close(self) -> None:
        for root in self._successors:
            if root not in self._place:
                part = self._connected_part(root)
                self._place.update({literal: (root, bit) for bit, literal in enumerate(part)})
                if len(part) <= LARGEST_CLOSURE:
                    self._close_part(part)

    def implies(self, premise: int, conclusion: int) -> bool:
        if conclusion in (TRUE, premise) or premise == FALSE:
            return True
        if premise not in self._reach:
            return conclusion in self._successors.get(premise, ())
        part, bit = self._place.get(conclusion, (None, 0))
        return part == self._place[premise][0] and bool(self._reach[premise] >> bit & 1)

    def forced(self) -> list[int]:
        """The literals that their own negations imply."""
        return [literal for literal in self._reach if self.implies(negation(literal), literal)]

    def _connected_part(self, root: int) -> list[int]:
        part, seen = [root], {root}
        for literal in part:
            fresh = [other for other in (negation(literal), *self._successors[literal]) if other not in seen]
            part += dict.fromkeys(fresh)
            seen.update(fresh)
        return part

    def _close_part(self, part: list[int]) -> None:
        for equivalent in strong_components(part, self._successors):
            reach = 0
            for literal in equivalent:
                reach |= 1 << self._place[literal][1]
                for successor in self._successors[literal]:
                    reach |= self._reach.get(successor, 0)
            self._reach.update(dict.fromkeys(equivalent, reach))
