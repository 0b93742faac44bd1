"""Time and memory at one size and at ten times that, each in a process of its own: `python benchmarks/scale.py`."""

import resource
import subprocess
import sys
import time

import large_models

SIZES = {"job_shop": 10_000, "project": 2_000, "plant": 1_000}


def measure(name: str, size: int) -> None:
    began = time.perf_counter()
    model = getattr(large_models, name)(size)
    written = time.perf_counter() - began
    result = model.solve(workers=2, solution_limit=1)
    assert result.solution is not None
    began = time.perf_counter()
    assert not model.violations(result.solution)
    checked, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    seconds = (f"{one:.2f} s" for one in (written, result.stats["solve_seconds"], checked))
    print("|", " | ".join([f"`{name}`", f"{size:,}", *seconds, f"{peak} MiB"]), "|")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        measure(sys.argv[1], int(sys.argv[2]))
    else:
        print("| Model | Tasks | Writing it | First schedule, checked | The check alone | Peak memory |")
        print("|---" * 6 + "|", flush=True)
        for name, size in SIZES.items():
            for factor in (1, 10):
                subprocess.run([sys.executable, __file__, name, str(factor * size)], check=True)
