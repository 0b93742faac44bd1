"""The shared parts, against plain definitions. They run interpreted here; the families' tests run them compiled."""

from collections import Counter
from itertools import combinations
from random import Random as Chance

import numpy as np
import pytest

from schedra.plugin import FALSE, INFINITY, TRUE, Store, Task, at_least, constant, plus
from schedra.toolkit import Heap, Order, Profile, Random, Tasks, ThetaLambdaTree, ThetaTree, mirrored

SEEDS = range(60)


def random_tasks(rng):
    """Tasks of which some may be absent and some are, and the same with time reversed."""
    store, tasks = Store(), []
    for _ in range(rng.randint(1, 7)):
        presence = rng.choice((TRUE, TRUE, TRUE, FALSE, at_least(store.new_variable(0, 1), 1)))
        first, length = rng.randint(-5, 12), rng.randint(0, 6)
        start = store.new_variable(first, first + rng.randint(0, 5), presence)
        tasks.append(Task(start, plus(start, length), constant(length), presence))
    store.open(2)
    both = Tasks(store, tasks), Tasks(store, mirrored(tasks))
    for each in both:
        each.refresh()
    return both


def completion(tasks, members):
    subsets = (list(subset) for size in range(1, len(members) + 1) for subset in combinations(members, size))
    return max((tasks.est[subset].min() + tasks.duration[subset].sum() for subset in subsets), default=-INFINITY)


def work_from(tasks, members, time):
    return time + sum(tasks.duration[task] for task in members if tasks.est[task] >= time)


def test_mirrored_tasks_swap_and_negate_their_bounds():
    forward, backward = random_tasks(Chance(0))
    assert (backward.est == -forward.lct).all()
    assert (backward.lst == -forward.ect).all()
    assert (backward.duration == forward.duration).all()
    assert (backward.status == forward.status).all()


def test_theta_tree():
    for rng in map(Chance, SEEDS):
        tasks, members = random_tasks(rng)[0], set()
        tree = ThetaTree(tasks)
        tree.clear()
        for task in rng.choices(range(tasks.count), k=15):
            (tree.remove if task in members else tree.insert)(task)
            members ^= {task}
            assert tree.ect() == completion(tasks, members)
            assert tree.contains(task) == (task in members)
            assert not members or work_from(tasks, members, tree.critical_start()) == tree.ect()


def test_theta_lambda_tree():
    for rng in map(Chance, SEEDS):
        tasks = random_tasks(rng)[0]
        tree = ThetaLambdaTree(tasks)
        tree.fill()
        white = {task for task in range(tasks.count) if tasks.is_present(task)}
        gray = {task for task in range(tasks.count) if not tasks.is_absent(task)} - white
        for task in rng.choices(range(tasks.count), k=12):
            assert tree.ect() == completion(tasks, white)
            assert tree.gray_ect() == max([tree.ect(), *(completion(tasks, white | {one}) for one in gray)])
            if tree.gray_ect() > tree.ect():
                culprit, time = tree.responsible()
                assert culprit in gray
                assert work_from(tasks, white | {culprit}, time) == tree.gray_ect()
            white.discard(task)
            gray.discard(task)
            change, group = rng.choice([(tree.insert, white), (tree.make_gray, gray), (tree.remove, set())])
            change(task)
            group.add(task)


def test_profile():
    for rng in map(Chance, range(200)):
        forward, backward = random_tasks(rng)
        height, profile = np.array([rng.randint(0, 4) for _ in range(forward.count)]), Profile(forward.count)
        for task in range(forward.count):
            profile.set(task, forward.lst[task], forward.ect[task], height[task] * forward.is_present(task))
        profile.build()
        for tasks in (forward, backward):
            present = np.array([tasks.is_present(task) for task in range(tasks.count)])
            levels = {time: height[present & (tasks.lst <= time) & (time < tasks.ect)].sum() for time in range(-25, 25)}
            assert {time: profile.level[profile.step_at(time)] for time in levels} == levels
            assert profile.level[profile.peak] == max(levels.values())
            profile.mirror()


@pytest.mark.parametrize("count", [0, 1, 2, 9, 333])
def test_order_follows_small_and_large_changes(count):
    rng, order, keys = Chance(count), Order(count), np.zeros(count, np.int64)
    for spread in (1000, 2, 0, 1000, 5):
        keys += np.array([rng.randint(-spread, spread) for _ in range(count)], np.int64)
        items = order.by(keys).tolist()
        assert sorted(items) == list(range(count))
        assert keys[items].tolist() == sorted(keys.tolist())


def test_heap():
    rng, heap, members = Chance(0), Heap(20), set()
    for item in rng.choices(range(20), k=3000):
        action = rng.random()
        if action < 0.4:
            heap.insert(item)
            members.add(item)
        elif action < 0.75:
            heap.set_key(item, rng.randint(-9, 9))
        elif action > 0.99:
            heap.clear()
            members.clear()
        elif members:
            assert heap.key[heap.top()] == max(heap.key[member] for member in members)
            members.remove(heap.pop())
        assert heap.size == len(members)


def test_random_numbers_are_seeded_and_even():
    def draws(seed):
        source = Random(seed)
        return [source.below(6) for _ in range(3000)]

    assert draws(1) == draws(1) != draws(2)
    counts = Counter(draws(-5))
    assert sorted(counts) == list(range(6))
    assert min(counts.values()) > 420
