"""Relays: people of different shifts who take over a task from each other."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations, product

from attrs import evolve

from schedra_tables.cells.needs import MAX_ALTERNATIVES, Needs
from schedra_tables.cells.times import Time
from schedra_tables.shifts import DAY, Stretch
from schedra_tables.tasks import Mode, Task

WEEK = 7 * DAY
MOST_SHIFTS = 3


class Relays:
    """A task's alternatives that differ in one resource are joined, where those resources' weekly shifts never meet."""

    def __init__(self, stretches: Mapping[str, Sequence[Stretch]]) -> None:
        self._hours = {name: hours for name, own in stretches.items() if (hours := list(_weekly_hours(own)))}
        self.are_apart = cache(self._are_apart)
        self.teams: dict[Needs, tuple[str, ...]] = {}
        """Of each alternative that is a relay, those who take turns."""

    def added_to(self, task: Task) -> Task:
        people = defaultdict[tuple[Needs, Time], list[str]](list)
        for mode in task.modes if task.progress is None else ():
            for name, amount in mode.needs:
                if amount == 1 and name in self._hours:
                    people[tuple(need for need in mode.needs if need[0] != name), mode.duration].append(name)
        modes = list(task.modes)
        for (rest, duration), names in people.items():
            for team in (team for size in range(2, MOST_SHIFTS + 1) for team in combinations(names, size)):
                if all(self.are_apart(*pair) for pair in combinations(team, 2)):
                    modes.append(Mode((*rest, *((name, 1) for name in team)), duration, modes[0].calendar))
                    self.teams[modes[-1].needs] = team
                if len(modes) > MAX_ALTERNATIVES:
                    task.record.blame("resources", f"with handovers, the row passes {MAX_ALTERNATIVES:,} alternatives")
                    return task
        return evolve(task, modes=tuple(modes))

    def _are_apart(self, one: str, other: str) -> bool:
        pairs = product(self._hours[one], self._hours[other], (-WEEK, 0, WEEK))
        return all(end + shift <= since or until <= start + shift for (start, end), (since, until), shift in pairs)


def _weekly_hours(stretches: Sequence[Stretch]) -> Iterator[tuple[Time, Time]]:
    """In seconds from Monday."""
    for stretch in stretches:
        yield from ((day * DAY + stretch.start, day * DAY + stretch.end) for day in stretch.days)
