"""What a machine's people do beside its tasks: they change it over, and they leave it while it is down.

A row's machine is the first resource that it names.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import schedra as sd
from schedra.model import LIMIT
from schedra_tables.modelling.calendars import Calendars
from schedra_tables.modelling.machines import Setups, Use
from schedra_tables.modelling.order import Noted
from schedra_tables.plan import Plan


class Attendance:
    def __init__(self, plan: Plan, model: sd.Model, calendars: Calendars, setups: Mapping[str, Setups]) -> None:
        self.plan, self.model, self.calendars, self.setups = plan, model, calendars, setups
        self.extra = defaultdict[str, list[tuple[sd.IntervalVar, int]]](list)
        """By resource: what it gives to changeovers and, with negative amounts, gets back from paused work."""

    def changeovers(self, name: str, uses: Sequence[Use], sequence: sd.SequenceVar) -> Iterator[Noted]:
        """Each lies between its task and the one before, and takes open time."""
        plan, matrix, is_attended = self.plan, self.setups[name].matrix, self.plan.changeovers == "attended"
        for use, kind in zip(uses, sequence.types, strict=True):
            times = [*(row[kind] for row in matrix), 0]
            if use.task.progress or not any(times):
                continue
            needs = use.needs if is_attended else ((name, 1),)
            change = self.model.interval_var(
                start=(plan.start, LIMIT),
                size=(0, max(times)),
                optional=use.interval.optional,
                intensity=self.calendars.of(needs),
                name=f"setup of {name} for {use.interval.name}",
            )
            earlier = sd.type_of_prev(sequence, use.interval, len(matrix), len(matrix))
            parts: list[sd.Constraint] = [
                sd.size_of(change) == sd.element(times, earlier),
                sd.start_of(change, plan.start) >= sd.end_of_prev(sequence, use.interval, plan.start, plan.start),
                sd.end_before_start(change, use.interval),
                *[sd.presence_of(change) == sd.presence_of(use.interval)] * use.interval.optional,
            ]
            way = "with its other resources" if is_attended else "in open hours"
            yield from ((part, f"{use.task.place}: {name} is set up for {use.task.name} {way}") for part in parts)
            for other, amount in needs:
                if other not in self.setups:
                    self.extra[other].append((change, amount))

    def releases(self, name: str, uses: Sequence[Use]) -> Iterator[Noted]:
        """A task neither starts nor ends while its machine is down, so it spans a downtime whole, or not at all."""
        plan = self.plan
        for use in (use for use in uses if use.needs[0][0] == name and not use.task.preemptive):
            others = [need for need in use.needs[1:] if need[0] not in self.setups]
            for start, end in self._downtimes(name) if others and not use.task.progress else ():
                title = f"pause of {use.interval.name} at {plan.clock.show_moment(start)}"
                pause = self.model.interval_var(start=(start, start), end=(end, end), optional=True, name=title)
                spans = (sd.start_of(use.interval, start) < start) & (sd.end_of(use.interval, end) > end)
                yield sd.presence_of(pause) == spans, f"{use.task.place}: {use.task.name} waits while {name} is down"
                for other, amount in others:
                    self.extra[other].append((pause, -amount))

    def _downtimes(self, name: str) -> list[tuple[int, int]]:
        """Its own holidays, joined where they meet."""
        own = (s for s in self.plan.stretches.get(name, ()) if not (s.is_open or s.recurs or s.endless))
        joined: list[tuple[int, int]] = []
        for start, end in sorted((self.plan.tick(stretch.start), self.plan.tick(stretch.end)) for stretch in own):
            if joined and start <= joined[-1][1]:
                start, end = joined[-1][0], max(end, joined.pop()[1])
            joined.append((start, end))
        return joined
