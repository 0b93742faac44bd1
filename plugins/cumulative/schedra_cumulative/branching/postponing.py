"""Start an activity at its release date, or else after one of those that could be in its way (C.3.1)."""

from collections.abc import Sequence

from schedra.model import IntervalVar
from schedra.plugin import INFINITY, TRUE, Worker, native
from schedra.toolkit import NOBODY, Ranking
from schedra_cumulative.branching.project import Project
from schedra_cumulative.branching.rules import NodeRules

OFF = -1


@native
class Postponing(Ranking):
    """First ranks the `machines`, if it is given any. The dominance rules begin after that."""

    project: Project
    rules: NodeRules
    is_ranked: int  # cells: whether the machines are done,
    activity: int  # and the one to branch on
    fixing_cause: int  # for whom the dominance rules count, or OFF
    decomposition_cause: int

    def __init__(self, worker: Worker, machines: Sequence[Sequence[IntervalVar]], causes: tuple[int, int]) -> None:
        super().__init__(worker.store, machines, worker.problem.task, worker.problem.known_order)
        self.project = Project(worker.problem, worker.store)
        self.rules, (self.fixing_cause, self.decomposition_cause) = NodeRules(self.project), causes
        self.is_ranked, self.activity = worker.store.new_cells(1, not machines), worker.store.new_cells(1)

    def narrow(self) -> bool:
        store, events = self.store, self.store.events
        if not store.cell(self.is_ranked):
            return True
        self.project.tasks.refresh()
        for a in range(self.project.count):
            if self.project.waits(a) and not self.keep_waiting(a):
                return False
        if self.decomposition_cause != OFF and not self.keep_stages():
            return False
        if store.events > events:
            return True
        literal = TRUE if self.fixing_cause == OFF else self.rules.fixing()
        if literal != TRUE or self.decomposition_cause == OFF:
            return store.tighten(literal, max(self.fixing_cause, 0), 0)
        self.rules.decompose()
        return self.keep_stages()

    def keep_waiting(self, a: int) -> bool:
        """It starts after the first of its blockers can end. If only one can end in time, that one does."""
        project, tasks, earliest, only, able = self.project, self.project.tasks, INFINITY, NOBODY, 0
        b = project.blockers.next(a, 0)
        while b >= 0:
            if project.is_fixed(b) and tasks.ect[b] <= tasks.est[a]:
                self.store.set_cell(project.is_postponed + a, 0)
                return True
            if tasks.ect[b] <= tasks.lst[a]:
                earliest, only, able = min(earliest, tasks.ect[b]), b, able + 1
            b = project.blockers.next(a, b + 1)
        if able == 0 or not self.raise_lower(tasks.start[a], earliest):
            return False
        return able > 1 or self.lower_upper(tasks.end[only], tasks.lst[a])

    def keep_stages(self) -> bool:
        project, tasks, cause = self.project, self.project.tasks, self.cause
        for a in range(project.count):
            project.stages[a] = self.store.cell(project.stage + a)
        order, self.cause = project.by_stage.by(project.stages), self.decomposition_cause
        ended = ending = -INFINITY
        begun = beginning = INFINITY
        for rank in range(project.count):
            a, b = order[rank], order[project.count - 1 - rank]
            ended = ending if rank > 0 and project.stages[a] > project.stages[order[rank - 1]] else ended
            begun = beginning if rank > 0 and project.stages[b] < project.stages[order[project.count - rank]] else begun
            ending, beginning = max(ending, tasks.ect[a]), min(beginning, tasks.lst[b])
            if not (self.raise_lower(tasks.start[a], ended) and self.lower_upper(tasks.end[b], begun)):
                break
        self.cause = cause
        return not self.store.failed

    def branches(self) -> int:
        store, project, tasks, chosen = self.store, self.project, self.project.tasks, NOBODY
        if not store.cell(self.is_ranked):
            count = self.ranking_branches()
            store.set_cell(self.activity, NOBODY)
            store.set_cell(self.is_ranked, count == 0)
            return count if count != 0 else 1
        for a in range(project.count):
            is_sooner = chosen == NOBODY or (tasks.est[a], tasks.lst[a]) < (tasks.est[chosen], tasks.lst[chosen])
            chosen = a if is_sooner and not project.is_fixed(a) else chosen
        store.set_cell(self.activity, chosen)
        return 0 if chosen == NOBODY else 2

    def take(self, branch: int) -> bool:
        store, project, tasks, a = self.store, self.project, self.project.tasks, self.store.cell(self.activity)
        if a == NOBODY:
            return store.cell(self.is_ranked) != 0 or self.rank(branch)
        tasks.refresh()
        if branch == 0:
            return self.lower_upper(tasks.start[a], tasks.est[a])
        project.blockers.clear(a)
        for b in range(project.count):
            if b != a and project.may_run(b, tasks.est[a], tasks.ect[a]) and project.compete(a, b):
                project.blockers.add(a, b)
        store.set_cell(project.is_postponed + a, 1)
        return self.keep_waiting(a)
