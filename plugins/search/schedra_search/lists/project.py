"""A model as activities, arcs and packed demands, if it is a project."""

from collections import Counter

import numpy as np
from attrs import frozen

from schedra.model import Capacity, Constraint, IntervalVar, NoOverlap, Precedence
from schedra.plugin import Ints, Problem
from schedra_search.tabu.shop import NEVER, NotAShopError, final_offsets

WORD_BITS, MOST_WORDS = 62, 16


@frozen(eq=False)
class Project:
    """Mandatory intervals at their least lengths, with release times. Deadlines are left out.

    Several resources share a word, each with a guard bit above its amount, so one subtraction tests them all.
    """

    length: Ints
    release: Ints
    final: Ints
    """What the objective adds to each end, or `NEVER`."""
    arcs: Ints
    """Rows of source, target, and the delay from end to start."""
    demand: Ints
    """A row of words for each activity."""
    capacity: Ints
    guards: Ints
    load: Ints
    """Per activity: its energy, in thousandths of all capacities."""

    @classmethod
    def of(cls, problem: Problem) -> "Project | None":
        model, declared = problem.model, problem.store.declared
        constraints, number = model.requirements(), {one: k for k, one in enumerate(model.intervals)}
        if not model.objective or any(one.optional for one in number) or Capacity not in map(type, constraints):
            return None
        tasks = list(map(problem.task, number))
        length = np.array([declared(task.length)[0] for task in tasks], np.int64)
        release = np.array([declared(task.start)[0] for task in tasks], np.int64)
        release = np.maximum(release, [declared(task.end)[0] for task in tasks] - length)
        try:
            goal = -model.objective.expression if model.objective.maximize else model.objective.expression
            final = final_offsets(goal, number, len(number))
            arcs = [arc for one in constraints if isinstance(one, Precedence) for arc in [_arc(one, number, length)]]
            resources = [_resource(one, number) for one in constraints if not isinstance(one, Precedence)]
            packed = _packed(resources, length)
        except NotAShopError:
            return None
        return cls(length, release, final, np.array(arcs, np.int64).reshape(-1, 3), *packed)

    def mirrored(self) -> "Project":
        """With time reversed. What the objective ignores may start as early as anything else."""
        release = np.where(self.final > NEVER, self.final, self.final[self.final > NEVER].min())
        arcs = self.arcs[:, [1, 0, 2]]
        return Project(self.length, release, self.release, arcs, self.demand, self.capacity, self.guards, self.load)


def _arc(precedence: Precedence, number: dict[IntervalVar, int], length: Ints) -> tuple[int, int, int]:
    first, second = number[precedence.first], number[precedence.second]
    delay = precedence.delay - length[first] * (precedence.first_point == "start")
    delay -= length[second] * (precedence.second_point == "end")
    if precedence.exact or delay < 0 or first == second:
        raise NotAShopError
    return first, second, delay


def _resource(constraint: Constraint, number: dict[IntervalVar, int]) -> tuple[Counter[int], int]:
    if isinstance(constraint, NoOverlap):
        return Counter(number[one] for one in constraint.intervals), 1
    if not isinstance(constraint, Capacity) or not isinstance(constraint.capacity, int):
        raise NotAShopError
    if len(constraint.pulses) < len(constraint.level.parts()):
        raise NotAShopError
    heights = Counter[int]()
    for pulse in constraint.pulses:
        heights[number[pulse.interval]] += pulse.least_height
    return heights, constraint.capacity


def _packed(resources: list[tuple[Counter[int], int]], length: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    demand, load = np.zeros((len(length), MOST_WORDS), np.int64), np.zeros(len(length))
    capacity, guards, word, shift = np.zeros(MOST_WORDS, np.int64), np.zeros(MOST_WORDS, np.int64), 0, 0
    for heights, most in resources:
        activities = [one for one in heights if length[one] > 0]
        amounts, bits = np.array([heights[one] for one in activities], np.int64), most.bit_length()
        word, shift = (word + 1, 0) if shift + bits + 1 > WORD_BITS else (word, shift)
        if word == MOST_WORDS or most < 0 or (amounts > most).any():
            raise NotAShopError
        demand[activities, word] += amounts << shift
        load[activities] += 1000 * amounts / max(most, 1) / len(resources)
        capacity[word] += most << shift
        guards[word] += 1 << shift + bits
        shift += bits + 1
    return demand[:, : word + 1], capacity[: word + 1], guards[: word + 1], load.astype(np.int64) * length
