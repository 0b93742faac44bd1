"""State functions, as the dispatcher sees them: machines with setups, on which tasks of one type may overlap."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from attrs import frozen

from schedra.model import LIMIT
from schedra.plugin import Ints, StateTable
from schedra_search.dispatch.changeovers import Setups
from schedra_search.dispatch.roster import Roster

MOST_KINDS = 1000


class Kind(NamedTuple):
    """Tasks that may share a segment. Aligned ones share it only by starting together."""

    state: int
    """Negative for none."""
    is_aligned: bool
    length: int
    """0, unless the end is aligned."""


@frozen(eq=False)
class Batching:
    """A use that allows several states gets the lowest."""

    types: list[tuple[int, int]]
    """Each task that uses the function, with its type."""
    setups: Setups
    closed: list[tuple[int, int]]
    """The times that fixed uses may need, with room for transitions."""

    @classmethod
    def of(cls, state: StateTable, roster: Roster) -> "Batching | None":
        kinds, types = dict[Kind, int](), []
        tasks = np.append(roster.of_task, -1)[state.tasks]
        for task, low, aligns_start, aligns_end in np.column_stack(
            [tasks, state.low, state.align_start, state.align_end]
        ).tolist():
            if task >= 0 and (length := int(roster.length[task])) > 0:
                types.append(
                    (
                        task,
                        kinds.setdefault(Kind(low, bool(aligns_start or aligns_end), length * aligns_end), len(kinds)),
                    )
                )
        if not 0 < len(kinds) <= MOST_KINDS:
            return None
        states, is_aligned, _ = np.array(list(kinds), np.int64).T
        gaps = _gaps(states, np.array(state.function.transitions or [[0]], np.int64))
        unaligned = np.flatnonzero(is_aligned == 0)
        gaps[unaligned, unaligned] = -2 * LIMIT
        setups = Setups(gaps, gaps, np.full(len(kinds), -LIMIT), is_shared=True)
        return cls(types, setups, list(_closed(state, tasks, roster, states[states >= 0])))


def _closed(state: StateTable, tasks: Ints, roster: Roster, states: Ints) -> Iterator[tuple[int, int]]:
    excludes = (state.holds > 0) | (states.min(initial=LIMIT) < state.low) | (states.max(initial=0) > state.high)
    for use in np.flatnonzero(excludes).tolist():
        window = (
            (int(state.start[use]), int(state.end[use])) if state.tasks[use] < 0 else roster.pinned.get(int(tasks[use]))
        )
        if window:
            margin = state.function.longest_transition * int(state.holds[use])
            yield window[0] - margin, window[1] + margin


def _gaps(states: Ints, transitions: Ints) -> Ints:
    """A state that `transitions` lack needs no time."""
    known = np.where((states >= 0) & (states < len(transitions)), states, len(transitions))
    return np.pad(transitions, (0, 1))[np.ix_(known, known)]
