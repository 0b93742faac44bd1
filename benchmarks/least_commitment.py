"""First schedules on the 47 job shops of Laborie 1999: python benchmarks/least_commitment.py INSTANCES [OPTION]...

INSTANCES holds `best-known.csv` and the folder `jobshop`. The paper's mean is 7.35% above the lower bounds.
"""

import argparse
import csv
from pathlib import Path
from statistics import mean

import schedra as sd
from schedra_modal_graph import least_commitment

NAMES = [
    *(f"abz{k}" for k in range(5, 10)),
    *("ft06", "ft10"),
    *(f"orb{k:02}" for k in range(1, 11)),
    *(f"la{k:02}" for k in range(1, 31)),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--disable", action="append", default=[])
    parser.add_argument("--one-dive", action="store_true", help="assume no horizon, as the paper does")
    given = parser.parse_args()
    if given.one_dive:
        least_commitment.HORIZONS = 0
    with (given.instances / "best-known.csv").open() as table:
        bounds = {row["file"]: row["lower"] for row in csv.DictReader(table)}
    gaps, seconds = [], 0.0
    for name in NAMES:
        file = f"jobshop/{name}.txt"
        result = sd.read(given.instances / file).solve(
            strategy="least-commitment", solution_limit=1, workers=given.workers, disable=given.disable
        )
        assert result.objective is not None
        gaps.append(result.objective / int(bounds[file]) - 1)
        seconds += result.stats["solve_seconds"]
        print(f"{name:6} {result.objective:5} {gaps[-1]:7.2%}")
    print(f"mean {mean(gaps):.2%}, worst {max(gaps):.2%}, {seconds:.1f} s in all")


if __name__ == "__main__":
    main()
