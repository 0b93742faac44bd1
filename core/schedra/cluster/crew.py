"""The caller's end of the jobs. Each call that may hang is made on a thread of its own."""

import sys
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError
from queue import Empty, SimpleQueue
from typing import Any, Self

from attrs import frozen
from distributed import Client, KilledWorker

from schedra.cluster import desk
from schedra.cluster.connection import answer_of
from schedra.cluster.parcel import Parcel
from schedra.errors import InputError, SchedraError

TICK, GLANCE = 0.1, 0.01
FIRST_SECONDS, RETURN_SECONDS, PARTING_SECONDS = 5.0, 15.0, 3.0
"""How long it waits for the first worker, for another when all are gone, and for the stopped jobs' answers."""
HASTY_SECONDS = 0.25
"""How long it waits for the stopped jobs' answers when time is up. One silent for twice as long gets no wait."""
SILENT_SECONDS = 2.0
"""A job that has not begun after so long, or has not answered for so long, is on a busy or paused worker."""
MOST_DELIVERY_SECONDS, BYTES_PER_SECOND = 10.0, 1e6
"""A delivery may take the former if the worker has yet to import Schedra, and else what the latter allows."""


@frozen
class Finished:
    answer: Any


@frozen
class Lost:
    """The job's worker has gone."""


class Link:
    """One job on one worker. Its last event is `Finished`, `Lost` or an error."""

    def __init__(self, crew: "Crew", address: str, parcel: Parcel, arguments: tuple[object, ...]) -> None:
        self.address, self.began = address, time.perf_counter()
        self.delivered_at: float | None = None
        self.has_begun = False
        self.is_cold = False
        """Whether its worker had yet to import Schedra."""
        self._heard_at = self.began
        self._delivery = self.began, 0.0
        """When the worker first answered, and how long the delivery may take from then."""
        self.offer: object = None
        """Each new one is handed to the job."""
        self.is_stopping = self._is_abandoned = False
        self._client, self._events, self._key = crew.client, crew.events, f"schedra-{uuid.uuid4().hex}"
        self._future: Any = None
        threading.Thread(target=self._run, args=(parcel, arguments), name=self._key, daemon=True).start()

    def delivery_seconds(self) -> float:
        """The time that sending the job and importing Schedra have taken. Waiting for a worker is no part of it."""
        since, allowed = self._delivery
        return min((self.delivered_at or time.perf_counter()) - since, allowed)

    def idle_seconds(self) -> float:
        """For how long the job has shown no sign of progress."""
        since, allowed = self._delivery
        return time.perf_counter() - (self._heard_at if self.delivered_at else since + allowed)

    def abandon(self) -> None:
        """Else the scheduler would keep the task for its worker's return."""
        self.is_stopping = self._is_abandoned = True
        if self._future is not None:
            self._future.release()

    def _run(self, parcel: Parcel, arguments: tuple[object, ...]) -> None:
        try:
            last = self._converse(parcel, arguments)
        except (OSError, CancelledError, KilledWorker, desk.Lapsed):
            last = Lost()
        except Exception as error:
            failure = SchedraError if self.delivered_at else InputError
            advice = "" if self.delivered_at else "; the scheduler and each worker need the same Schedra as the caller"
            last = failure(f"the cluster's worker {self.address} failed: {type(error).__name__}: {error}{advice}")
            last = last if self._client.status == "running" else Lost()
        self.abandon()
        self._events.put((self, last))

    def _converse(self, parcel: Parcel, arguments: tuple[object, ...]) -> object:
        self._deliver(parcel)
        if self.is_stopping:
            raise desk.Lapsed
        sent = None
        self._future = future = self._client.submit(
            desk.work, self._key, *arguments, key=self._key, workers=[self.address], allow_other_workers=False
        )
        while not future.done():
            offer, stop, is_last = self.offer, self.is_stopping, self._is_abandoned
            self._tell(self._call(desk.trade, None if offer is sent else offer, stop))
            if is_last:
                raise desk.Lapsed
            sent, until = offer, time.perf_counter() + TICK
            while time.perf_counter() < until and not future.done() and stop == self.is_stopping:
                time.sleep(GLANCE)
        messages, answer = answer_of(self._client, future.result)
        self._tell(messages)
        if isinstance(answer, desk.Lapsed):
            raise answer
        return answer if isinstance(answer, SchedraError) else Finished(answer)

    def _deliver(self, parcel: Parcel) -> None:
        module = desk.__name__
        self.is_cold = self._call(lambda key: module not in sys.modules)  # a lambda is sent whole, and imports nothing
        allowed = MOST_DELIVERY_SECONDS if self.is_cold else min(parcel.size / BYTES_PER_SECOND, MOST_DELIVERY_SECONDS)
        self._delivery = time.perf_counter(), allowed
        self._call(desk.deliver, parcel)
        answer_of(self._client, self._client.run_on_scheduler, desk.arrive)
        self.delivered_at = self._heard_at = time.perf_counter()

    def _call(self, function: Any, *arguments: object) -> Any:
        """A worker or a scheduler that is on its way out fails in many ways."""
        try:
            answers = answer_of(self._client, self._client.run, function, self._key, *arguments, workers=[self.address])
            return answers[self.address]
        except Exception as error:
            if self.delivered_at is None and isinstance(error, ImportError | AttributeError):
                raise
            raise desk.Lapsed from error

    def _tell(self, messages: list[object]) -> None:
        for message in messages:
            if isinstance(message, desk.Begun):
                self.has_begun = True
            else:
                self._events.put((self, message))
        if self.has_begun:
            self._heard_at = time.perf_counter()


