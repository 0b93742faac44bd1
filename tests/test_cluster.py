"""On a real cluster of two processes, which listens on the loopback address only."""

import asyncio
import json
import os
import random
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError
from contextlib import contextmanager
from types import SimpleNamespace

import attrs
import pytest

import schedra as sd
from schedra.cli.app import run
from schedra.search.solution_pool import Incumbent, SolutionPool
from schedra.solving.monitor import Monitor
from schedra.solving.options import Options

distributed = pytest.importorskip("distributed")

from schedra import cluster  # noqa: E402
from schedra.cluster import connection, crew  # noqa: E402
from schedra.cluster import leader as leaders  # noqa: E402
from schedra.cluster.messages import Find, Schedule, Standing  # noqa: E402
from schedra.cluster.remote_search import valid_bound  # noqa: E402

PATIENCE = 600

PLUGIN = """
import time
import schedra as sd
from schedra.plugin import Strategy, hookimpl

def halves(worker):
    '''One worker knows the schedule, and the other the bound. Each waits until it has heard from the other.'''
    def run():
        if worker.ordinal == 0:
            worker.propose([])
        while worker.active:
            if worker.ordinal == 1 and worker.best is not None:
                worker.raise_bound(worker.best - 1)
            if worker.ordinal == 0 and worker.best == worker.bound + 1:
                worker.raise_bound(worker.best)
            time.sleep(0.01)
    return run

def refuse(worker):
    raise sd.ModelError("not on this worker")

@hookimpl
def schedra_strategies():
    return [Strategy(one.__name__, "", one, priority=-1) for one in (halves, refuse)]
"""


@pytest.fixture(scope="module")
def pair():
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **settings) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client
    until(lambda: not [one for one in threading.enumerate() if one.name.startswith("schedra")])


@pytest.fixture
def client(pair):
    pair.wait_for_workers(2, PATIENCE)
    yield pair
    until(lambda: not searching(pair))
    until(lambda: not pair.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)))


@pytest.fixture
def plugin(tmp_path):
    (tmp_path / "far.py").write_text(PLUGIN)
    return tmp_path / "far.py"


def until(condition):
    end = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.02)


def searching(client):
    """The process of each worker on which a search's thread is alive."""

    def process():
        return any(thread.name == "schedra-0" for thread in threading.enumerate()) and os.getpid()

    return [one for one in client.run(process).values() if one]


def shop_file(path, jobs, machines):
    chance = random.Random(jobs)
    rows = [
        " ".join(f"{m} {chance.randint(1, 99)}" for m in chance.sample(range(machines), machines)) for _ in range(jobs)
    ]
    path.write_text("\n".join([f"{jobs} {machines}", *rows]))
    return str(path)


def test_it_proves_the_same_optimum_as_one_machine(client, job_shop):
    model, seen = job_shop(6, 6), []
    result = model.solve(client=client, on_solution=lambda one: seen.append(one.objective))
    assert (result.status, result.objective, result.bound) == ("optimal", *[model.solve(workers=1).objective] * 2)
    assert not model.violations(result.solution)
    assert seen == sorted(set(seen), reverse=True) and seen[-1] == result.objective
    assert (result.stats["cluster_workers"], result.stats["workers"], result.stats["solutions"]) == (2, 2, len(seen))
    assert result.stats["work"] > 0 and result.stats["propagators"]


def test_maximising_priorities_satisfying_and_infeasibility(client):
    model = sd.Model()
    tasks = [model.interval_var(size=size, end=(0, 7), optional=True) for size in (3, 4, 5, 2)]
    model.add([sd.no_overlap(tasks), sd.presence_of(tasks[3])])
    assert model.solve(client=client).status == "feasible"
    model.maximize(sum(map(sd.presence_of, tasks)), sum(map(sd.length_of, tasks)))
    result = model.solve(client=client)
    assert (result.status, result.objectives, result.bound) == ("optimal", (2, 7), 2)
    model.add(map(sd.presence_of, tasks[:2]))
    assert model.solve(client=client).status == "infeasible"


def test_a_schedule_and_a_bound_cross_between_workers(client, job_shop, plugin):
    result = job_shop(4, 4).solve(client=client, plugins=[plugin], strategy="halves", time_limit=PATIENCE)
    assert result.status == "optimal"


def test_a_bound_is_shared_only_as_far_as_the_best_schedule():
    race = SolutionPool([], 0)
    race.submit(Incumbent(10, None))
    race.raise_bound(12)
    assert valid_bound(race) == 10


