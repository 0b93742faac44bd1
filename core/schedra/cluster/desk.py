"""A worker's end of a job: it runs as a Dask task, while the caller calls in to trade messages."""

import logging
import time
from collections import deque
from typing import Any

from attrs import frozen
from distributed import get_worker, secede

from schedra.cluster.parcel import Parcel
from schedra.errors import SchedraError

LEASE_SECONDS = 30.0
"""A job whose caller has been silent for so long ends by itself."""


class Lapsed(Exception):
    """The job has ended for want of a caller."""


@frozen
class Begun:
    """The job's first message: its worker has found a thread for it."""


class Desk:
    """It also serves as the job's `stop` event."""

    def __init__(self, parcel: Parcel) -> None:
        self.parcel, self.delivered_at = parcel, time.perf_counter()
        self.begun_at = self.delivered_at
        self.offer: Any = None
        """The caller's latest message."""
        self.outbox = deque[object]()
        self.state: Any = lambda: None
        """Gives what the caller is told at each call."""
        self.task: Any = None
        self.is_stopped, self.heard_at = False, time.monotonic()

    def is_set(self) -> bool:
        if self.has_lapsed():
            self.is_stopped = True
        return self.is_stopped

    def has_lapsed(self) -> bool:
        """The scheduler cancels the tasks of a client that has gone."""
        return time.monotonic() > self.heard_at + LEASE_SECONDS or getattr(self.task, "state", "") == "cancelled"

    def messages(self) -> list[object]:
        return [*(self.outbox.popleft() for _ in range(len(self.outbox))), *filter(None, [self.state()])]


_desks: dict[str, Desk] = {}

# Dask would log each call of `trade`, ten times a second.
logging.getLogger("distributed.worker").addFilter(lambda record: record.args != ("trade",))


def arrive() -> None:
    """To unpickle it imports Schedra, which the scheduler would otherwise do on the job's clock."""


def deliver(key: str, parcel: Parcel) -> None:
    for old, desk in list(_desks.items()):
        if desk.task is None and desk.has_lapsed():
            _desks.pop(old, None)
    _desks[key] = Desk(parcel)


def trade(key: str, offer: object, stop: bool) -> list[object]:
    desk = _desks.get(key)
    if desk is None:
        return []
    desk.heard_at = time.monotonic()
    if stop:
        desk.is_stopped = True
    if offer is not None:
        desk.offer = offer
    return desk.messages()


def work(key: str, *arguments: object) -> tuple[list[object], object]:
    """The last messages, and the job's answer or error."""
    desk = _desks.get(key)
    if desk is None:
        return [], Lapsed()
    try:
        desk.task, desk.begun_at = get_worker().state.tasks.get(key), time.perf_counter()
        desk.outbox.append(Begun())
        secede()  # the job starts threads of its own, and another solve must not wait for this one's end
        answer = desk.parcel.opened()(desk, *arguments)
        return desk.messages(), answer
    except SchedraError as error:
        return [], error
    finally:
        _desks.pop(key, None)
