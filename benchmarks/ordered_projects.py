"""Writes projects with many precedences and loose windows, for the `energy` and `balance` rules of `modal-graph`.

python benchmarks/ordered_projects.py FOLDER
"""

import sys
from pathlib import Path
from random import Random


def stages(rng: Random, count: int, width: int) -> list[list[int]]:
    """Stages of free tasks on one resource. A review, which uses the resource too, closes each stage."""
    total = count * (width + 1) + 2
    rows = [[total, 1], [10], [0, 0, width, *range(2, width + 2)]]
    for stage in range(1, count + 1):
        review = stage * (width + 1) + 1
        following = range(review + 1, min(review + width, total) + 1)
        rows += [[rng.randint(1, 9), rng.randint(1, 3), 1, review] for _ in range(width)]
        rows.append([1, 1, len(following), *following])
    return [*rows, [0, 0, 0]]


def lines(rng: Random, count: int, length: int) -> list[list[int]]:
    """Chains of tasks. Every other chain fills a small tank, and the rest empty it. The second stock is its room."""
    total, moves = count * length + 2, []
    for _ in range(count // 2):
        amounts = [rng.randint(1, 9) for _ in range(length)]
        moves += [[0, amount, amount, 0] for amount in amounts]
        moves += [[amount, 0, 0, amount] for amount in rng.sample(amounts, length)]
    rows = [[total, 1, 2], [count, 0, 16], [0] * 6 + [count, *range(2, total, length)]]
    for task, move in enumerate(moves):
        rows.append([rng.randint(1, 100), 0, *move, 1, task + 3 if (task + 1) % length else total])
    return [*rows, [0] * 7]


def main(folder: Path) -> None:
    for make, shapes in ((stages, ((8, 8), (3, 20), (6, 20))), (lines, ((4, 5), (4, 8), (2, 50)))):
        (folder / make.__name__).mkdir(parents=True, exist_ok=True)
        for count, size in shapes:
            for seed in range(2):
                text = "".join(" ".join(map(str, row)) + "\n" for row in make(Random(seed), count, size))
                (folder / make.__name__ / f"{count}x{size}-{seed}.rcp").write_text(text)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
