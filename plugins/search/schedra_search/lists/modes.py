"""The mode of each activity, and what the modes spend of the budgets."""

from schedra.plugin import Floats, Ints, Native, native
from schedra.toolkit import Random
from schedra_search.lists.project import Project

REPAIRS = 3  # tries for each activity


@native
class Modes(Native):
    first: Ints  # per activity
    chosen: Ints
    budgets: int
    use: Ints  # a row for each mode
    excess: Ints  # per budget
    price: Floats
    random: Random

    def __init__(self, project: Project, random: Random) -> None:
        self.first, self.chosen, self.random = project.first_mode, project.first_mode[:-1].copy(), random
        self.budgets, self.use, self.price = len(project.limits), project.use.ravel(), project.price
        self.excess = project.use[self.chosen].sum(axis=0) - project.limits

    def switch(self, activity: int, mode: int) -> None:
        for budget in range(self.budgets):
            self.excess[budget] += self.extra(activity, mode, budget)
        self.chosen[activity] = mode

    def extra(self, activity: int, mode: int, budget: int) -> int:
        return self.use[mode * self.budgets + budget] - self.use[self.chosen[activity] * self.budgets + budget]

    def overspending(self, activity: int, mode: int) -> float:
        """What it would be after a switch."""
        total = 0.0
        for budget in range(self.budgets):
            total += self.price[budget] * max(self.excess[budget] + self.extra(activity, mode, budget), 0)
        return total

    def cost(self, mode: int) -> float:
        total = 0.0
        for budget in range(self.budgets):
            total += self.price[budget] * self.use[mode * self.budgets + budget]
        return total

    def is_affordable(self) -> bool:
        return self.overspending(0, self.chosen[0]) == 0

    def any_of(self, activity: int) -> int:
        return self.first[activity] + self.random.below(self.first[activity + 1] - self.first[activity])

    def mutate(self, times: int) -> None:
        """Switch some at random, and then others for as long as that lessens the overspending."""
        count = len(self.chosen)
        for _ in range(times):
            activity = self.random.below(count)
            self.switch(activity, self.any_of(activity))
        for _ in range(REPAIRS * count):
            if self.is_affordable():
                return
            activity = self.random.below(count)
            mode = self.any_of(activity)
            if self.overspending(activity, mode) < self.overspending(activity, self.chosen[activity]):
                self.switch(activity, mode)
