"""Depth-first search without learning, for branching schemes and dominance rules that give no reasons."""

from typing import ClassVar

from schedra.kernel.engine import INTERRUPTED, STABLE
from schedra.kernel.literals import TRUE, at_least, at_most, negation
from schedra.kernel.native import Calls, Native, native
from schedra.kernel.search import EXHAUSTED, PAUSED, REFUTED, SOLVED, Search
from schedra.kernel.stack import Stack
from schedra.kernel.store import DECISION, Store

NARROW, BRANCHES, TAKE = 0, 1, 2  # a scheme's entries in the table of calls


@native
class Scheme(Native):
    """A way of branching. If a node has a better solution, one of its branches must have one.

    Keep its state in cells of the store, which backtracking restores. What it leaves open is then tried value by value.
    """

    store: Store
    cause: int  # for whom its deductions count

    _entries: ClassVar[tuple[str, ...]] = ("narrow", "branches", "take")
    _must_answer = ("narrow", "branches", "take")

    def narrow(self) -> bool:
        """After each fixpoint: impose what follows from the branches taken, or by dominance. False at a dead end."""
        return True

    def branches(self) -> int:
        """Choose what to branch on, and return the number of branches: 0 if nothing is left, and -1 at a dead end."""
        return 0

    def take(self, branch: int) -> bool:
        """Impose one of them, counting from 0. False if it fails at once."""
        return True

    def impose(self, literal: int) -> bool:
        return self.store.tighten(literal, self.cause, 0)

    def raise_lower(self, term: int, value: int) -> bool:
        return self.impose(at_least(term, value))

    def lower_upper(self, term: int, value: int) -> bool:
        return self.impose(at_most(term, value))


@native
class Descent(Native):
    search: Search
    store: Store
    calls: Calls
    choices: Stack  # per level from the second on: a literal, or TRUE for the scheme's; its branch; how many it has

    _entries = ("run",)

    def __init__(self, search: Search, scheme: Scheme) -> None:
        self.search, self.store, self.calls, self.choices = search, search.store, Calls(), Stack()
        self.calls.extend([(scheme, name) for name in Scheme._entries])

    def run(self, backtracks: int) -> int:
        """From the root, under the search's assumptions. Each dead end counts as a conflict."""
        search, engine = self.search, self.search.engine
        stop, state, self.choices.size = engine.conflicts + backtracks, engine.fixpoint(), 0
        if state != STABLE:
            return PAUSED if state == INTERRUPTED else EXHAUSTED
        search.assume()
        while engine.work <= search.work_limit:
            state = self.settle()
            if state == INTERRUPTED:
                return PAUSED
            count = self.calls.call(BRANCHES) if state == STABLE else -1
            literal = search.choose() if count == 0 else TRUE
            if count == 0 and literal == TRUE:
                if not engine.creep.is_behind:
                    return SOLVED
            elif count >= 0:
                for field in (literal, 0, count if count > 0 else 2):
                    self.choices.push(field)
                self.descend()
            elif engine.conflicts >= stop and self.choices.size > 0:
                return PAUSED
            elif not self.backtrack():
                return REFUTED
        return PAUSED

    def settle(self) -> int:
        """The fixpoint of the propagators and the scheme together."""
        store, engine = self.store, self.search.engine
        while True:
            state, events = engine.fixpoint(), store.events
            if state != STABLE:
                return state
            engine.work += 1
            if not self.calls.call(NARROW):
                store.failed, store.failed_cause = True, DECISION
            elif store.events == events:
                return STABLE

    def descend(self) -> None:
        store, items, top = self.store, self.choices.items, self.choices.size
        literal, branch = items[top - 3], items[top - 2]
        self.search.decisions += 1
        store.open_level()
        if literal != TRUE:
            store.tighten(negation(literal) if branch > 0 else literal, DECISION, 0)
        elif not self.calls.call(TAKE, branch):
            store.failed, store.failed_cause = True, DECISION

    def backtrack(self) -> bool:
        search, choices = self.search, self.choices
        search.engine.conflicts += 1
        search.failures[self.store.failed_cause if self.store.failed else DECISION] += 1
        while choices.size > 0 and choices.items[choices.size - 2] + 1 == choices.items[choices.size - 1]:
            choices.size -= 3
        if choices.size == 0:
            return False
        choices.items[choices.size - 2] += 1
        search.back_to(choices.size // 3)
        self.descend()
        return True