def test_limits(client, job_shop):
    model, seen = job_shop(20, 20), []
    assert model.solve(client=client, conflict_limit=40).stats["conflicts"] < 400
    assert not model.solve(client=client, work_limit=10_000).stats["interrupted"]
    assert not model.solve(client=client, time_limit=0.2).stats["interrupted"]
    third = model.solve(client=client, solution_limit=3, on_solution=seen.append)
    assert (len(seen), third.objective) == (3, seen[-1].objective)
    near = model.solve(client=client, gap_limit=0.4, hint=third)
    assert near.objective <= third.objective and near.objective - near.bound <= 0.4 * near.objective


def test_stop_and_ctrl_c_return_the_best_so_far(client, job_shop):
    def ctrl_c(result):
        raise KeyboardInterrupt

    model, stop = job_shop(20, 20), threading.Event()
    for how in ({"stop": stop, "on_solution": lambda result: stop.set()}, {"on_solution": ctrl_c}):
        result = model.solve(client=client, **how)
        assert result.status == "feasible" and result.stats["interrupted"]


def test_errors_come_back_as_they_are(client, job_shop, plugin):
    model = job_shop(3, 3)
    with pytest.raises(sd.ModelError, match=r"^not on this worker$"):
        model.solve(client=client, plugins=[plugin], strategy="refuse")
    with pytest.raises(sd.InputError, match="deterministic"):
        model.solve(client=client, deterministic=True)
    with pytest.raises(sd.InputError, match=r"distributed\.Client"):
        model.solve(client=5)


def test_a_plugin_object_is_sent_or_refused(client, job_shop):
    from schedra.plugin import Strategy, hookimpl

    class Idle:
        @hookimpl
        def schedra_strategies(self):
            return [Strategy("idle", "", lambda worker: lambda: None)]

    model, idle = job_shop(3, 3), Idle()
    assert model.solve(client=client, plugins=[idle], strategy="idle").status == "unknown"
    idle.lock = threading.Lock()
    with pytest.raises(sd.PluginError, match="cannot be sent to the cluster"):
        model.solve(client=client, plugins=[idle])


def test_killed_workers_lose_neither_the_incumbent_nor_the_run(client, job_shop):
    """Both are killed, so whatever searches afterwards has been restarted."""
    model, stop, killed, before = job_shop(20, 20), threading.Event(), [], []

    class Killer(Monitor):
        def progress(self, seconds, objective, bound):
            if objective is not None and not killed and len(processes := searching(client)) == 2:
                before.append(objective)
                killed.extend(processes)
                for process in processes:
                    os.kill(process, signal.SIGKILL)
                until(lambda: len(client.nthreads().keys() - old) == 2)
            elif killed and searching(client):
                stop.set()

    old = client.nthreads().keys()
    result = cluster.solve(model, Options(client=client, stop=stop, time_limit=PATIENCE), Killer())
    assert stop.is_set() and result.objective <= before[0] and not model.violations(result.solution)


def test_the_best_schedule_outlives_the_last_worker(client, job_shop, monkeypatch):
    async def nobody():
        return {}

    monkeypatch.setattr(crew, "RETURN_SECONDS", 0.1)
    with distributed.Client(client.scheduler.address, set_as_default=False) as own:
        with pytest.warns(RuntimeWarning, match="lost all its workers"):
            result = job_shop(20, 20).solve(client=own, on_solution=lambda _: setattr(own, "nthreads", nobody))
        assert result.status == "feasible"


def test_the_best_schedule_outlives_the_cluster_between_objectives(client, job_shop, monkeypatch):
    monkeypatch.setattr(crew, "RETURN_SECONDS", 0.1)
    model = job_shop(20, 20)
    model.minimize(model.objective.expression, sd.end_of(model.intervals[0]))
    with distributed.Client(client.scheduler.address, set_as_default=False) as own, pytest.warns() as warned:
        assert model.solve(client=own, on_solution=lambda _: own.close()).status == "feasible"
    assert "the later objectives are left" in str(warned[-1].message)


def test_a_call_ends_when_its_client_closes(client):
    with distributed.Client(client.scheduler.address, set_as_default=False) as own:
        assert connection.answer_of(own, own.nthreads) == client.nthreads()

        async def outlast():
            threading.Thread(target=own.close).start()
            await asyncio.sleep(PATIENCE)

        with pytest.raises(CancelledError):
            connection.answer_of(own, outlast)


