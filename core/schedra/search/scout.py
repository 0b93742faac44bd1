"""What a tactic has to work with before there is a kernel."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from schedra.analysis.view import ScheduleView
from schedra.kernel.native import Floats
from schedra.registry.selection import Selection
from schedra.search.schedules import Schedule

Made = TypeVar("Made")


class Board:
    """What the scouts of one solve share."""

    def __init__(self, view: ScheduleView, selection: Selection, used: Callable[[], float], is_open: bool) -> None:
        """`used` gives the share of the time limit that is gone.

        Unless it `is_open`, a scout sees only its own posts.
        """
        self.view, self.selection, self.used, self.is_open = view, selection, used, is_open
        self.posts: dict[int, Schedule] = {}
        """The best of each scout."""
        self.shared: dict[object, Any] = {}
        self.lock = threading.Lock()

    def best(self) -> Schedule | None:
        return min((post for _, post in sorted(self.posts.copy().items())), key=lambda post: post.value, default=None)


class Scout:
    """There is one for each worker, as `worker.scout`. On a large model it is at work before that."""

    view: ScheduleView
    index: int
    seed: int
    kept: dict[object, Any]
    """Whatever a tactic wants to have again once there is a worker."""
    lead: Floats | None
    """By task, a start that a relaxation suggests. One tactic leaves it here, and another may take it as priorities."""
    wish: Schedule | None
    """A hint that is no schedule. What it does not mention is absent. A first post should stay near it."""

    def __init__(self, board: Board, index: int, seed: int) -> None:
        self._board, self.view, self.index, self.kept = board, board.view, index, {}
        self.seed = (seed * 1_000_003 + index) % (1 << 31)
        self.lead, self.wish, self.posts = None, None, 0
        """How many of its posts were the best of all."""

    @property
    def best(self) -> Schedule | None:
        """The best that has been posted. It may well be no schedule."""
        return self._board.best() if self._board.is_open else self._board.posts.get(self.index)

    @property
    def used(self) -> float:
        """The share of the time limit that is gone: 0 if there is none, or if the run must not depend on the clock."""
        return self._board.used()

    def allows(self, name: str) -> bool:
        """Whether the user has left the rule or tactic `name` on."""
        return self._board.selection.allows(name)

    def shared(self, key: object, make: Callable[[], Made]) -> Made:
        """Makes something once for all scouts, which must only read it."""
        with self._board.lock:
            if key not in self._board.shared:
                self._board.shared[key] = make()
        return self._board.shared[key]

    def post(self, schedule: Schedule) -> None:
        """The solve checks the best post against the model now and then, and at the end."""
        if (best := self.best) is None or schedule.value < best.value:
            self._board.posts[self.index], self.posts = schedule, self.posts + 1
