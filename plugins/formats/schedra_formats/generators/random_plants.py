"""Writes seeded random plants, which mix what the textbook formats keep apart, as model files."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from random import Random
from typing import Annotated, Any

import schedra as sd
from schedra import InputError, IntervalVar, Model
from schedra.plugin import Generator, quoted, text_of
from schedra_formats.generators.flags import require_within

DAY, FAMILIES, MOST_OPERATIONS = 1440, 6, 200_000


class _Floor:
    """A model in the making, with the users of its machines and crews."""

    def __init__(self, jobs: int, machines: int, seed: int) -> None:
        self.jobs, self.machines, self.chance, self.model = range(jobs), range(machines), Random(str(seed)), Model()
        self.users, self.pulses = defaultdict[str, dict[IntervalVar, int]](dict), defaultdict[str, list[Any]](list)

    def task(self, name: str, ways: dict[Any, Any], family: int = 0, shifts: Any = None, **window: Any) -> IntervalVar:
        """`ways` gives the size on each set of machines."""
        head = self.model.interval_var(name=name, **window) if len(ways) > 1 else None
        options = []
        for machines, size in ways.items():
            label = name if head is None else f"{name}@{'+'.join(machines)}"
            options.append(
                self.model.interval_var(size=size, optional=head is not None, intensity=shifts, name=label, **window)
            )
            self.model.add([sd.forbid_start(options[-1], shifts), sd.forbid_end(options[-1], shifts)] if shifts else [])
            for machine in machines:
                self.users[machine][options[-1]] = family
        self.model.add([] if head is None else sd.alternative(head, options))
        return options[0] if head is None else head

    def routes(
        self, link: Callable[..., Any], may_linger: bool = False, is_flow: bool = False
    ) -> list[list[IntervalVar]]:
        """Each job visits each machine once."""
        routes = []
        for job in self.jobs:
            visits = self.machines if is_flow else self.chance.sample(self.machines, len(self.machines))
            sizes = [self.chance.randint(1, 99) for _ in visits]
            longest = [sd.LIMIT if may_linger else size for size in sizes[:-1]] + sizes[-1:]
            steps = zip(visits, sizes, longest, strict=True)
            routes.append([self.task(f"job{job}.{k}", {(f"m{m}",): sizes}) for k, (m, *sizes) in enumerate(steps)])
            self.model.add(link(a, b) for a, b in pairwise(routes[-1]))
        return routes

    def setups(self, types: int, longest: int) -> list[list[int]]:
        return [[self.chance.randint(longest // 8, longest) * (a != b) for b in range(types)] for a in range(types)]

    def sequences(self, setups: Callable[[str], Any] = lambda machine: None) -> list[sd.SequenceVar]:
        orders = [self.model.sequence_var(users, users.values(), name) for name, users in self.users.items()]
        self.model.add(sd.no_overlap(order, setups(order.name), direct=True) for order in orders)
        return orders

    def staff(self, size: int) -> None:
        self.model.add(sum(pulses) <= size for pulses in self.pulses.values())

    def shortest(self, last: list[IntervalVar]) -> None:
        self.model.minimize(sd.max_of(map(sd.end_of, last)))

    def punctual(self, dues: dict[IntervalVar, int]) -> None:
        late = (self.chance.randint(1, 4) * sd.max_of(sd.end_of(task) - due, 0) for task, due in dues.items())
        self.model.minimize(sum(late))


def _shop(floor: _Floor, link: Callable[..., Any], may_linger: bool = False) -> None:
    routes = floor.routes(link, may_linger)
    floor.sequences()
    floor.shortest([route[-1] for route in routes])


def _permutation(floor: _Floor) -> None:
    routes, orders = floor.routes(sd.end_before_start, is_flow=True), floor.sequences()
    floor.model.add(sd.same_sequence(a, b) for a, b in pairwise(orders))
    floor.shortest([route[-1] for route in routes])


def _tardiness(floor: _Floor) -> None:
    routes = floor.routes(sd.end_before_start)
    floor.sequences()
    floor.punctual({route[-1]: 3 * sum(task.size[0] for task in route) // 2 for route in routes})


def _workers(floor: _Floor) -> None:
    chance, people, last = floor.chance, range(len(floor.machines) + 2), []
    for job in floor.jobs:
        route = []
        for step in range(len(floor.machines)):
            size, able = chance.randint(10, 60), chance.sample(floor.machines, min(3, len(floor.machines)))
            ways = {
                (f"m{m}", f"worker{w}"): size + chance.randrange(size // 2)
                for m in able
                for w in chance.sample(people, 3)
            }
            route.append(floor.task(f"job{job}.{step}", ways))
        floor.model.add(sd.end_before_start(a, b) for a, b in pairwise(route))
        last.append(route[-1])
    floor.sequences()
    floor.shortest(last)


def _parallel(floor: _Floor) -> None:
    tasks = [
        floor.task(f"job{job}", {(f"m{m}",): floor.chance.randint(1, 99) for m in floor.machines}, job)
        for job in floor.jobs
    ]
    floor.sequences(lambda machine: floor.setups(len(tasks), 99))
    floor.shortest(tasks)


def _changeovers(floor: _Floor) -> None:
    """The lines take the orders in turn in a hidden schedule, around which the windows lie."""
    chance, lines, setups = floor.chance, len(floor.machines), floor.setups(2 * FAMILIES, 60)
    for job in floor.jobs:
        size, start = chance.randint(30, 140), 200 * (job // lines)
        ways = {(f"line{line}",): size for line in (job % lines, *chance.choices(floor.machines, k=2))}
        window = {
            "start": (max(start - chance.randrange(DAY), 0), sd.LIMIT),
            "end": (0, start + size + chance.randrange(DAY)),
        }
        floor.task(f"order{job}", ways, chance.randrange(len(setups)), **window)
    orders = floor.sequences(lambda machine: setups)
    users = ((order, task, kind) for order in orders for task, kind in zip(order.intervals, order.types, strict=True))
    floor.model.minimize(
        sum(sd.element(setups[kind], sd.type_of_next(order, task, kind, kind)) for order, task, kind in users)
    )


def _factory(floor: _Floor) -> None:
    """Five groups of machines on two shifts. Every other group has setups, and the others need one of a crew."""
    chance, width, setups = floor.chance, max(len(floor.machines) // 5, 1), floor.setups(FAMILIES, 80)
    days = len(floor.jobs) // (5 * width) + 1
    edges = [
        (DAY * day + hour * 60, rate)
        for day in range(6 * days + 21)
        if day % 7 < 5
        for hour, rate in ((6, 100), (22, 0))
    ]
    shifts, dues = sd.StepFunction(edges), {}
    for job in floor.jobs:
        release, family, route = chance.randrange(days * DAY // 2), chance.randrange(FAMILIES), []
        for group in sorted(chance.sample(range(5), 4)):
            size, able = chance.randint(30, 210), chance.sample(range(width), min(width, 3))
            ways = {(f"g{group}m{m}",): size + chance.randrange(size // 3) for m in able}
            route.append(floor.task(f"order{job}.{group}", ways, family, shifts, start=(release, sd.LIMIT)))
            floor.pulses["crew"] += [sd.pulse(route[-1], 1)] * (group % 2)
        floor.model.add(sd.end_before_start(a, b) for a, b in pairwise(route))
        dues[route[-1]] = release + DAY + chance.randrange(days * DAY // 3)
    floor.sequences(lambda machine: None if int(machine[1]) % 2 else setups)
    floor.staff(max(3 * width // 2, 1))
    floor.punctual(dues)


def _portfolio(floor: _Floor) -> None:
    """Projects of 25 activities. The machines are crews."""
    chance, dues = floor.chance, {}
    for job in floor.jobs:
        release, ends = chance.randint(0, 4 * len(floor.jobs)), dict[IntervalVar, int]()
        for step in range(25):
            task = floor.task(f"project{job}.{step}", {(): chance.randint(1, 10)}, start=(release, sd.LIMIT))
            earlier = chance.sample(list(ends)[-10:], min(step, 2))
            floor.model.add(sd.end_before_start(other, task) for other in earlier)
            ends[task] = max((ends[other] for other in earlier), default=release) + task.size[0]
            for crew in chance.sample(floor.machines, min(2, len(floor.machines))):
                floor.pulses[f"crew{crew}"].append(sd.pulse(task, chance.randint(1, 9)))
        whole = floor.model.interval_var(name=f"project{job}")
        floor.model.add(sd.span(whole, ends))
        dues[whole] = max(ends.values())
    floor.staff(12 + 4 * len(floor.jobs) // len(floor.machines))
    floor.punctual(dues)


KINDS: dict[str, Callable[[_Floor], None]] = {
    "factory": _factory,
    "changeovers": _changeovers,
    "parallel": _parallel,
    "workers": _workers,
    "tardiness": _tardiness,
    "portfolio": _portfolio,
    "permutation": _permutation,
    "blocking": lambda floor: _shop(floor, sd.end_at_start, may_linger=True),
    "no-wait": lambda floor: _shop(floor, sd.end_at_start),
}


def write(
    *,
    kind: Annotated[str, f"One of {', '.join(KINDS)}."] = "factory",
    jobs: Annotated[int, "The number of jobs, orders or projects."] = 30,
    machines: Annotated[int, "The number of machines, or in a portfolio, of crews."] = 10,
    seed: Annotated[int, "The seed of random choices."] = 0,
) -> str:
    """Blocking, no-wait, parallel, permutation and workers minimise the makespan, and changeovers the setups.

    The others minimise weighted tardiness.
    """
    if kind not in KINDS:
        raise InputError(f"--kind must be one of {', '.join(KINDS)}, not {quoted(kind)}")
    require_within("machines", machines, 1, 1000)
    require_within(
        "jobs", jobs, 1, min(MOST_OPERATIONS // max(machines, 25), 500 if kind == "parallel" else MOST_OPERATIONS)
    )
    KINDS[kind](floor := _Floor(jobs, machines, seed))
    return text_of(floor.model)


RANDOM_PLANTS = Generator("plant", "A factory, a blocking shop or another mixed problem, as a model file", write)
