"""State functions, as the dispatcher sees them: machines with setups, on which tasks of one type may overlap."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from attrs import frozen

from schedra.model import LIMIT, IntervalVar, StateUse
from schedra.plugin import Ints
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
    def of(cls, uses: list[StateUse], roster: Roster) -> "Batching | None":
        """All `uses` are of one function."""
        kinds, types = dict[Kind, int](), []
        for use in uses:
            task = roster.number.get(use.during) if isinstance(use.during, IntervalVar) else None
            if task is not None and (length := int(roster.length[task])) > 0:
                kind = Kind(use.values[0], use.align_start or use.align_end, length * use.align_end)
                types.append((task, kinds.setdefault(kind, len(kinds))))
        if not 0 < len(kinds) <= MOST_KINDS:
            return None
        states, is_aligned, _ = np.array(list(kinds), np.int64).T
        gaps = _gaps(states, np.array(uses[0].function.transitions or [[0]], np.int64))
        unaligned = np.flatnonzero(is_aligned == 0)
        gaps[unaligned, unaligned] = -2 * LIMIT
        setups = Setups(gaps, gaps, np.full(len(kinds), -LIMIT), is_shared=True)
        return cls(types, setups, list(_closed(uses, roster, states[states >= 0])))


def _closed(uses: list[StateUse], roster: Roster, states: Ints) -> Iterator[tuple[int, int]]:
    lowest, highest = states.min(initial=LIMIT), states.max(initial=0)
    for use in uses:
        window = use.during if isinstance(use.during, tuple) else roster.pinned.get(roster.number.get(use.during, -1))
        if window and (use.holds or lowest < use.values[0] or highest > use.values[1]):
            margin = use.function.longest_transition * use.holds
            yield window[0] - margin, window[1] + margin


def _gaps(states: Ints, transitions: Ints) -> Ints:
    """A state that `transitions` lack needs no time."""
    known = np.where((states >= 0) & (states < len(transitions)), states, len(transitions))
    return np.pad(transitions, (0, 1))[np.ix_(known, known)]
