"""Conflict analysis: from a failure to a clause that avoids it."""

from schedra.kernel.engine import Engine
from schedra.kernel.literals import INFINITY, TRUE, negation, value_of, view_of
from schedra.kernel.native import Ints, Native, grown, in_python, ints, native
from schedra.kernel.stack import Stack
from schedra.kernel.store import DECISION, Store
from schedra.kernel.tally import Tally

MINIMISATION_EFFORT = 30
"""How many explanations may be spent on showing that one literal of a clause is redundant."""


@native
class Analysis(Native):
    engine: Engine
    store: Store
    tally: Tally
    needed: Ints  # per event: the literal that the conflict needs from it, or TRUE
    hopeless: Ints  # per event: the last conflict in which it was found not to be redundant
    level_seen: Ints  # per level: the last conflict whose clause had a literal of it
    covered: Ints  # per view: the largest bound that the clause's literals are known to imply
    touched: Stack  # the views for which `covered` is set
    earlier: Stack  # the needed events from before the conflict's level
    pending: Stack
    involved: Stack  # every literal that took part

    clause: Stack  # the result: its first literal is the one to assert at `jump_level`
    glue: int
    jump_level: int

    def __init__(self, engine: Engine) -> None:
        self.engine, self.store, self.tally = engine, engine.store, Tally(len(engine.explainer))
        self.needed = self.hopeless = self.level_seen = ints(0)
        self.covered = ints(len(engine.store.bound), -INFINITY)
        self.touched, self.earlier, self.pending, self.involved, self.clause = (Stack() for _ in range(5))

    @in_python
    def grow(self, size: int) -> None:
        self.needed, self.hopeless = grown(self.needed, size), grown(self.hopeless, size)
        self.level_seen = grown(self.level_seen, size)

    def analyse(self, assumed: int) -> int:
        """Resolve to the first unique implication point, and return the level of the conflict.

        The first `assumed` levels have no such point, so a conflict of theirs gives no clause.
        """
        store = self.store
        if max(store.events, store.level) >= len(self.needed):
            self.grow(max(store.events, store.level) + 1)
        self.earlier.size = self.involved.size = 0
        self.engine.explain_failure()
        event = -1
        for literal in store.reason.contents():
            if not store.holds(literal):
                self.reject_reason(store.events)
            event = max(event, store.first_event(literal))
        level = store.level_of[event] if event >= 0 else 0
        if level <= assumed:
            return level
        level_start, self.tally.learned = store.end_of_level(level - 1), self.tally.learned + 1
        self.tally.note(store.failed_cause, store.reason.size)
        unresolved = self.mark_reason(level_start, store.events)
        while unresolved > 1 or self.needed[event] == TRUE:
            if self.needed[event] != TRUE:
                self.engine.explain_event(self.needed[event], event)
                self.tally.note(view_of(store.cause[event]), store.reason.size)
                self.needed[event] = TRUE
                unresolved += self.mark_reason(level_start, event) - 1
            event -= 1
        self.sort_earlier(level_start)
        self.minimise()
        self.write_clause(event, assumed)
        return level

    def mark_reason(self, level_start: int, explained: int) -> int:
        """Mark the events behind the last explanation, and count the new ones of the conflict's level."""
        store, fresh = self.store, 0
        for literal in store.reason.contents():
            event = store.first_event(literal)
            if event >= explained or not store.holds(literal):
                self.reject_reason(explained)
            if event < 0:
                continue
            if self.needed[event] == TRUE:
                self.needed[event] = literal
                self.involved.push(literal)
                if event >= level_start:
                    fresh += 1
                else:
                    self.earlier.push(event)
            else:
                self.needed[event] = max(self.needed[event], literal)
        return fresh

    @in_python
    def reject_reason(self, event: int) -> None:
        store = self.store
        raise FalseReasonError(store.failed_cause if event == store.events else view_of(int(store.cause[event])))

    def sort_earlier(self, level_start: int) -> None:
        """Ascending: by a walk along the trail if they lie densely, and otherwise by Shell's method."""
        events, count = self.earlier.items, self.earlier.size
        if level_start < 24 * count:
            count = 0
            for event in range(level_start):
                if self.needed[event] != TRUE:
                    events[count] = event
                    count += 1
            return
        gap = count
        while gap > 1:
            gap = max(gap * 3 // 8, 1)
            for k in range(gap, count):
                event, place = events[k], k
                while place >= gap and events[place - gap] > event:
                    events[place] = events[place - gap]
                    place -= gap
                events[place] = event

    def minimise(self) -> None:
        """Unmark each literal that earlier ones imply. Going forward in time keeps the argument free of circles."""
        store = self.store
        for event in self.earlier.contents():
            literal, level = self.needed[event], store.level_of[event]
            if self.level_seen[level] == self.engine.conflicts and self.is_implied(literal, event):
                self.needed[event] = TRUE
            self.level_seen[level] = self.engine.conflicts
            self.cover(literal)
        self.uncover()

    def is_implied(self, literal: int, event: int) -> bool:
        """A depth-first search through reasons. An event waits on the stack as `~event` while its reason is open."""
        pending, now, effort = self.pending, self.engine.conflicts, MINIMISATION_EFFORT
        pending.size = 0
        pending.push(literal)
        pending.push(event)
        while pending.size > 0:
            event = pending.pop()
            literal = pending.pop()
            if event < 0:
                self.cover(literal)
            elif self.covered[view_of(literal)] < value_of(literal):
                pending.push(literal)
                pending.push(~event)
                effort -= 1
                if effort < 0 or not self.push_reason(literal, event):
                    for k in range(1, pending.size, 2):
                        if pending.items[k] < 0:
                            self.hopeless[~pending.items[k]] = now
                    return False
        return True

    def push_reason(self, literal: int, event: int) -> bool:
        store, now = self.store, self.engine.conflicts
        if view_of(store.cause[event]) == DECISION:
            return False
        self.engine.explain_event(literal, event)
        for premise in store.reason.contents():
            if self.covered[view_of(premise)] >= value_of(premise):
                continue
            source = store.first_event(premise)
            if source >= event or not store.holds(premise):
                self.reject_reason(event)
            if source >= 0:
                if self.hopeless[source] == now or self.level_seen[store.level_of[source]] != now:
                    return False
                self.pending.push(premise)
                self.pending.push(source)
        return True

    def cover(self, literal: int) -> None:
        view = view_of(literal)
        if self.covered[view] == -INFINITY:
            self.touched.push(view)
        self.covered[view] = max(self.covered[view], value_of(literal))

    def uncover(self) -> None:
        while self.touched.size > 0:
            self.covered[self.touched.pop()] = -INFINITY

    def write_clause(self, last: int, assumed: int) -> None:
        """Latest first, with only the strongest literal of each view."""
        store, level = self.store, -1
        self.clause.size = self.glue = self.jump_level = 0
        self.earlier.push(last)
        while self.earlier.size > 0:
            event = self.earlier.pop()
            literal = self.needed[event]
            self.needed[event] = TRUE
            if literal != TRUE and self.covered[view_of(literal)] == -INFINITY:
                self.cover(literal)
                self.clause.push(negation(literal))
                if self.clause.size == 2:
                    self.jump_level = store.level_of[event]
                self.glue += store.level_of[event] != level or level <= assumed
                level = store.level_of[event]
        self.uncover()


class FalseReasonError(Exception):
    """An explanation cited a literal that did not hold at the time. The argument is the cause that gave it."""
