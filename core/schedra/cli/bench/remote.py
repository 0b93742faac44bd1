"""A benchmark on a cluster: each worker runs all contenders on one file at a time."""

import tempfile
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from types import ModuleType

from attrs import evolve, frozen

from schedra.cli.bench.dispatcher import Dispatcher
from schedra.cli.bench.instances import Instance
from schedra.cli.bench.peer import Peer
from schedra.cli.bench.plan import Plan
from schedra.cli.bench.report import Findings
from schedra.cli.bench.runner import Bench, Outcome, record
from schedra.cli.terminal.progress import Progress
from schedra.cluster.connection import connected
from schedra.cluster.crew import TICK, Crew
from schedra.cluster.desk import Desk, Lapsed
from schedra.cluster.parcel import Parcel, portable
from schedra.files.source import Source
from schedra.registry.plugins import Registry
from schedra.solving.options import MAX_WORKERS, Options


def spread(address: str, findings: Findings, progress: Progress) -> None:
    """The findings are in the order of the files, however the runs end."""
    outcomes: dict[int, Outcome] = {}
    try:
        with connected(address) as client, Crew(client) as crew:
            threads = min(*crew.first_workers().values(), MAX_WORKERS)
            findings.plan = _with(findings.plan, workers=findings.plan.options.workers or max(threads, 1))
            for position, outcome in Dispatcher(crew, findings.plan, partial(_Job.parcel, findings.plan)).outcomes():
                outcomes[position] = outcome
                progress.begin(f"[{len(outcomes)}/{len(findings.plan.instances)}] {outcome.instance.name}")
    finally:
        for position in sorted(outcomes):
            record(outcomes[position], findings)


def _with(plan: Plan, **changes: object) -> Plan:
    def changed(options: Options) -> Options:
        return evolve(options, **changes)  # type: ignore[arg-type]

    return evolve(
        plan, options=changed(plan.options), choices={k: changed(options) for k, options in plan.choices.items()}
    )


@frozen
class _Job:
    plan: Plan
    """Of one file, and without its registry."""
    source: Source
    content: bytes
    """The file as it is stored, for CP-SAT's process."""

    @classmethod
    def parcel(cls, plan: Plan, instance: Instance) -> Parcel:
        source, plugins = Source.open(instance.path, preemptive=plan.preemptive), portable(plan.options.plugins)
        bare = evolve(_with(plan, plugins=plugins), instances=[instance], registry=None)  # type: ignore[arg-type]
        return Parcel.of(cls(bare, source, instance.path.read_bytes() if plan.peers else b""), plugins)

    def __call__(self, desk: Desk) -> Outcome | Lapsed:
        plugins, instance = self.plan.options.plugins, self.plan.instances[0]
        plan = evolve(_with(self.plan, stop=desk), registry=Registry.load(plugins))
        files = tuple(module_type.__file__ for module_type in plugins if isinstance(module_type, ModuleType))
        plan = evolve(plan, options=evolve(plan.options, plugins=files))
        try:
            with _peer(desk) as peer, self._copy(instance.path.name) as path:
                return Bench(plan, peer, _Silence()).run_file(instance, "", self.source, path)
        except KeyboardInterrupt:
            return Lapsed()

    @contextmanager
    def _copy(self, name: str) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(prefix="schedra-bench-") as folder:
            Path(folder, name).write_bytes(self.content)
            yield Path(folder, name)


@contextmanager
def _peer(desk: Desk) -> Iterator[Peer]:
    """CP-SAT's process stops when the job does."""
    peer, done = Peer(), threading.Event()

    def watch() -> None:
        while not done.wait(TICK):
            if desk.is_set():
                peer.interrupt()

    threading.Thread(target=watch, daemon=True).start()
    try:
        with closing(peer):
            yield peer
    finally:
        done.set()


class _Silence(Progress):
    def compiling(self, name: str) -> None:
        pass
