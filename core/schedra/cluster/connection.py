"""Reaches a scheduler and waits for its answers, or says that it cannot."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, Security
from distributed.comm import connect

from schedra.errors import InputError
from schedra.language.values import brief

CONNECT_SECONDS, CLOSING_SECONDS, POLL_SECONDS = 3.0, 0.1, 0.05


@contextmanager
def connected(given: object, heartbeat: Callable[[], None] = lambda: None) -> Iterator[Client]:
    """A client that is made for an address is closed again. The user's own is left open.

    `heartbeat` is called while the scheduler is awaited, and may raise.
    """
    if isinstance(given, Client):
        if given.asynchronous:
            raise InputError("client must not be asynchronous: give its scheduler's address instead")
        if given.status != "running":
            raise InputError(f"cannot reach the cluster: its client is {given.status}")
        yield given
        return
    if not isinstance(given, str) or not given.strip():
        raise InputError(f"a cluster is a distributed.Client or the address of a scheduler, not {brief(given)}")
    made, released = Future[Client](), threading.Event()
    # This thread may have an event loop already, as a notebook's has, and must not hang with a silent scheduler.
    keeper = threading.Thread(target=_keep, args=(given, made, released), name="schedra-client", daemon=True)
    keeper.start()
    try:
        while not wait([made], POLL_SECONDS).done:
            heartbeat()
        yield made.result()
    finally:
        released.set()
        keeper.join(CLOSING_SECONDS)


def _keep(address: str, made: Future[Client], released: threading.Event) -> None:
    """Opens a client, and closes it once it is released."""
    try:
        asyncio.run(asyncio.wait_for(_greet(address), CONNECT_SECONDS))
        client = Client(address, timeout=2 * CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        cause = f"no Dask scheduler answers within {CONNECT_SECONDS:g} s" if isinstance(error, OSError) else error
        made.set_exception(InputError(f"cannot reach the cluster at {address}: {cause}"))
        return
    made.set_result(client)
    released.wait()
    with suppress(OSError):
        client.close(timeout=CONNECT_SECONDS)


def answer_of(client: Client, method: Callable[..., Any], *arguments: object, **options: object) -> Any:
    """Calls a blocking method of the client or its futures, and raises `CancelledError` if the client closes first.

    Called directly, such a method waits for ever when the client's event loop stops under it.
    """
    answer = Future[Any]()

    async def relay() -> None:
        try:
            answer.set_result(await method(*arguments, **options))  # on the client's loop, it gives an awaitable
        except asyncio.CancelledError:
            answer.set_exception(CancelledError())
        except Exception as error:
            answer.set_exception(error)

    client.loop.add_callback(relay)
    while not wait([answer], POLL_SECONDS).done:
        if client.status == "closed":
            raise CancelledError
    return answer.result()


async def _greet(address: str) -> None:
    """A client would wait for ever on a port that accepts it and then says nothing."""
    comm = await connect(address, CONNECT_SECONDS, **Security().get_connection_args("client"))
    try:
        await comm.write({"op": "identity", "reply": True})
        if (await comm.read()).get("type") != "Scheduler":
            raise ValueError("what answers there is not a Dask scheduler")
    finally:
        comm.abort()
