"""The variables' bounds and the trail of their changes: all that a propagator sees.

A variable may be optional. Its bounds, and every literal about it, then mean "if it is present", and a deduction
that would empty its domain makes it absent.
"""

import numpy as np

from schedra.errors import ModelError
from schedra.kernel.literals import (
    INFINITY,
    MAX_VALUE,
    TRUE,
    VIEW_BITS,
    VIEW_MASK,
    at_least,
    at_most,
    minus,
    negation,
    value_of,
    view_of,
)
from schedra.kernel.native import Ints, Native, grown, in_python, ints, native
from schedra.kernel.stack import Stack

DECISION, LEARNED = 0, 1
"""The kernel's own causes of events. Those of plugins follow."""
FRAME = 3  # a level begins at some event, some entry of the cell log and some position in the memo


@native
class Store(Native):
    bound: Ints  # per view: its lower bound,
    latest: Ints  # its newest event, or -1,
    presence: Ints  # the literal that says it is present,
    advice: Ints  # and the value that a propagator recommends, or INFINITY

    events: int
    literal: Ints  # per event: what became true,
    old_bound: Ints  # the bound and the newest event of its view before that,
    previous: Ints
    level_of: Ints
    cause: Ints  # who deduced it; for an absence, the high bits hold the view whose domain it emptied
    note: Ints

    level: int
    frames: Stack
    cells: Ints
    cell_log: Stack
    memo: Stack  # for notes that do not fit one integer; cut back with the trail
    reason: Stack
    prunings: Ints  # per cause
    spent: int  # work that the running propagator has reported

    failed_literal: int
    failed_cause: int
    failed_note: int
    failed: bool

    def __init__(self) -> None:
        self.frames, self.cell_log, self.memo, self.reason = Stack(), Stack(), Stack(), Stack()
        self._bounds, self._presences, self._cells = [0, 0], [TRUE, TRUE], list[int]()

    # Building, in Python.

    def new_variable(self, low: int, high: int, presence: int = TRUE) -> int:
        """The term of a new variable. `presence` must be a literal of a variable that is not itself optional."""
        view = len(self._bounds)
        if view > VIEW_MASK:
            raise ModelError(f"the model needs more than the limit of {(VIEW_MASK + 1) // 2} solver variables")
        if not -MAX_VALUE <= low <= high <= MAX_VALUE:
            raise ValueError(f"({low}, {high}) is no range within ±2^38")
        self._bounds += low, -high
        self._presences += presence, presence
        return view

    def new_cells(self, count: int, value: int = 0) -> int:
        """The index of the first of `count` integers that backtracking restores. See `cell` and `set_cell`."""
        if "cells" in vars(self):  # a brancher asks, of its worker's own store
            self.cells = np.append(self.cells, ints(count, value))
            return len(self.cells) - count
        self._cells += [value] * count
        return len(self._cells) - count

    def view_count(self) -> int:
        return len(self._bounds)

    def declared(self, term: int) -> tuple[int, int]:
        """The range that `term` was made with."""
        view, offset = view_of(term), value_of(term)
        return self._bounds[view] + offset, offset - self._bounds[view ^ 1]

    def declared_presence(self, term: int) -> int:
        return self._presences[view_of(term)]

    def open(self, causes: int) -> None:
        """End the building."""
        self.bound, self.presence, self.cells = map(np.array, (self._bounds, self._presences, self._cells))
        self.latest, self.prunings = ints(len(self._bounds), -1), ints(causes)
        self.advice = ints(len(self._bounds), INFINITY)
        self.literal = self.old_bound = self.previous = self.level_of = self.cause = self.note = ints(0)
        self.grow_trail(4096)

    def __deepcopy__(self, memo: dict[int, object]) -> "Store":
        memo.update({id(fixed): fixed for fixed in (self._bounds, self._presences, self._cells, self.presence)})
        return super().__deepcopy__(memo)

    @in_python
    def grow_trail(self, size: int) -> None:
        for name in ("literal", "old_bound", "previous", "level_of", "cause", "note"):
            setattr(self, name, grown(getattr(self, name), size))

    # Reading.

    def lower(self, term: int) -> int:
        return self.bound[view_of(term)] + value_of(term)

    def upper(self, term: int) -> int:
        return value_of(term) - self.bound[view_of(term) ^ 1]

    def holds(self, literal: int) -> bool:
        return self.bound[view_of(literal)] >= value_of(literal)

    def refuted(self, literal: int) -> bool:
        return -self.bound[view_of(literal) ^ 1] < value_of(literal)

    def is_open(self, term: int) -> bool:
        """Whether the variable has more than one value left, and is not absent."""
        view = view_of(term)
        return self.bound[view] + self.bound[view ^ 1] < 0 and not self.refuted(self.presence[view])

    def lower_at(self, term: int, event: int) -> int:
        """The lower bound just before `event`."""
        view = view_of(term)
        bound, later = self.bound[view], self.latest[view]
        while later >= event:
            bound, later = self.old_bound[later], self.previous[later]
        return bound + value_of(term)

    def upper_at(self, term: int, event: int) -> int:
        return -self.lower_at(minus(term), event)

    def held_at(self, literal: int, event: int) -> bool:
        return self.lower_at(view_of(literal), event) >= value_of(literal)

    def first_event(self, literal: int) -> int:
        """The event that made the true `literal` true, or -1 if it holds before any decision."""
        event, value = self.latest[view_of(literal)], value_of(literal)
        while event >= 0 and self.old_bound[event] >= value:
            event = self.previous[event]
        return event

    def advised(self, decision: int) -> int:
        """An open `decision`, unless it excludes the value that is advised: then one that leads to that value."""
        view = view_of(decision)
        wish = max(self.advice[view], self.bound[view])
        return decision if wish >= value_of(decision) else at_most(view, wish)

    def cell(self, index: int) -> int:
        return self.cells[index]

    # Writing.

    def tighten(self, literal: int, cause: int, note: int) -> bool:
        """Make `literal` true, or return False on a conflict. `cause` gets `note` back if it has to explain."""
        view, value = view_of(literal), value_of(literal)
        if value <= self.bound[view]:
            return True
        presence = self.presence[view]
        if presence != TRUE and self.refuted(presence):
            return True
        if value > -self.bound[view ^ 1]:
            if self.holds(presence):
                if not self.failed:
                    self.failed_literal, self.failed_cause, self.failed_note = literal, cause, note
                self.failed = True
                return False
            literal, cause = negation(presence), cause | view << VIEW_BITS
            view = view_of(literal)
        event = self.events
        if event == len(self.literal):
            self.grow_trail(0)
        self.literal[event], self.old_bound[event], self.previous[event] = literal, self.bound[view], self.latest[view]
        self.level_of[event], self.cause[event], self.note[event] = self.level, cause, note
        self.bound[view], self.latest[view], self.events = value_of(literal), event, event + 1
        self.prunings[cause & VIEW_MASK] += 1
        return True

    def set_cell(self, index: int, value: int) -> None:
        if self.level > 0 and self.cells[index] != value:
            self.cell_log.push(self.cells[index])
            self.cell_log.push(index)
        self.cells[index] = value

    def because(self, literal: int) -> None:
        """While explaining: `literal` is part of the reason."""
        if view_of(literal) > 1 or value_of(literal) > 0:  # true statements about constants are left out
            self.reason.push(literal)

    def because_of_bounds(self, term: int, event: int) -> None:
        """While explaining: all that was known of a variable before `event` is part of the reason."""
        presence = self.presence[view_of(term)]
        if self.held_at(presence, event):
            self.because(presence)
        elif self.held_at(negation(presence), event):
            self.because(negation(presence))
        self.because(at_least(term, self.lower_at(term, event)))
        self.because(at_least(minus(term), self.lower_at(minus(term), event)))

    # Levels.

    def open_level(self) -> None:
        frame = self.frames.extend_by(FRAME)
        items = self.frames.items
        items[frame], items[frame + 1], items[frame + 2] = self.events, self.cell_log.size, self.memo.size
        self.level += 1

    def end_of_level(self, level: int) -> int:
        """The first event after `level`: its next decision, unless that changed nothing."""
        return self.frames.items[FRAME * level] if level < self.level else self.events

    def undo_to(self, level: int) -> None:
        """Go back to a lower `level`."""
        frame, items = FRAME * level, self.frames.items
        for event in range(self.events - 1, items[frame] - 1, -1):
            view = view_of(self.literal[event])
            self.bound[view], self.latest[view] = self.old_bound[event], self.previous[event]
        while self.cell_log.size > items[frame + 1]:
            index = self.cell_log.pop()
            self.cells[index] = self.cell_log.pop()
        self.events, self.memo.size, self.frames.size = items[frame], items[frame + 2], frame
        self.level, self.failed = level, False

    def forget_root_events(self, count: int) -> None:
        """Drop the first events. What holds before any decision needs no explanation, nor room on the trail."""
        for event in range(self.events):
            self.latest[view_of(self.literal[event])] = max(event - count, -1)
        for event in range(self.events - count):
            self.literal[event], self.old_bound[event] = self.literal[event + count], self.old_bound[event + count]
            self.previous[event], self.cause[event] = max(self.previous[event + count] - count, -1), LEARNED
        self.events, self.memo.size = self.events - count, 0
