"""Edge finding on a resource of any capacity."""

from schedra.plugin import INFINITY, Ints, Problem, at_least, bound_in, ints, native
from schedra_cumulative.energetic.energy import START, EnergyRule
from schedra_cumulative.energetic.windows import Pushes, Turns
from schedra_cumulative.loads import Load


@native
class EdgeFinding(EnergyRule):
    """A task that does not fit in a window with those inside it ends after them all.

    A task that ends after a window starts so late that it takes no more of it than those inside leave.
    O(n²) a call. Of the windows with one end, a task meets the one with the least slack among those that start before
    it, and the densest among the others. That reaches the fixpoint of the rule over all sets. Kameugne et al. 2014.
    """

    count: int  # the tasks that have a height. By earliest start, each has:
    task: Ints
    est: Ints
    lct: Ints
    energy: Ints  # 0 unless it is present
    slack: Ints  # of the window from its earliest start to the current end
    pushes: Pushes
    turns: Turns

    def __init__(self, problem: Problem, load: Load) -> None:
        super().__init__(problem, load)
        self.task, self.est, self.lct, self.energy, self.slack = (ints(len(load.tasks)) for _ in range(5))
        self.pushes, self.turns = Pushes(len(load.tasks)), Turns()

    def filter(self) -> bool:
        tasks, pushes = self.tasks, self.pushes
        self.line_up()
        self.prepare()
        pushes.clear()
        self.turns.plan(self.count * tasks.count)
        by_lct, until, starts = tasks.by_lct(), INFINITY, self.count
        for end in range(tasks.count - 1 - self.turns.first, -1, -self.turns.stride):
            task = by_lct[end]
            if tasks.lct[task] < until and tasks.is_present(task) and self.height[task] * tasks.duration[task] > 0:
                until = tasks.lct[task]
                while self.est[starts - 1] >= until:
                    starts -= 1
                is_feasible = self.meet_densest(starts, until) and self.detect_more(starts, until)
                if not (is_feasible and self.meet_tightest(starts, until)):
                    return False
        for task in self.task[: self.count]:
            if pushes.has(task) and not self.start_from(
                task, pushes.start[task], pushes.since[task], pushes.until[task]
            ):
                return False
        return True

    def prepare(self) -> None:
        """For a subclass, before the windows of one call."""

    def detect_more(self, starts: int, until: int) -> bool:
        """For a subclass, once the slack of the windows that end at `until` is known."""
        return True

    def line_up(self) -> None:
        tasks, k = self.tasks, 0
        for task in range(tasks.count):  # reasons cite the other two bounds, which may lag behind
            tasks.est[task] = min(tasks.est[task], tasks.ect[task] - tasks.duration[task])
            tasks.lct[task] = max(tasks.lct[task], tasks.lst[task] + tasks.duration[task])
        for task in tasks.by_est():
            if self.height[task] > 0:
                self.task[k], self.est[k], self.lct[k] = task, tasks.est[task], tasks.lct[task]
                self.energy[k] = self.height[task] * tasks.duration[task] * tasks.is_present(task)
                k += 1
        self.count = k

    def meet_densest(self, starts: int, until: int) -> bool:
        """Compute the slack of the windows that end at `until`. `spare` is the least mean height that any leaves."""
        est, lct, energy, slack, ect = self.est, self.lct, self.energy, self.slack, self.tasks.ect
        capacity, inside, spare, densest = self.capacity, 0, self.capacity, -1
        for k in range(starts - 1, -1, -1):
            task = self.task[k]
            if ect[task] > until and self.height[task] > spare and densest >= 0:
                self.push(k, densest, until)
            inside += energy[k] * (lct[k] <= until)
            slack[k] = capacity * (until - est[k]) - inside
            if slack[k] < spare * (until - est[k]):
                if slack[k] < 0:
                    return self.overloaded(est[k], until)
                spare, densest = slack[k] // (until - est[k]), k
        return True

    def meet_tightest(self, starts: int, until: int) -> bool:
        tasks, slack, tightest = self.tasks, self.slack, 0
        for k in range(starts):
            if slack[k] <= slack[tightest]:
                tightest = k
            task = self.task[k]
            height, is_inside = self.height[task], self.lct[k] <= until and self.energy[k] > 0
            if tasks.ect[task] <= until and not is_inside and height * tasks.duration[task] > slack[tightest]:
                if not self.end_from(task, until + 1, self.est[tightest], until):
                    return False
                tasks.ect[task] = until + 1
            if tasks.ect[task] > until and height * (until - self.est[k]) > slack[tightest]:
                self.push(k, tightest, until)
        return True

    def push(self, k: int, start: int, until: int) -> None:
        task = self.task[k]
        self.pushes.offer(task, until - self.slack[start] // self.height[task], self.est[start], until)

    def explain(self, literal: int, note: int, event: int) -> None:
        """Where its least length does not hold a task in the window for long enough, its end does."""
        store, tasks = self.store, self.tasks
        kind, task, since, until = self.recall(note)
        time = until - max(since, bound_in(literal, tasks.start[task]) - 1) if kind == START else 0
        if time == 0 or time <= store.lower_at(tasks.length[task], event):
            self.explain_window(literal, note, event)
        else:
            store.because(at_least(tasks.end[task], until))
            needed = self.because_of_capacity(event) * (until - since) + 1 - time * self.because_of_height(task, event)
            self.because_of_energy(task, since, until, needed, event)