class Crew:
    """The workers that there are, and the jobs that run on them. Leaving it stops the jobs, and waits for none."""

    def __init__(self, client: Client) -> None:
        self.client, self.events = client, SimpleQueue[tuple[Link, object]]()
        self.links: dict[str, Link] = {}
        self._roster: dict[str, int] = {}
        self._heard_at: float | None = None
        self._manned_at = time.perf_counter()
        self._closed = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._watch, name="schedra-roster", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        for link in self.links.values():
            link.abandon()

    def workers(self) -> dict[str, int]:
        """The threads of each, by its address."""
        is_fresh = self._heard_at is not None and time.perf_counter() < self._heard_at + desk.LEASE_SECONDS
        return self._roster if is_fresh else {}

    def first_workers(self, heartbeat: Callable[[], None] = lambda: None) -> dict[str, int]:
        """`heartbeat` is called meanwhile, and may raise."""
        until = time.perf_counter() + FIRST_SECONDS
        while not (workers := self.workers()):
            if time.perf_counter() > until:
                cause = "its scheduler does not answer" if self._heard_at is None else "it has no workers"
                raise InputError(f"cannot use the cluster at {getattr(self.client.scheduler, 'address', '?')}: {cause}")
            heartbeat()
            time.sleep(GLANCE)
        return workers

    def is_deserted(self) -> bool:
        return time.perf_counter() > self._manned_at + RETURN_SECONDS and not self.workers()

    def start(self, address: str, parcel: Parcel, *arguments: object) -> Link:
        """The parcel holds a function, which is called with a `Desk` and the arguments."""
        self.links[address] = Link(self, address, parcel, arguments)
        return self.links[address]

    def dismiss(self, link: Link) -> None:
        """Stop a job, of which no more events are then given."""
        self.links.pop(link.address).abandon()

    def next_event(self, patience: float = TICK) -> tuple[Link, object] | None:
        try:
            link, event = self.events.get(timeout=patience)
        except Empty:
            link, event = None, None
        if link is None or self.links.get(link.address) is not link:
            return None
        if isinstance(event, Finished | Lost | Exception):
            self.dismiss(link)
        if isinstance(event, Lost):  # until the scheduler says that it is still there
            self._roster = {address: threads for address, threads in self._roster.items() if address != link.address}
        return link, event

    def part(self, is_urgent: Callable[[], bool]) -> list[tuple[Link, object]]:
        """Stop all jobs, and give their last events. One that is compiling or paused stops later, unheard."""
        events, began = [], time.perf_counter()
        for link in self.links.values():
            link.is_stopping = True

        def is_awaited(link: Link) -> bool:
            patience = HASTY_SECONDS if is_urgent() else PARTING_SECONDS
            is_answering = link.has_begun and link.idle_seconds() < 2 * HASTY_SECONDS
            return is_answering and time.perf_counter() < began + patience

        while any(map(is_awaited, self.links.values())):
            events.append(self.next_event(GLANCE))
        events += [self.next_event(0) for _ in range(self.events.qsize())]
        return list(filter(None, events))

    def _watch(self) -> None:
        while not self._closed.is_set():
            links = self.links.copy()
            try:
                threads = answer_of(self.client, self.client.nthreads)
                self._roster, self._heard_at = dict(sorted(threads.items())), time.perf_counter()
            except Exception:
                self._roster = {}
            if self._roster:
                self._manned_at = time.perf_counter()
            for address in links.keys() - self._roster.keys():
                self.events.put((links[address], Lost()))
            self._closed.wait(2 * TICK)