def test_a_call_ends_although_the_loop_has_stopped_before_it():
    stopped = SimpleNamespace(status="closed", loop=SimpleNamespace(add_callback=lambda callback: None))
    with pytest.raises(CancelledError):
        connection.answer_of(stopped, dict)


def test_a_frozen_hint_and_a_checkpoint(client, job_shop, tmp_path):
    model, file = job_shop(6, 6), tmp_path / "best.json"
    wishes = {"hint": {model.intervals[0]: 77}, "freeze": model.intervals[:1]}
    result = model.solve(client=client, checkpoint=file, **wishes)
    assert (result.objective, result[model.intervals[0]].start) == (model.solve(workers=1, **wishes).objective, 77)
    assert model.solve(client=client, checkpoint=file, solution_limit=1, **wishes).objective == result.objective


@attrs.frozen
class FakeLink:
    has_begun: bool = True
    idle: float = 0
    delivery: float = 0

    def idle_seconds(self):
        return self.idle

    def delivery_seconds(self):
        return self.delivery


def leader_of(standings):
    leader = leaders._Leader(sd.Model(), Options(time_limit=2), Monitor())
    leader.began -= 3
    leader.seats = {link: leaders.Seat(0, None, None, True, standing) for link, standing in standings.items()}
    return leader


SEARCHING = Standing(is_preparing=False, is_loading=False)


@pytest.mark.parametrize(
    ("standings", "is_over"),
    [
        pytest.param({FakeLink(): Standing()}, False, id="compiling"),
        pytest.param({FakeLink(False, idle=-1): Standing()}, False, id="being delivered"),
        pytest.param({FakeLink(): Standing(is_preparing=False)}, False, id="compiling a tactic"),
        pytest.param({FakeLink(): Standing(is_loading=False)}, True, id="building"),
        pytest.param({FakeLink(False, idle=1): Standing()}, True, id="queued"),
        pytest.param({FakeLink(idle=5): Standing()}, True, id="paused while compiling"),
        pytest.param({FakeLink(): Standing(), FakeLink(idle=0.1): SEARCHING}, True, id="another searches"),
    ],
)
def test_only_loading_keeps_the_time_from_running_out(standings, is_over):
    assert leader_of(standings).is_out_of_time() == is_over


def test_a_slow_delivery_stops_the_clock_only_until_another_worker_searches():
    slow, quick = FakeLink(False, delivery=9), FakeLink(delivery=1)
    for standing, excused in ((Standing(), 9), (SEARCHING, 1)):
        leader = leader_of({slow: Standing(), quick: standing})
        leader.excuse()
        assert leader.excused == excused


@contextmanager
def held_up(client, how, count, folder):
    """The first workers do nothing of Schedra's before the block ends, so whatever waits for them never returns."""

    def occupy(mark):
        while os.path.exists(mark):
            time.sleep(0.02)

    processes = dict(sorted(client.run(os.getpid).items())[:count])
    if how == "busy":
        (mark := folder / "busy").touch()
        tasks = [client.submit(occupy, mark, workers=[address], pure=False) for address in processes]
        until(lambda: sum(client.run(lambda dask_worker: dask_worker.state.executing_count).values()) == count)
    else:
        for process in processes.values():
            os.kill(process, signal.SIGSTOP)
    try:
        yield
    finally:
        if how == "busy":
            mark.unlink()
            client.gather(tasks)
            client.cancel(tasks)
        else:
            for process in processes.values():
                os.kill(process, signal.SIGCONT)


@pytest.mark.parametrize("how", ["busy", "paused"])
def test_limits_hold_although_no_worker_is_free(client, job_shop, tmp_path, capsys, how):
    model, stop, file = job_shop(20, 20), threading.Event(), shop_file(tmp_path / "shop.txt", 3, 3)
    with held_up(client, how, 2, tmp_path):
        with pytest.warns(RuntimeWarning, match="busy or paused"):
            assert model.solve(client=client, time_limit=1.1).status == "unknown"
        threading.Timer(0.3, stop.set).start()
        assert model.solve(client=client.scheduler.address, stop=stop).stats["interrupted"]
        assert run(["bench", file, "--no-cp-sat", "--time-limit", "1", "--cluster", client.scheduler.address]) == 2
        assert "busy or paused" in capsys.readouterr().err


