"""Seeded random docplex models of the constructs that the `.cpo` reader has to rewrite."""

from random import Random

from docplex.cp import model as cp

PARTS = ("start", "end", "length", "size")


class _Drawing:
    def __init__(self, seed: int) -> None:
        rng = self.rng = Random(seed)
        self.model = cp.CpoModel()
        self.tasks, self.others = self.intervals("a"), self.intervals("b")
        self.x, self.switch = cp.integer_var(-6, 6, "x"), cp.binary_var("switch")
        self.sequence = self.machine(self.tasks)
        self.model.add([*self.tasks, self.x])
        rng.choice([self.same_sequence, self.isomorphism, list, list])()
        for _ in range(rng.randrange(3)):
            self.model.add(self.condition())
        cost = sum(rng.randint(-3, 3) * self.number() for _ in range(3)) + self.number()
        self.model.add(rng.choice([cp.minimize, cp.maximize])(cost))

    def intervals(self, letter: str) -> list:
        rng = self.rng
        return [
            cp.interval_var(size=(1, rng.randint(1, 3)), end=(0, 10), optional=rng.random() < 0.4, name=f"{letter}{k}")
            for k in range(3)
        ]

    def machine(self, tasks: list):
        rng = self.rng
        sequence = cp.sequence_var(tasks, rng.choice([None, [rng.randrange(3) for _ in tasks]]))
        matrix = [[rng.randrange(3) for _ in range(3)] for _ in range(3)]
        self.model.add(cp.no_overlap(sequence, *rng.choice([(), (matrix,)])))
        return sequence

    def same_sequence(self) -> None:
        mapping = self.rng.choice([(), (self.rng.sample(self.tasks, 3), self.rng.sample(self.others, 3))])
        self.model.add(cp.same_sequence(self.sequence, self.machine(self.others), *mapping))
        self.model.add(cp.end_before_start(*self.rng.sample(self.others, 2)))

    def isomorphism(self) -> None:
        others = self.others[: self.rng.randint(2, 3)]
        places = [self.x, *cp.integer_var_list(len(others) - 1, -1, 4, "place")]
        self.model.add(cp.isomorphism(self.tasks, others, *self.rng.choice([(), (places, self.rng.randint(-1, 4))])))
        self.model.add(cp.end_before_start(*self.rng.sample(others, 2)))

    def small(self, count: int) -> list[int]:
        return [self.rng.randint(-4, 9) for _ in range(count)]

    def plain(self):
        return self.rng.choice([self.x, cp.end_of(self.rng.choice(self.tasks)), cp.start_of(self.tasks[0]) + self.x])

    def distant(self, far: int):
        return getattr(cp, f"{self.rng.choice(PARTS)}_of")(self.rng.choice(self.tasks), far)

    def condition(self):
        rng = self.rng
        far = rng.choice([cp.INTERVAL_MAX, cp.INTERVAL_MIN])
        nearest = (cp.min if far > 0 else cp.max)([self.distant(far), self.distant(far)])
        sides = [self.number(), self.distant(far), self.distant(rng.choice([far, -far])), nearest]
        left, right = rng.choice(sides), rng.choice([*sides, rng.randrange(8), far])
        return rng.choice([left <= right, left > right, left != right, left >= right, left == right])

    def number(self):
        rng, small = self.rng, self.small
        a, part, side = rng.choice(self.tasks), rng.choice(PARTS), rng.choice(["next", "prev"])
        starts = sorted(rng.sample(range(-2, 10), rng.randint(1, 3)))
        points = sorted(starts + rng.sample(starts, rng.randrange(2)))
        function = cp.CpoSegmentedFunction(tuple(small(2)), [(start, *small(2)) for start in starts])
        heights = [27720 * one for one in small(len(points))]  # so that every slope is an integer
        divisor = rng.choice([-3, 1, 2, 3, 4])
        return rng.choice(
            [
                getattr(cp, f"{part}_of_{side}")(self.sequence, a, *small(2)),
                getattr(cp, f"type_of_{side}")(self.sequence, a, *small(2)),
                cp.overlap_length(a, rng.choice([*self.others, tuple(sorted(small(2)))]), rng.choice([0, 5])),
                getattr(cp, f"{part}_eval")(a, function, *small(1)),
                cp.slope_piecewise_linear(self.plain(), points, small(len(points) + 1), *small(2)),
                cp.coordinate_piecewise_linear(self.plain(), *small(1), points, heights, *small(1)),
                self.plain() // divisor,
                self.plain() % divisor,
                self.plain() * rng.choice([self.switch, cp.presence_of(a)]),
                cp.min([self.distant(cp.INTERVAL_MAX), self.plain()]),
                cp.max([self.distant(cp.INTERVAL_MIN), self.plain()]),
            ]
        )


def rewritten_model(seed: int) -> cp.CpoModel:
    return _Drawing(seed).model
