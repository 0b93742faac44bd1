"""The caller's end of the jobs. Each call that may hang is made on a thread of its own."""

import threading
import time
import uuid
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
        self.offer: object = None
        """Each new one is handed to the job."""
        self.is_stopping = False
        self._client, self._events, self._key = crew.client, crew.events, f"schedra-{uuid.uuid4().hex}"
        self._future: Any = None
        threading.Thread(target=self._run, args=(parcel, arguments), name=self._key, daemon=True).start()

    def abandon(self) -> None:
        """Else the scheduler would keep the task for its worker's return."""
        self.is_stopping = True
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
        self._call(desk.deliver, parcel)
        self.delivered_at, sent = time.perf_counter(), None
        self._future = future = self._client.submit(
            desk.work, self._key, *arguments, key=self._key, workers=[self.address], allow_other_workers=False
        )
        while not future.done():
            offer, stop = self.offer, self.is_stopping
            self._tell(self._call(desk.trade, None if offer is sent else offer, stop))
            sent, until = offer, time.perf_counter() + TICK
            while time.perf_counter() < until and not future.done() and stop == self.is_stopping:
                time.sleep(GLANCE)
        messages, answer = answer_of(self._client, future.result)
        self._tell(messages)
        if isinstance(answer, desk.Lapsed):
            raise answer
        return answer if isinstance(answer, SchedraError) else Finished(answer)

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
            self._events.put((self, message))


class Crew:
    """The workers that there are, and the jobs that run on them. Leaving it stops the jobs."""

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
        try:
            self.part()
        finally:
            self._closed.set()
            for link in self.links.values():
                link.abandon()

    def workers(self) -> dict[str, int]:
        """The threads of each, by its address."""
        is_fresh = self._heard_at is not None and time.perf_counter() < self._heard_at + desk.LEASE_SECONDS
        return self._roster if is_fresh else {}

    def first_workers(self) -> dict[str, int]:
        until = time.perf_counter() + FIRST_SECONDS
        while not (workers := self.workers()):
            if time.perf_counter() > until:
                cause = "its scheduler does not answer" if self._heard_at is None else "it has no workers"
                raise InputError(f"cannot use the cluster at {getattr(self.client.scheduler, 'address', '?')}: {cause}")
            time.sleep(GLANCE)
        return workers

    def is_deserted(self) -> bool:
        return time.perf_counter() > self._manned_at + RETURN_SECONDS and not self.workers()

    def start(self, address: str, parcel: Parcel, *arguments: object) -> Link:
        """The parcel holds a function, which is called with a `Desk` and the arguments."""
        self.links[address] = Link(self, address, parcel, arguments)
        return self.links[address]

    def next_event(self, patience: float = TICK) -> tuple[Link, object] | None:
        try:
            link, event = self.events.get(timeout=patience)
        except Empty:
            link, event = None, None
        if link is None or self.links.get(link.address) is not link:
            return None
        if isinstance(event, Finished | Lost | Exception):
            self.links.pop(link.address).abandon()
        if isinstance(event, Lost):  # until the scheduler says that it is still there
            self._roster = {address: threads for address, threads in self._roster.items() if address != link.address}
        return link, event

    def part(self) -> list[tuple[Link, object]]:
        """Stop all jobs, and give their last events. One that is compiling stops later, unheard."""
        events, until = [], time.perf_counter() + PARTING_SECONDS
        waited = [link for link in self.links.values() if not link.is_stopping]
        for link in waited:
            link.is_stopping = True
        while any(link.address in self.links for link in waited) and time.perf_counter() < until:
            if event := self.next_event():
                events.append(event)
        return events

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
