"""What `verify` costs with a known schedule: `python benchmarks/known_schedule.py FILE...`."""

import sys
import time

import schedra as sd

WORK, REPEATS = 5_000_000, 3


def seconds(model: sd.Model, **options: object) -> float:
    began = time.process_time()
    model.solve(workers=1, work_limit=WORK, **options)
    return time.process_time() - began


for path in sys.argv[1:]:
    model = sd.read(path)
    known = model.solve(workers=2, work_limit=4 * WORK).solution
    pairs = [(seconds(model), seconds(model, verify=known)) for _ in range(REPEATS)]
    plain, checked = map(min, zip(*pairs, strict=True))
    times = f"{plain:.2f} s plain, {checked:.2f} s checked, x {checked / plain:.2f}"
    print(f"{path}: {len(model.intervals)} intervals, {times}")
