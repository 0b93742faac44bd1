"""CP-SAT, in a process of its own, because it can abort. This side never imports ortools."""

import json
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from schedra.cli.bench.instances import Instance
from schedra.cli.bench.plan import PEERS
from schedra.cli.bench.runs import Run
from schedra.solving.options import Options

COMMAND = (sys.executable, "-P", "-m", "schedra.cli.bench.cp_sat.server")
GRACE_SECONDS = 60
"""A search that takes this much more than twice its limit has hung, and counts as an abort."""


class Unsupported(Exception):
    """CP-SAT cannot be run on a file. The message says why."""


class Peer:
    """One child serves all runs, and is started again if it dies. `cp_sat.server` describes the messages."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[str] | None = None
        self._is_interrupted = False

    def solve(self, instance: Instance, label: str, options: Options) -> Run:
        request: dict[str, object] = {
            "path": str(instance.path),
            "format": instance.format,
            "plugins": options.plugins,
            "tuned": PEERS[label],
            "time_limit": options.time_limit,
            "workers": options.worker_count(),
            "seed": options.seed,
            "conflict_limit": options.conflict_limit,
            "solution_limit": options.solution_limit,
        }
        child = self._send(request)
        ready = self._receive()
        if ready is None or "unsupported" in ready:
            raise Unsupported(ready["unsupported"] if ready else "its process ended before the search began")
        began, limit = time.perf_counter(), options.time_limit
        patience = threading.TIMEOUT_MAX if limit is None else min(2 * limit + GRACE_SECONDS, threading.TIMEOUT_MAX)
        watchdog = threading.Timer(patience, child.kill)
        watchdog.daemon = True
        watchdog.start()
        try:
            answer = self._receive()
        finally:
            watchdog.cancel()
        if answer is None:
            return Run(label, options.seed, "aborted", time.perf_counter() - began if limit is None else limit)
        if "unsupported" in answer:
            raise Unsupported(answer["unsupported"])
        return Run(label, options.seed, **answer)

    def interrupt(self) -> None:
        """From another thread: the present run and all later ones raise `KeyboardInterrupt`."""
        self._is_interrupted = True
        if child := self._child:
            child.kill()

    def close(self) -> None:
        child, self._child = self._child, None
        if child:
            child.kill()
            with suppress(OSError), child:  # closes the pipes and waits
                pass
            child.wait()

    def _send(self, request: dict[str, object]) -> subprocess.Popen[str]:
        if self._child is None or self._child.poll() is not None:
            self.close()
            # In a session of its own, the child does not hear the terminal's Ctrl-C.
            pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
            self._child = subprocess.Popen(
                COMMAND, stdin=pipe, stdout=pipe, stderr=nowhere, text=True, start_new_session=True
            )
        with suppress(OSError):  # a dead child shows in the answer
            print(json.dumps(request), file=self._child.stdin, flush=True)
        return self._child

    def _receive(self) -> dict[str, Any] | None:
        """The next message, or None if the child has died."""
        assert self._child and self._child.stdout
        line = "" if self._is_interrupted else self._child.stdout.readline()
        if self._is_interrupted:
            raise KeyboardInterrupt
        if not line.endswith("\n"):
            self.close()
            return None
        message: dict[str, Any] = json.loads(line)
        return message
