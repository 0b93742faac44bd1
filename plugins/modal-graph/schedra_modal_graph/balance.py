"""The balance of a stock over the order of its changes (Laborie 1999, 3.4.3)."""

from collections.abc import Iterable, Sequence

import numpy as np

from schedra.model import LevelBound
from schedra.plugin import (
    FALSE,
    TRUE,
    Cost,
    Ints,
    Problem,
    Propagator,
    at_least,
    at_most,
    bound_in,
    ints,
    minus,
    native,
    negation,
)
from schedra.toolkit import Order
from schedra_modal_graph.moments import Moments, Ranking
from schedra_modal_graph.stocks import Change, is_stock, stocks_of

BALANCE = "modal-graph.balance"
MOST_CHANGES = 2000
"""A larger stock is left to the timetable, since the rule needs memory for each pair."""
LATER, EARLIER, NEEDED, NEEDED_PRESENT, UNAFFORDABLE, UNAFFORDABLE_ABSENT, HEIGHT = range(7)


@native
class Balance(Propagator):
    """At each moment, the *surplus* is the most that the stock can hold. It must not be negative.

    It counts the losses that surely come by then, and the gains that do not surely come later. So the moment waits
    for the earliest gains that suffice, and precedes the latest losses that are too much. A gain above the surplus
    comes by then, and a loss above it comes later. O(n²).
    """

    count: int
    time: Ints  # per change
    presence: Ints
    amount: Ints
    height: Ints
    ceiling: Ints  # the most that it ever adds, which needs no reason
    moments: Moments

    earliest: Ints  # per change, as they were when `propagate` began
    latest: Ints
    most: Ints
    share: Ints  # what it adds to the surplus of the moment in hand
    earliest_order: Order
    latest_order: Order

    low: int  # while explaining: the moment lies from `low` to `high`, by these two literals
    high: int
    low_reason: int
    high_reason: int

    cost = Cost.QUADRATIC

    def __init__(self, problem: Problem, changes: Sequence[Change], moments: Moments) -> None:
        self.count, self.moments = len(changes), moments
        self.time, self.presence, self.amount, self.height = np.array([change[1:] for change in changes], np.int64).T
        self.ceiling = np.array([max(change.extremes(problem)[1], 0) for change in changes], np.int64)
        self.earliest, self.latest, self.most, self.share = (ints(self.count) for _ in range(4))
        self.earliest_order, self.latest_order = Order(self.count), Order(self.count)

    def watched(self) -> Iterable[int]:
        terms = [self.time, self.presence, self.height, self.moments.by, self.moments.past]
        return list(np.unique(np.concatenate(terms)).tolist())

    def propagate(self) -> bool:
        store, moments = self.store, self.moments
        for change in range(self.count):
            self.earliest[change], self.latest[change] = store.lower(self.time[change]), store.upper(self.time[change])
            most = self.amount[change] + store.upper(self.height[change])
            self.most[change] = 0 if store.refuted(self.presence[change]) else most
        self.earliest_order.by(self.earliest)
        self.latest_order.by(self.latest)
        for moment in range(len(moments.time)):
            if store.refuted(moments.presence[moment]):
                continue
            time, surplus = moments.time[moment], self.surplus(moment)
            if surplus < 0:
                self.raise_lower(time, store.upper(time) + 1, self.remember(LATER, moment, -1))
            else:
                self.rank(moment, surplus)
                self.wait_for_gains(moment, surplus)
                self.precede_losses(moment, surplus)
            if store.failed:
                return False
        return True

    def surplus(self, moment: int) -> int:
        store, moments, row, total = self.store, self.moments, moment * self.count, 0
        low, high = store.lower(moments.time[moment]), store.upper(moments.time[moment])
        for change in range(self.count):
            if self.most[change] >= 0:
                counts = self.earliest[change] <= high and not store.holds(moments.past[row + change])
            else:
                counts = self.comes_by(moment, change, low) and self.is_present(moment, change)
            self.share[change] = self.most[change] if counts else 0
            total += self.share[change]
        return total

    def comes_by(self, moment: int, change: int, low: int) -> bool:
        return self.latest[change] <= low or self.store.holds(self.moments.by[moment * self.count + change])

    def is_present(self, moment: int, change: int) -> bool:
        return self.presence[change] == self.moments.presence[moment] or self.store.holds(self.presence[change])

    def wait_for_gains(self, moment: int, surplus: int) -> None:
        time = self.moments.time[moment]
        for rank in range(self.count - 1, -1, -1):
            change = self.earliest_order.items[rank]
            if self.earliest[change] <= self.store.lower(time):
                return
            surplus -= max(self.share[change], 0)
            if surplus < 0:
                self.raise_lower(time, self.earliest[change], self.remember(LATER, moment, -1))
                return

    def precede_losses(self, moment: int, surplus: int) -> None:
        time = self.moments.time[moment]
        for change in self.latest_order.items:
            if self.latest[change] > self.store.upper(time):
                return
            if self.most[change] < self.share[change] and self.most[change] < 0 and self.is_present(moment, change):
                surplus += self.most[change]
                if surplus < 0:
                    self.lower_upper(time, self.latest[change] - 1, self.remember(EARLIER, moment, -1))
                    return

    def rank(self, moment: int, surplus: int) -> None:
        """Deduce orders, presences and heights."""
        store, moments, row = self.store, self.moments, moment * self.count
        happens, low = store.holds(moments.presence[moment]), store.lower(moments.time[moment])
        for change in range(self.count):
            most, share = self.most[change], self.share[change]
            if share > surplus:
                self.conclude(negation(moments.past[row + change]), NEEDED, moment, change)
                if happens:
                    self.conclude(self.presence[change], NEEDED_PRESENT, moment, change)
            elif share == 0 and most + surplus < 0:
                if not self.comes_by(moment, change, low):
                    self.conclude(negation(moments.by[row + change]), UNAFFORDABLE, moment, change)
                elif happens:
                    self.conclude(negation(self.presence[change]), UNAFFORDABLE_ABSENT, moment, change)
            if happens and self.amount[change] == 0:
                counted = share == most and self.comes_by(moment, change, low) and store.holds(self.presence[change])
                if counted or share > surplus:
                    self.conclude(at_least(self.height[change], share - surplus), HEIGHT, moment, change)

    def conclude(self, literal: int, kind: int, moment: int, change: int) -> None:
        if not self.store.holds(literal):
            self.deduce(literal, self.remember(kind, moment, change))

    def explain(self, literal: int, note: int, event: int) -> None:
        """Were `literal` false, the surplus would be negative."""
        kind, moment, change, _ = self.recall(note)
        store, time, own = self.store, self.moments.time[moment], 0
        self.low, self.high = store.lower_at(time, event), store.upper_at(time, event)
        self.low_reason, self.high_reason = at_least(time, self.low), at_most(time, self.high)
        if kind == LATER:
            self.high, self.high_reason = bound_in(literal, time) - 1, TRUE
        elif kind == EARLIER:
            self.low, self.low_reason = 1 - bound_in(literal, minus(time)), TRUE
        elif kind in (UNAFFORDABLE, UNAFFORDABLE_ABSENT):
            own = self.because_of_height(change, event)
        elif kind == HEIGHT:
            own = bound_in(literal, self.height[change]) - 1
        if kind in (NEEDED_PRESENT, UNAFFORDABLE_ABSENT, HEIGHT):
            store.because(self.moments.presence[moment])
        if kind == UNAFFORDABLE_ABSENT or (kind == HEIGHT and own < 0):
            self.because_it_comes_by(moment, change, event)
        if kind == HEIGHT and own < 0:
            store.because(self.presence[change])
        self.because_of_lack(moment, change, own, event)

    def because_of_lack(self, moment: int, skip: int, own: int, event: int) -> None:
        """Cite why `own` and the changes other than `skip` sum to less than 0. Those not needed for that are spared."""
        reason, spare = self.store.reason, -1 - own
        size = reason.size
        for change in range(self.count):
            if change != skip:
                spare -= self.because_of_share(moment, change, event)
                reason.size = size
        for change in range(self.count):
            if change != skip:
                size = reason.size
                saving = self.ceiling[change] - self.because_of_share(moment, change, event)
                if saving <= spare and not self.is_free(size):
                    spare, reason.size = spare - saving, size

    def is_free(self, size: int) -> bool:
        """Whether all that was cited since the reason had this size holds before any decision."""
        reason = self.store.reason
        for place in range(size, reason.size):
            if self.store.first_event(reason.items[place]) >= 0:
                return False
        return True

    def because_of_share(self, moment: int, change: int, event: int) -> int:
        """Cite a limit on what `change` has added by the moment, and return it."""
        store, presence = self.store, self.presence[change]
        if self.amount[change] + store.upper_at(self.height[change], event) < 0:
            shared = presence == self.moments.presence[moment]
            if (shared or store.held_at(presence, event)) and self.because_it_comes_by(moment, change, event):
                store.because(TRUE if shared else presence)
                return self.because_of_height(change, event)
            if self.ceiling[change] > 0:
                self.because_of_height(change, event)
            return 0
        past, later = self.moments.past[moment * self.count + change], at_least(self.time[change], self.high + 1)
        if self.ceiling[change] == 0:
            return 0
        if past != FALSE and store.held_at(past, event):
            store.because(past)
        elif store.held_at(later, event):
            store.because(later)
            store.because(self.high_reason)
        elif store.held_at(negation(presence), event):
            store.because(negation(presence))
        else:
            return self.because_of_height(change, event)
        return 0

    def because_it_comes_by(self, moment: int, change: int, event: int) -> bool:
        """Cite that, if it was known."""
        store, by = self.store, self.moments.by[moment * self.count + change]
        if store.held_at(by, event):
            store.because(by)
        elif store.upper_at(self.time[change], event) <= self.low:
            store.because(at_most(self.time[change], self.low))
            store.because(self.low_reason)
        else:
            return False
        return True

    def because_of_height(self, change: int, event: int) -> int:
        most = self.store.upper_at(self.height[change], event)
        self.store.because(at_most(self.height[change], most))
        return self.amount[change] + most


def post_balance(problem: Problem, bounds: Sequence[LevelBound]) -> None:
    stocks = list(stocks_of(problem, [*filter(is_stock, bounds)]))
    if not problem.is_named and any(len(stock) > MOST_CHANGES for stock in stocks):
        problem.hold_back(f"off for some stocks: unless it is named, it runs on up to {MOST_CHANGES:,} steps")
        stocks = [stock for stock in stocks if len(stock) <= MOST_CHANGES]
    if stocks:
        ranking = Ranking(problem, BALANCE)
        for changes in stocks:
            problem.add(Balance(problem, changes, ranking.moments(changes)))