@pytest.mark.parametrize("how", ["busy", "paused"])
def test_the_free_worker_does_the_work(client, job_shop, tmp_path, capsys, how):
    files = [shop_file(tmp_path / f"shop{jobs}.txt", jobs, 3) for jobs in (3, 4)]
    with held_up(client, how, 1, tmp_path):
        assert job_shop(20, 20).solve(client=client, conflict_limit=40).status == "feasible"
        assert run(["bench", *files, "--no-cp-sat", "--json", "--cluster", client.scheduler.address]) == 0
        assert [row["status"] for row in json.loads(capsys.readouterr().out)["runs"]] == ["optimal"] * 2


def test_stop_is_heard_while_a_scheduler_is_silent(job_shop):
    stop = threading.Event()
    stop.set()
    with socket.create_server(("127.0.0.1", 0)) as port:
        result = job_shop(3, 3).solve(client=f"tcp://127.0.0.1:{port.getsockname()[1]}", stop=stop)
    assert (result.status, result.stats["interrupted"]) == ("unknown", True)


def test_of_a_backlog_only_the_best_schedule_is_announced():
    model, seen = sd.Model(), []
    model.minimize(sd.end_of(model.interval_var(size=1)))
    leader = leaders._Leader(model, Options(on_solution=lambda result: seen.append(result.objective)), Monitor())
    backlog = [("one", 9), ("other", 8), ("one", 3), ("other", 5)]
    leader.hear_last([(link, Find(Schedule([(end - 1, end, None)], []))) for link, end in backlog])
    assert seen == [3]


def test_the_monitor_hears_of_a_schedule_whose_callback_fails(client, job_shop):
    seen, kept = [], []

    def fail(result):
        seen.append(result.objective)
        raise ZeroDivisionError

    class Keeper(Monitor):
        def improved(self, result):
            kept.append(result().objective)

    with pytest.raises(ZeroDivisionError):
        cluster.solve(job_shop(20, 20), Options(client=client, on_solution=fail), Keeper())
    assert kept == seen


def test_the_searches_end_when_the_caller_is_killed(client, tmp_path):
    command = ["solve", shop_file(tmp_path / "hard.txt", 30, 20), "--cluster", client.scheduler.address]
    with subprocess.Popen([sys.executable, "-m", "schedra", *command]) as caller:
        try:
            until(lambda: caller.poll() is not None or searching(client))
            assert caller.poll() is None
        finally:
            caller.kill()
    until(lambda: not searching(client))


def test_bench_gives_the_same_rows_although_a_worker_is_killed(client, tmp_path, capsys):
    files = [shop_file(tmp_path / f"shop{jobs}.txt", jobs, 4) for jobs in (5, 3, 4)]
    (tmp_path / "bad.txt").write_text("2 2\nnonsense")
    (tmp_path / "fatal.py").write_text(
        "import os, pathlib\nfrom schedra.plugin import hookimpl\n"
        "@hookimpl\ndef schedra_strategies():\n"
        f"    if os.getpid() != {os.getpid()} and not os.path.exists(mark := {str(tmp_path / 'killed')!r}):\n"
        "        pathlib.Path(mark).touch()\n        os.kill(os.getpid(), 9)\n"
    )

    def bench(*flags):
        status = run(["bench", *files, str(tmp_path / "bad.txt"), "--no-cp-sat", "--json", *flags])
        found = json.loads(capsys.readouterr().out)
        rows = [(one["file"], one["status"], one["objective"]) for one in found["runs"]]
        return status, found["workers"], found["notes"], rows

    assert bench("--cluster", client.scheduler.address, "-p", str(tmp_path / "fatal.py")) == bench("--workers", "1")
    assert (tmp_path / "killed").exists()


@pytest.mark.parametrize("listens", [False, True], ids=["closed", "silent"])
def test_an_unreachable_cluster_is_bad_input(listens, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.2)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        for command in ("solve", "bench"):
            assert run([command, shop_file(tmp_path / "shop.txt", 3, 3), "--cluster", address]) == 2
            assert capsys.readouterr().err.startswith(f"error: cannot reach the cluster at {address}")


def test_a_missing_dask_names_the_extra(python):
    code = "import sys, schedra as sd\nsys.modules['distributed'] = None\n"
    code += "try:\n    sd.Model().solve(client=object())\nexcept sd.InputError as error:\n    print(error)"
    assert "schedra[cluster]" in python("-c", code)
