"""A search that only ever starts the earliest task next."""

from collections.abc import Callable

from schedra.plugin import Worker
from schedra_search.branchers.earliest import EarliestStart

RESTART = 10_000


def prepare_chronological(worker: Worker) -> Callable[[], None]:
    brancher = worker.adopt(EarliestStart(worker))

    def run() -> None:
        while worker.active:
            worker.search(brancher, RESTART)

    return run
