"""Times `schedra solve` on a year of a plant's work: reading, the first schedule and the page.

python benchmarks/planner.py [--rows 10000] [--xlsx] [--preemptive 20] [--objective tardiness] [--keep FOLDER]
"""

import argparse
import csv
import random
import resource
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

START = datetime(2027, 1, 4, 6)
STEPS = 5


def sheets(rows: int, preemptive: int) -> dict[str, list[list[str]]]:
    """Jobs of five steps on 40 machines. A tenth of the steps have a choice, and a fifth need some of a crew."""
    chance = random.Random(1)
    tasks = [["task", "job", "duration", "resources", "after", "release", "due", "setup type", "preemptive"]]
    for row in range(rows):
        job, step = divmod(row, STEPS)
        release = START + timedelta(days=340 * job * STEPS // rows)
        first, second = chance.sample(range(40), 2)
        draw = chance.random()
        needs = f"M{first} | M{second}" if draw < 0.1 else f"M{first} + 2 crew" if draw < 0.3 else f"M{first}"
        is_preemptive = step == 2 and job < preemptive
        tasks.append(
            [
                f"J{job}.{step}",
                f"J{job}",
                f"{chance.randint(20, 600)} min",
                "test rig" if is_preemptive else needs,
                f"J{job}.{step - 1}" if step else "",
                "" if step else f"{release:%Y-%m-%d %H:%M}",
                f"{release + timedelta(days=10):%Y-%m-%d %H:%M}",
                chance.choice("ABCD"),
                "yes" * is_preemptive,
            ]
        )
    return {
        "tasks": tasks,
        "capacities": [["resource", "capacity"], ["crew", "10"]],
        "shifts": [
            ["resource", "days", "from", "to"],
            ["*", "Mon-Fri", "06:00", "14:00"],
            ["*", "Mon-Fri", "14:30", "22:00"],
            ["M0 + M1 + M2", "Mon-Sat", "06:00", "22:00"],
        ],
        "holidays": [["from", "to"], ["2027-03-26", "2027-03-29"], ["2027-12-24", "2027-12-31"]],
        "setups": [["resource", "from", "to", "duration"], ["M3 + M4 + M5", "*", "*", "20 min"]],
        "settings": [["setting", "value"], ["time zone", "Europe/Berlin"]],
    }


def write(tables: dict[str, list[list[str]]], folder: Path, as_workbook: bool) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    if not as_workbook:
        for name, rows in tables.items():
            with open(folder / f"{name}.csv", "w", newline="") as file:
                csv.writer(file).writerows(rows)
        return folder
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([cell or None for cell in row])
    book.save(folder / "plan.xlsx")
    return folder / "plan.xlsx"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000)
    parser.add_argument("--preemptive", type=int, default=0, help="how many rows are")
    parser.add_argument("--objective", default="makespan")
    parser.add_argument("--xlsx", action="store_true")
    parser.add_argument("--keep", type=Path, help="write the table and the page here")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        plan = write(sheets(options.rows, options.preemptive), folder, options.xlsx)
        flags = ["--objective", options.objective, "--solution-limit", "1", "--output", str(folder / "plan.html")]
        began = time.perf_counter()
        run = subprocess.run([sys.executable, "-m", "schedra", "solve", str(plan), *flags], stdout=subprocess.DEVNULL)
        seconds, usage = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = usage.ru_utime + usage.ru_stime
    print(f"exit {run.returncode}: {seconds:.1f} s, {cpu:.1f} s of CPU, {usage.ru_maxrss >> 10} MiB")


if __name__ == "__main__":
    main()
