"""A model as activities, arcs and packed demands."""

import numpy as np
from attrs import evolve, frozen

from schedra.model import IntervalVar
from schedra.plugin import NEVER, Floats, Ints, ScheduleView, Unsuited
from schedra.toolkit import Budgets

WORD_BITS, MOST_WORDS = 62, 16
MOST_CELLS = 2_000_000  # activities times resources


@frozen(eq=False)
class Project:
    """The activities and modes are the view's. Capacities are at their highest, and all else is left to the kernel.

    Several resources share a word, each with a guard bit above its amount, so one subtraction tests them all.
    """

    activities: list[IntervalVar]
    modes: list[IntervalVar]
    first_mode: Ints
    length: Ints
    """Per mode: its least."""
    release: Ints
    final: Ints
    """What the objective adds to each end, or `NEVER`."""
    arcs: Ints
    """Rows of source, target, and the delay from end to start."""
    demand: Ints
    """A row of words for each mode."""
    capacity: Ints
    guards: Ints
    load: Ints
    """Per mode: its energy, in thousandths of all capacities."""
    use: Ints
    """By mode and budget."""
    limits: Ints
    price: Floats

    @classmethod
    def of(cls, view: ScheduleView) -> "Project":
        tails = view.costs[0].tails if view.costs and view.capacities else None
        if tails is None or view.tasks.is_preemptive.mean() > 0.5:
            raise Unsuited("it needs a makespan, and capacities whose work is not interrupted")
        work, final = view.operations, view.operations.tails(tails)
        needs = [(level.tasks, level.amount, level.highest) for level in view.capacities]
        needs += [(machine.tasks, np.ones_like(machine.tasks), 1) for machine in view.machines]
        if final.max(initial=NEVER) == NEVER or len(needs) * len(final) > MOST_CELLS:
            raise Unsuited("it has no mandatory work, or too many activities for so many resources")
        activity, amounts, fits = work.of_task[work.modes], [], np.ones(len(work.modes), bool)
        for tasks, heights, most in needs:
            height, heads = np.bincount(tasks, heights, len(work.of_task)).astype(np.int64), work.tasks[activity]
            amounts.append((height[heads] + height[work.modes] * (heads != work.modes), most))
            fits &= (amounts[-1][0] <= most) | (work.length == 0)
        first_mode = np.searchsorted(activity[fits], np.arange(len(final) + 1))
        if not np.diff(first_mode).all():
            raise Unsuited("an activity fits in no mode")
        modes = [view.intervals[task] for task in work.modes[fits].tolist()]
        return cls(
            [view.intervals[task] for task in work.tasks.tolist()],
            modes,
            first_mode,
            work.length[fits],
            np.maximum.reduceat(work.release[fits], first_mode[:-1]),
            final,
            work.arcs[work.arcs[:, 2] >= 0],
            *_packed([(amount[fits], most) for amount, most in amounts], work.length[fits]),
            *_spending(Budgets.of(view), modes),
        )

    def mirrored(self) -> "Project":
        """With time reversed. What the objective ignores may start as early as anything else."""
        release = np.where(self.final > NEVER, self.final, self.final[self.final > NEVER].min())
        return evolve(self, release=release, final=self.release, arcs=self.arcs[:, [1, 0, 2]])


def _packed(resources: list[tuple[Ints, int]], length: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    demand, load = np.zeros((len(length), MOST_WORDS), np.int64), np.zeros(len(length))
    capacity, guards, word, shift = np.zeros(MOST_WORDS, np.int64), np.zeros(MOST_WORDS, np.int64), 0, 0
    for needs, most in resources:
        amounts, bits = needs * (length > 0), most.bit_length()
        word, shift = (word + 1, 0) if shift + bits + 1 > WORD_BITS else (word, shift)
        if word == MOST_WORDS or most < 0:
            raise Unsuited("its capacities are too many or too large, or one is negative")
        demand[:, word] += amounts << shift
        load += 1000 * amounts / max(most, 1) / len(resources)
        capacity[word] += most << shift
        guards[word] += 1 << shift + bits
        shift += bits + 1
    return demand[:, : word + 1], capacity[: word + 1], guards[: word + 1], load.astype(np.int64) * length


def _spending(budgets: Budgets | None, modes: list[IntervalVar]) -> tuple[Ints, Ints, Floats]:
    if budgets is None:
        return np.zeros((len(modes), 0), np.int64), np.zeros(0, np.int64), np.zeros(0)
    rows = {
        member: budgets.use[k, j]
        for k, alternative in enumerate(budgets.alternatives)
        for j, member in enumerate(alternative.members)
    }
    return (
        np.array([rows.get(interval, 0 * budgets.limits) for interval in modes]),
        budgets.limits,
        1 / budgets.spread(),
    )
