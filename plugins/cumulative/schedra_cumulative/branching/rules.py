"""The dominance rules of C.3.3 at one node. Each turns a schedule into one that still meets all that the branch has
posted, so none moves an activity that is fixed, or one on which a postponement rests."""

from schedra.plugin import INFINITY, TRUE, Ints, Native, at_least, at_most, ints, native
from schedra.toolkit import NOBODY
from schedra_cumulative.branching.project import Project

UNSEEN, SEEN, PLACED = 0, 1, 2


@native
class NodeRules(Native):
    """Each rule reads the project's snapshot, and takes O(n²)."""

    project: Project
    first: int  # the least release date of the activities that are not fixed,
    last: int  # and their greatest deadline
    state: Ints  # per activity, in the search for components
    cursor: Ints
    path: Ints
    finished: Ints
    component: Ints

    def __init__(self, project: Project) -> None:
        self.project = project
        self.state, self.cursor, self.path, self.finished, self.component = (ints(project.count) for _ in range(5))

    def fixing(self) -> int:
        """A literal that fixes a start, by propositions C-2 and C-3 or their mirror images, or else `TRUE`."""
        project, tasks, soonest, latest = self.project, self.project.tasks, NOBODY, NOBODY
        self.measure()
        for a in range(project.count):
            if not project.is_fixed(a):
                soonest = a if soonest == NOBODY or tasks.ect[a] < tasks.ect[soonest] else soonest
                latest = a if latest == NOBODY or tasks.lst[a] > tasks.lst[latest] else latest
        if soonest == NOBODY:
            return TRUE
        if project.all_fit(soonest, tasks.est[soonest], tasks.ect[soonest]):
            return at_most(tasks.start[soonest], tasks.est[soonest])
        if not project.is_awaited(latest) and project.all_fit(latest, tasks.lst[latest], tasks.lct[latest]):
            return at_least(tasks.start[latest], tasks.lst[latest])
        for a in range(project.count):
            if not project.is_fixed(a) and tasks.est[a] == self.first and self.is_alone(a):
                return at_most(tasks.start[a], tasks.est[a])
            if not project.is_fixed(a) and tasks.lct[a] == self.last and self.is_alone(a) and self.can_go_last(a):
                return at_least(tasks.start[a], tasks.lst[a])
        return TRUE

    def measure(self) -> None:
        project, self.first, self.last = self.project, INFINITY, -INFINITY
        for a in range(project.count):
            if not project.is_fixed(a):
                self.first, self.last = min(self.first, project.tasks.est[a]), max(self.last, project.tasks.lct[a])

    def is_alone(self, a: int) -> bool:
        """Whether it can overlap no other, and nothing that is fixed lies in its window."""
        project, since, until = self.project, self.project.tasks.est[a], self.project.tasks.lct[a]
        for b in range(project.count):
            if b != a and (project.may_run(b, since, until) if project.is_fixed(b) else project.can_overlap(a, b)):
                return False
        return True

    def can_go_last(self, a: int) -> bool:
        """The others then move left."""
        for b in range(self.project.count):
            if self.project.waits(b) or self.project.release[b] > self.project.tasks.est[a]:
                return False
        return True

    def decompose(self) -> None:
        """Proposition C-4: give stages to the first components, as far as they are free to move left."""
        project, tasks, store = self.project, self.project.tasks, self.project.store
        self.measure()
        count, limit = self.find_components(), INFINITY
        for a in range(project.count):
            if project.is_fixed(a) and tasks.ect[a] > self.first:
                limit = min(limit, tasks.est[a])
        free = count - 1
        for a in range(project.count):
            if not project.is_fixed(a) and (
                tasks.lct[a] > limit or project.waits(a) or project.release[a] > self.first
            ):
                free = min(free, self.component[a])
        for a in range(project.count if self.is_new(free) else 0):
            stage = free + 1 + store.cell(project.stage + a)
            if project.is_fixed(a):
                stage = 0 if tasks.ect[a] <= self.first else stage
            elif self.component[a] < free:
                stage = 1 + self.component[a]
            store.set_cell(project.stage + a, stage)

    def is_new(self, free: int) -> bool:
        """Whether one of the first so many components shares its stage with a later one."""
        project, store = self.project, self.project.store
        for a in range(project.count):
            for b in range(project.count if not project.is_fixed(a) and self.component[a] < free else 0):
                is_later = not project.is_fixed(b) and self.component[b] > self.component[a]
                if is_later and store.cell(project.stage + a) == store.cell(project.stage + b):
                    return True
        return False

    def leads(self, a: int, b: int) -> bool:
        return self.project.can_overlap(a, b) or self.project.precedes(a, b)

    def find_components(self) -> int:
        """Number the strong components in topological order, by Kosaraju's method, and return how many there are."""
        count, state, done, found = self.project.count, self.state, 0, 0
        for a in range(count):
            state[a], self.cursor[a] = PLACED if self.project.is_fixed(a) else UNSEEN, 0
        for root in range(count):
            if state[root] == UNSEEN:
                done = self.finish_from(root, done)
        for rank in range(done - 1, -1, -1):
            if state[self.finished[rank]] == SEEN:
                self.collect(self.finished[rank], found)
                found += 1
        return found

    def finish_from(self, root: int, done: int) -> int:
        self.path[0], self.state[root], depth = root, SEEN, 1
        while depth > 0:
            a = self.path[depth - 1]
            b, self.cursor[a] = self.cursor[a], self.cursor[a] + 1
            if b == self.project.count:
                self.finished[done], done, depth = a, done + 1, depth - 1
            elif self.state[b] == UNSEEN and self.leads(a, b):
                self.path[depth], self.state[b], depth = b, SEEN, depth + 1
        return done

    def collect(self, root: int, number: int) -> None:
        self.path[0], self.state[root], size = root, PLACED, 1
        while size > 0:
            size -= 1
            b = self.path[size]
            self.component[b] = number
            for a in range(self.project.count):
                if self.state[a] == SEEN and self.leads(a, b):
                    self.path[size], self.state[a], size = a, PLACED, size + 1
