"""Lets a costly rule rest while it is of no use."""

from schedra.kernel.native import Native, native
from schedra.kernel.store import Store

GRACE = 50  # idle runs that are forgiven
LONGEST_REST = 1000


@native
class Backoff(Native):
    """Begin `propagate` with `if backoff.rests(): return True`, and end it with `return backoff.after(outcome)`.

    The longer a rule deduces nothing, the more calls it skips between two runs. It never rests before the first
    decision or under assumptions alone. Only for a rule that enforces nothing.
    """

    store: Store
    reward: int  # how many idle runs a useful one makes up for, or -1 never to rest
    idle: int
    skips: int
    events: int

    def __init__(self, store: Store, reward: int | None) -> None:
        self.store, self.reward = store, -1 if reward is None else reward

    def rests(self) -> bool:
        if self.skips > 0 and self.store.level > 1:
            self.skips -= 1
            return True
        self.events = self.store.events
        return False

    def after(self, consistent: bool) -> bool:
        if self.reward >= 0 and self.store.level > 1:
            useful = not consistent or self.store.events > self.events
            self.idle = max(self.idle - self.reward, 0) if useful else min(self.idle + 1, GRACE + LONGEST_REST)
        self.skips = max(self.idle - GRACE, 0)
        return consistent
