"""How far the window of an interval that can shrink may also grow, in a given schedule, at no cost."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from schedra.model import LIMIT, IntervalValue, IntervalVar, Precedence
from schedra.plugin import NEVER, ScheduleView

Values = Mapping[IntervalVar, IntervalValue]


class Slack:
    """A `chain` is such an interval and the heads above it. Either all starts may move, or all ends, but not both."""

    def __init__(self, view: ScheduleView, values: Values) -> None:
        self._values = values
        self._incoming, self._outgoing = (defaultdict[IntervalVar, list[Precedence]](list) for _ in range(2))
        for lag in view.lags.constraints:
            self._outgoing[lag.first].append(lag)
            self._incoming[lag.second].append(lag)
        self._measured, self._deadlines = set(view.trends), dict[IntervalVar, int]()
        for cost in view.costs[:1]:
            if cost.is_makespan and cost.tails is not None:
                tails = {
                    task: tail for task, tail in zip(view.intervals, cost.tails.tolist(), strict=True) if tail > NEVER
                }
                makespan = max(
                    ((values[task].end or 0) + tail for task, tail in tails.items() if values[task].present), default=0
                )
                self._deadlines = {task: makespan - tail for task, tail in tails.items()}
            else:
                self._measured.update(cost.trends)

    def earliest_start(self, chain: Sequence[IntervalVar]) -> int:
        if self._is_held(chain, "start"):
            return self._time(chain[0], "start")
        precedences = (lag for interval in chain for lag in self._incoming[interval] if self._values[lag.first].present)
        times = [self._time(lag.first, lag.first_point) + lag.delay for lag in precedences]
        return max(*(interval.start[0] for interval in chain), *times, -LIMIT)

    def latest_end(self, chain: Sequence[IntervalVar]) -> int:
        if self._is_held(chain, "end"):
            return self._time(chain[0], "end")
        precedences = (
            lag for interval in chain for lag in self._outgoing[interval] if self._values[lag.second].present
        )
        times = [self._time(lag.second, lag.second_point) - lag.delay for lag in precedences]
        return min(*(min(interval.end[1], self._deadlines.get(interval, LIMIT)) for interval in chain), *times, LIMIT)

    def _is_held(self, chain: Sequence[IntervalVar], point: str) -> bool:
        return any(
            (interval, point) in self._measured or (not interval.preemptive and interval.size[1] < LIMIT)
            for interval in chain
        )

    def _time(self, interval: IntervalVar, point: str) -> int:
        time: int = getattr(self._values[interval], point)
        return time
