"""The caller's side of a solve: keeps a search on each worker, and watches the limits."""

import time
from contextlib import ExitStack
from functools import partial

from attrs import define, evolve

from schedra.cluster.connection import connected
from schedra.cluster.crew import SILENT_SECONDS, TICK, Crew, Finished, Link, Lost
from schedra.cluster.ledger import Ledger
from schedra.cluster.messages import Find, Orders, Standing, Verdict, Wishes
from schedra.cluster.parcel import Parcel, portable
from schedra.cluster.remote_search import Search
from schedra.errors import InputError
from schedra.language import Model, Solution
from schedra.registry.plugins import Registry, blaming
from schedra.registry.selection import Selection
from schedra.solving.hints import Hint
from schedra.solving.monitor import Monitor
from schedra.solving.options import MAX_WORKERS, Options
from schedra.solving.result import Result

MOST_CRASHES, CRASH_SECONDS = 5, 60
"""A search may be what kills its worker. None is started after so many early losses for each first worker."""
LEAST_SECONDS = 0.3
"""However short the limit, a small model gets the time to reach a worker and be built."""
SEED_STRIDE = 7919


def solve(model: Model, options: Options, monitor: Monitor | None = None, hint: Hint | None = None) -> Result:
    """For a model of one objective at most, on the workers of `options.client`."""
    if options.deterministic:
        raise InputError("a solve on a cluster cannot be deterministic, since messages take their own time")
    registry = Registry.load(options.plugins)
    registry.strategy(options.strategy)
    Selection(registry, options.enable, options.disable)
    return _Leader(model, options, monitor or Monitor()).run(hint or Hint({}, {}))


@define
class Seat:
    """A place in the portfolio, with what is left of its share of the limits. It outlives its worker."""

    first_ordinal: int
    conflicts: int | None
    work: int | None
    is_first: bool = False
    """Whether its search has been there from the start. Only then does its compiling stop the clock."""
    standing: Standing = Standing()  # noqa: RUF009


