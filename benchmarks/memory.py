"""Peak memory during one long search, on Linux: python benchmarks/memory.py FILE [SECONDS]"""

import resource
import sys
import threading
import time

import schedra as sd

SAMPLES = 10


def main(file: str, seconds: float) -> None:
    model = sd.read(file)

    def sample() -> None:
        for k in range(1, SAMPLES + 1):
            time.sleep(seconds / SAMPLES)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(f"{k * seconds / SAMPLES:5.0f} s {peak:6.0f} MiB", flush=True)

    threading.Thread(target=sample, daemon=True).start()
    result = model.solve(time_limit=seconds + 1, workers=2)
    print(result, f"after {result.stats['conflicts']:,} conflicts")


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]) if len(sys.argv) > 2 else 300)
