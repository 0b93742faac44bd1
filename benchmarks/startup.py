"""How long the whole command takes, beside importing CP-SAT: python benchmarks/startup.py FILE"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

COLD_RUNS, WARM_RUNS = 3, 15


def seconds(arguments: list[str], cache: str) -> float:
    began = time.perf_counter()
    subprocess.run(
        [sys.executable, *arguments], check=True, capture_output=True, env=os.environ | {"XDG_CACHE_HOME": cache}
    )
    return time.perf_counter() - began


def main(file: str) -> None:
    solve, peer = ["-m", "schedra", "solve", file], ["-c", "import ortools.sat.python.cp_model"]
    cold, warm, imports = [], [], []
    for _ in range(COLD_RUNS):
        with tempfile.TemporaryDirectory() as cache:
            cold.append(seconds(solve, cache))
            for _ in range(WARM_RUNS // COLD_RUNS):
                imports.append(seconds(peer, cache))
                warm.append(seconds(solve, cache))
    unit = statistics.median(imports)
    for label, times in (("importing CP-SAT", imports), ("cache warm", warm), ("very first run", cold)):
        print(f"{label:18}{statistics.median(times):6.2f} s {statistics.median(times) / unit:6.1f} times")


if __name__ == "__main__":
    main(sys.argv[1])
