"""Drops all that a conflict can do without."""

from collections.abc import Callable, Iterable, Sequence
from typing import Generic, TypeVar

from schedra.explaining.judge import Verdict

T = TypeVar("T")
GROWTH = 4


class Reduction(Generic[T]):
    """Tries without each half, then each quarter, and so on: O(k log n) checks to find k members among n.

    Members go only when the rest is proved to conflict, so `kept` is a conflict whenever the work is broken off.
    """

    def __init__(self, conflict: Iterable[T], check: Callable[[list[T], int], Verdict]) -> None:
        self.kept, self._check = list(conflict), check
        self._needed: set[T] = set()
        self._refused: set[T] = set()

    @property
    def is_minimal(self) -> bool:
        return self._needed.issuperset(self.kept)

    def run(self, most_effort: float = float("inf")) -> None:
        """Comes back with more effort to the members that are undecided."""
        effort = 1
        while effort <= most_effort and (members := self._open()):
            chunks = [members]
            while chunks:
                halves = [half for chunk in chunks for half in (chunk[len(chunk) // 2 :], chunk[: len(chunk) // 2])]
                chunks = [half for half in halves if half and not self.drop(half, effort) and len(half) > 1]
            effort *= GROWTH

    def drop(self, members: Sequence[T], effort: int = 1) -> bool:
        gone = set(members)
        rest = [member for member in self.kept if member not in gone]
        verdict = self._check(rest, effort)
        if verdict is Verdict.CONFLICT:
            self.kept = rest
            self._refused.clear()
        elif len(gone) == 1 and verdict is not Verdict.UNDECIDED:
            (self._needed if verdict is Verdict.SCHEDULE else self._refused).update(gone)
        return verdict is Verdict.CONFLICT

    def _open(self) -> list[T]:
        return [member for member in self.kept if member not in self._needed and member not in self._refused]