class _Leader:
    crew: Crew

    def __init__(self, model: Model, options: Options, monitor: Monitor) -> None:
        self.model, self.options, self.monitor = model, options, monitor
        self.began, self.excused = time.perf_counter(), 0.0
        self.ledger = Ledger(model, options, self.seconds)
        self.seats: dict[Link, Seat] = {}
        self.vacant: list[Seat] = []
        self.started = self.ordinals = self.crashes_left = 0
        self.has_verdict = False
        self.shown: Solution | None = None

    def seconds(self) -> float:
        return max(time.perf_counter() - self.began - self.excused, 0)

    def left(self) -> float | None:
        return None if self.options.time_limit is None else max(self.options.time_limit - self.seconds(), 0)

    def pacers(self) -> dict[Link, Seat]:
        """The first searches that are under way. The clock runs for as long as one of them does."""
        return {link: seat for link, seat in self.seats.items() if seat.is_first and not seat.standing.is_preparing}

    def is_out_of_time(self) -> bool:
        """A search that is loading has yet to tell how long that takes. One that is silent or queued gets no time."""
        if self.left() != 0 or self.has_verdict:
            return self.left() == 0

        def is_loading(link: Link, seat: Seat) -> bool:
            if not link.has_begun:
                return link.idle_seconds() < 0
            return seat.standing.is_loading and link.idle_seconds() < SILENT_SECONDS

        if pacers := self.pacers():
            return not all(is_loading(link, seat) for link, seat in pacers.items())
        is_starting = any(seat.is_first and is_loading(link, seat) for link, seat in self.seats.items())
        return not is_starting and (self.seconds() > LEAST_SECONDS or self.ledger.best is not None)

    def is_stopped(self) -> bool:
        return self.ledger.stats["interrupted"] or bool(self.options.stop and self.options.stop.is_set())

    def heartbeat(self) -> None:
        if self.is_stopped():
            raise KeyboardInterrupt

    def run(self, hint: Hint) -> Result:
        with ExitStack() as stack:
            stack.callback(self.show_best)  # a callback's exception must not cost the checkpoint a schedule
            try:
                self.search(hint, stack)
            except KeyboardInterrupt:
                self.ledger.stats["interrupted"] = True
            try:
                if self.seats:
                    self.hear_last(self.crew.part(lambda: self.left() == 0 or self.is_stopped()))
            except KeyboardInterrupt:
                self.ledger.stats["interrupted"] = True
        for seat in self.seats.values():
            self.ledger.count({"conflicts": seat.standing.conflicts, "work": seat.standing.work})
        return self.ledger.result(final=True)

    def search(self, hint: Hint, stack: ExitStack) -> None:
        """The connection and the crew are left to `stack`."""
        with blaming("that defines a constraint"):
            hinted = hint.solution(self.model)
        if hinted:
            self.ledger.admit(hinted)
            if self.left() == 0:  # as for each later objective, once time is up
                return
        client = stack.enter_context(connected(self.options.client, self.heartbeat))
        self.crew = stack.enter_context(Crew(client))
        if not self.ledger.is_settled():
            self.supervise(self.parcel(hint))

    def parcel(self, hint: Hint) -> Parcel:
        """The caller counts the schedules, since one search does not see them all."""
        given = self.options
        own = evolve(given, client=None, stop=None, on_solution=None, checkpoint=None, plugins=portable(given.plugins))
        own = evolve(own, solution_limit=1 if given.solution_limit == 1 else None)
        tells_all = given.on_solution is not None or given.solution_limit is not None
        return Parcel.of(Search(self.model, own, Wishes.of(self.model, hint), tells_all), own.plugins)

    def supervise(self, parcel: Parcel) -> None:
        crew, ledger = self.crew, self.ledger
        self.seat_first_workers(parcel)
        shown = 0.0
        while not ledger.is_settled() and not self.is_out_of_time():
            self.heartbeat()
            if self.has_verdict and all(link.idle_seconds() > SILENT_SECONDS for link in crew.links.values()):
                return
            if not self.has_verdict and self.crashes_left > 0:
                self.seat_newcomers(parcel)
            if not crew.links and (self.crashes_left <= 0 or crew.is_deserted()):
                self.monitor.warn("the cluster has lost all its workers, so the search ends with what it has")
                return
            if event := crew.next_event(TICK / 2):
                self.hear(*event)
            for link in self.seats:
                link.offer = ledger.offer
            self.excuse()
            if time.perf_counter() >= shown + TICK:
                shown = time.perf_counter()
                self.show_best()
                self.monitor.progress(self.seconds(), *ledger.figures())
        is_unserved = not self.has_verdict and not any(link.has_begun for link in self.seats)
        if is_unserved and self.seconds() > SILENT_SECONDS / 2 and not ledger.is_settled():
            self.monitor.warn("no worker of the cluster began the search in time: they are busy or paused")

    def show_best(self) -> None:
        if self.ledger.best is not self.shown:
            self.shown = self.ledger.best
            self.monitor.improved(partial(self.ledger.result, False))

    def excuse(self) -> None:
        """As on one machine, loading and compiling are off the clock. A slow worker holds up no other's."""
        pacers = self.pacers()
        excuses = [
            link.delivery_seconds() + seat.standing.compile_seconds
            for link, seat in (pacers or self.seats).items()
            if seat.is_first
        ]
        if excuses and not self.has_verdict:
            self.excused = max(self.excused, min(excuses) if pacers else max(excuses))
        self.ledger.stats["compile_seconds"] = round(self.excused, 6)

    def seat_first_workers(self, parcel: Parcel) -> None:
        waiting_since = time.perf_counter()
        workers = self.crew.first_workers(self.heartbeat)
        self.began += time.perf_counter() - waiting_since
        self.crashes_left = MOST_CRASHES * len(workers)
        for k, (address, threads) in enumerate(workers.items()):
            conflicts, work = (
                None if limit is None else (limit + len(workers) - 1 - k) // len(workers)
                for limit in (self.options.conflict_limit, self.options.work_limit)
            )
            self.start(address, threads, Seat(self.ordinals, conflicts, work, is_first=True), parcel)

    def seat_newcomers(self, parcel: Parcel) -> None:
        is_shared_out = self.options.conflict_limit is not None or self.options.work_limit is not None
        for address, threads in self.crew.workers().items():
            if address not in self.crew.links and (self.vacant or not is_shared_out):
                self.start(
                    address, threads, self.vacant.pop() if self.vacant else Seat(self.ordinals, None, None), parcel
                )

    def start(self, address: str, threads: int, seat: Seat, parcel: Parcel) -> None:
        threads, stats = self.options.workers or max(1, min(threads, MAX_WORKERS)), self.ledger.stats
        seed = self.options.seed + SEED_STRIDE * self.started
        orders = Orders(threads, seat.first_ordinal, seed, self.left(), seat.conflicts, seat.work)
        self.seats[self.crew.start(address, parcel, orders)] = seat
        self.started += 1
        if seat.first_ordinal == self.ordinals:
            self.ordinals += threads
            stats["workers"], stats["cluster_workers"] = self.ordinals, stats["cluster_workers"] + 1

    def hear(self, link: Link, event: object) -> None:
        seat = self.seats[link]
        match event:
            case Find():
                self.ledger.take(event)
            case Standing():
                if event.compiling != seat.standing.compiling:
                    self.monitor.compiling(event.compiling)
                seat.standing = event
                self.ledger.raise_bound(event.bound)
            case Finished(Verdict() as verdict):
                self.excuse()
                self.ledger.close(verdict)
                del self.seats[link]
                if verdict.stats["interrupted"]:  # if not by this side, then since it heard nothing from it
                    self.vacate(seat, verdict.stats["conflicts"], verdict.stats["work"])
                else:
                    self.has_verdict = True
            case Lost():
                self.ledger.count({"conflicts": seat.standing.conflicts, "work": seat.standing.work})
                self.vacate(self.seats.pop(link), seat.standing.conflicts, seat.standing.work)
                self.crashes_left -= time.perf_counter() < link.began + CRASH_SECONDS
            case Exception():
                raise event

    def hear_last(self, events: list[tuple[Link, object]]) -> None:
        """Only the best of the schedules that have piled up is announced, so a slow callback holds nothing up."""
        finds = {(link, event.incumbent is None): event for link, event in events if isinstance(event, Find)}
        verdicts = [event.answer for _, event in events if isinstance(event, Finished)]
        schedules = [last.schedule for last in (*finds.values(), *verdicts) if last.schedule]
        self.ledger.take_best(schedules)
        for link, event in events:
            if not isinstance(event, Find):
                self.hear(link, event)

    def vacate(self, seat: Seat, conflicts: int, work: int) -> None:
        left = [
            None if limit is None else max(limit - used, 0)
            for limit, used in ((seat.conflicts, conflicts), (seat.work, work))
        ]
        self.vacant.append(Seat(seat.first_ordinal, left[0], left[1]))
