"""Gives the jobs of all shared machines their parts, and shrinks the windows that may shrink."""

from collections.abc import Callable, Collection, Sequence

from attrs import evolve

from schedra.model import IntervalValue, IntervalVar
from schedra.plugin import Job, ScheduleView
from schedra_preemptive.parts.joins import Part, Work
from schedra_preemptive.parts.layout import lay_out, tidied
from schedra_preemptive.parts.slack import Slack


class Postsolve:
    def __init__(
        self,
        view: ScheduleView,
        values: dict[IntervalVar, IntervalValue],
        loose: Collection[IntervalVar],
        lineage: Callable[[IntervalVar], list[IntervalVar]],
    ) -> None:
        """It changes `values`. The `lineage` of an interval is all those that have its parts."""
        self._view, self._values, self._loose, self._lineage = view, values, loose, lineage
        self._head_of = {
            option: alternative.head for alternative in view.alternatives for option in alternative.members
        }

    def lay_out(self, machines: Sequence[Sequence[Job]], value: Callable[[int], int]) -> None:
        """For the present jobs of each machine, by the `value` of each term in a solution."""
        interrupted = []
        for jobs in machines:
            works = [
                Work(value(task.start), value(task.end), value(task.length), calendar, pinned)
                for _, task, calendar, pinned in jobs
            ]
            layout = lay_out(works)
            self._record(jobs, layout)
            if any(len(parts) > 1 for parts in layout) and any(job.interval in self._loose for job in jobs):
                interrupted.append((jobs, works, layout))
        if interrupted:
            slack = Slack(self._view, self._values)
            for later in (True, False):
                for jobs, works, layout in interrupted:
                    wider = [self._widened(*pair, slack, later) for pair in zip(jobs, works, strict=True)]
                    layout[:] = tidied(wider, layout)
                    self._record(jobs, layout)

    def give(self, leaf: IntervalVar, parts: list[Part]) -> None:
        values = self._values
        for interval in self._lineage(leaf):
            values[interval] = values[interval].with_parts(parts)
        for interval in self._chain(leaf) if parts and leaf in self._loose else ():
            values[interval] = evolve(values[interval], start=parts[0][0], end=parts[-1][1])

    def _widened(self, job: Job, work: Work, slack: Slack, later: bool) -> Work:
        """The search leaves a window as narrow as it can, which would cost interruptions that nothing asks for."""
        if job.interval not in self._loose:
            return work
        chain, place = self._chain(job.interval), self._values[job.interval]
        assert place.start is not None and place.end is not None
        if later:
            return work._replace(start=place.start, end=slack.latest_end(chain))
        return work._replace(start=slack.earliest_start(chain), end=place.end)

    def _record(self, jobs: Sequence[Job], layout: list[list[Part]]) -> None:
        for job, parts in zip(jobs, layout, strict=True):
            if job.interval.preemptive:
                self.give(job.interval, parts)

    def _chain(self, leaf: IntervalVar) -> list[IntervalVar]:
        """It and the heads above it, ordinary ones too. They form no cycle if it can shrink."""
        chain = [leaf]
        while chain[-1] in self._head_of:
            chain.append(self._head_of[chain[-1]])
        return chain
