"""Pairs and edge finding on a few jobs, away from the store."""

from schedra.plugin import INFINITY, Ints, Native, ints, native


@native
class Trial(Native):
    """Jobs of positive size that must all run. Each round costs O(k²)."""

    count: int
    release: Ints
    due: Ints
    size: Ints
    whole: Ints  # whether it cannot be interrupted; only then is it moved
    order: Ints
    raised: Ints
    completion: Ints  # per job: the earliest end of the part of the set in hand that is released no sooner

    def __init__(self, room: int) -> None:
        self.release, self.due, self.size, self.whole = (ints(room) for _ in range(4))
        self.order, self.raised, self.completion = (ints(room) for _ in range(3))

    def add(self, release: int, due: int, size: int, whole: int) -> None:
        job = self.count
        self.release[job], self.due[job], self.size[job], self.whole[job] = release, due, size, whole
        self.order[job], self.count = job, job + 1

    def settle(self) -> bool:
        """Tighten the windows to a fixpoint. False if the jobs cannot all run."""
        moved = True
        while moved:
            moved = False
            for _ in range(2):
                self.pairs()
                if not self.edge_finding():
                    return False
                for job in range(self.count):
                    moved |= self.raised[job] > self.release[job]
                    self.release[job], self.due[job] = -self.due[job], -self.raised[job]
                for rank in range(self.count // 2):
                    other = self.count - 1 - rank
                    self.order[rank], self.order[other] = self.order[other], self.order[rank]
        return True

    def pairs(self) -> None:
        release, due, size = self.release, self.due, self.size
        for job in range(self.count):
            raised = release[job]
            for other in range(self.count if self.whole[job] else 0):
                if other != job and self.whole[other] and release[job] + size[job] + size[other] > due[other]:
                    raised = max(raised, release[other] + size[other])
            self.raised[job] = raised

    def edge_finding(self) -> bool:
        """Nuijten's algorithm (Baptiste, B.1.3)."""
        release, due, size, order = self.release, self.due, self.size, self.by_release()
        for deadline in due[: self.count]:
            work, completion, earlier = 0, -INFINITY, -INFINITY
            for rank in range(self.count - 1, -1, -1):
                job = order[rank]
                if due[job] <= deadline:
                    work += size[job]
                    completion = max(completion, release[job] + work)
                self.completion[job] = completion
            if completion > deadline:
                return False
            for job in order:
                if due[job] <= deadline:
                    earlier = max(earlier, release[job] + work)
                    work -= size[job]
                elif self.whole[job] and earlier + size[job] > deadline:
                    self.raised[job] = max(self.raised[job], completion)
                elif self.whole[job] and release[job] + work + size[job] > deadline:
                    self.raised[job] = max(self.raised[job], self.completion[job])
        return True

    def by_release(self) -> Ints:
        order = self.order[: self.count]
        for rank in range(1, self.count):
            job, place = order[rank], rank
            while place > 0 and self.release[order[place - 1]] > self.release[job]:
                order[place] = order[place - 1]
                place -= 1
            order[place] = job
        return order
