"""The two kinds of object that plugins give to the kernel: propagators and branchers."""

from collections.abc import Iterable
from enum import IntEnum
from typing import ClassVar

from schedra.kernel.literals import FALSE, TRUE, at_least, at_most, value_of, view_of
from schedra.kernel.native import Ints, Native, native
from schedra.kernel.stack import Stack
from schedra.kernel.store import Store


class Cost(IntEnum):
    """Roughly how long `propagate` takes. Cheaper propagators reach their fixpoint before a costlier one runs."""

    CONSTANT = 0
    LINEAR = 1
    LOG_LINEAR = 2
    QUADRATIC = 3
    CUBIC = 4


@native
class Propagator(Native):
    """Deduces bounds. Define `watched` and `propagate`; add `explain` for stronger learning, and `@native` for speed.

    Each worker gets a deep copy. `store` is set when the propagator is added to a problem.
    """

    store: Store
    cause: int
    scope: Ints  # the watched and the followed terms

    cost: ClassVar[Cost] = Cost.LINEAR
    _entries: ClassVar[tuple[str, ...]] = ("propagate", "react", "explain")
    _must_answer = ("propagate", "react")
    _wakers: list[int] | None = None

    def watched(self) -> Iterable[int]:
        """The terms and literals that `propagate` reads. It runs again when a bound or the presence of one changes."""
        return ()

    def wakers(self) -> Iterable[int] | None:
        """To be woken less often: only when one of these terms' lower bounds rises, or one of these literals holds."""
        return None

    def followed(self) -> Iterable[tuple[int, int]]:
        """`(term, tag)` pairs. As soon as the lower bound of `term` rises, `react(tag)` is called."""
        return ()

    def propagate(self) -> bool:
        """Deduce what you can. Return False on a conflict. It also runs once at the start."""
        return True

    def react(self, tag: int) -> bool:
        """Take note of a followed change, or deduce from it at once. Return False on a conflict."""
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        """Call `store.because` with literals that held before `event`, and that together imply `literal`.

        `literal` is what was deduced with `note`, or a weaker bound. By default everything watched is blamed.
        """
        for term in self.scope:
            self.store.because_of_bounds(term, event)

    def deduce(self, literal: int, note: int = 0) -> bool:
        """Make `literal` true. Returns False on a conflict."""
        return self.store.tighten(literal, self.cause, note)

    def raise_lower(self, term: int, value: int, note: int = 0) -> bool:
        return self.store.tighten(at_least(term, value), self.cause, note)

    def lower_upper(self, term: int, value: int, note: int = 0) -> bool:
        return self.store.tighten(at_most(term, value), self.cause, note)

    def fail(self, note: int = 0) -> bool:
        """Report a conflict, which is explained as the literal `FALSE`. Returns False."""
        return self.store.tighten(FALSE, self.cause, note)

    def advise(self, term: int, value: int) -> None:
        """Recommend a value to the search, until further advice. It is no deduction, and needs no reason."""
        view, wish = view_of(term), value - value_of(term)
        self.store.advice[view], self.store.advice[view ^ 1] = wish, -wish

    def spend(self, work: int) -> None:
        """In `propagate`: report work beyond reading each term once. A unit is about one deduction."""
        self.store.spent += work

    def remember(self, a: int, b: int = 0, c: int = 0, d: int = 0) -> int:
        """A note that stands for up to four integers, for as long as the deduction does. See `recall`."""
        note = self.store.memo.extend_by(4)
        items = self.store.memo.items
        items[note], items[note + 1], items[note + 2], items[note + 3] = a, b, c, d
        return note

    def recall(self, note: int) -> tuple[int, int, int, int]:
        items = self.store.memo.items
        return items[note], items[note + 1], items[note + 2], items[note + 3]


def settle_wakers(propagator: Propagator) -> None:
    wakers = propagator.wakers()
    propagator._wakers = None if wakers is None else list(wakers)


def wakers_of(propagator: Propagator) -> list[int] | None:
    """As they were when it was added."""
    return propagator._wakers


@native
class Brancher(Native):
    """Chooses decisions. The fields are set when a worker adopts it."""

    store: Store
    involved: Stack  # the literals that took part in the last conflict
    incumbent: Stack  # the lower bound of each view in the best solution; empty until there is one

    _entries: ClassVar[tuple[str, ...]] = ("decide", "learn", "undo")
    _must_answer = ("decide",)

    def decide(self) -> int:
        """A literal that is neither true nor false yet, or `TRUE` to let the kernel fix whatever is left."""
        return TRUE

    def learn(self) -> None:
        """A conflict has been analysed. The trail is still as it was."""

    def undo(self, level: int) -> None:
        """The search is about to go back to `level`."""
