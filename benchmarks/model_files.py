"""The CPU time to save, load and pickle a large model, and to pass it through a `.cpo` file.

python benchmarks/model_files.py [INTERVALS]
"""

import pickle
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from random import Random

import schedra as sd
from schedra_cpo import CPO


def shop(count: int) -> sd.Model:
    """Jobs of ten steps, on machines and with a crew. The objective is one sum over all the intervals."""
    model, chance = sd.Model(), Random(1)
    steps = [model.interval_var(size=chance.randint(1, 99), name=f"J{k // 10}.{k % 10}") for k in range(count)]
    model.add(sd.end_before_start(steps[k - 1], steps[k]) for k in range(count) if k % 10)
    model.add(sd.no_overlap(steps[machine::101]) for machine in range(101))
    model.add(sum(sd.pulse(step, chance.randint(1, 3)) for step in steps) <= 100)
    model.minimize(sum(sd.end_of(step) for step in steps))
    return model


def timed(label: str, work: Callable[[], object]) -> object:
    began = time.process_time()
    made = work()
    print(f"{label:<9}{time.process_time() - began:5.1f} s")
    return made


if __name__ == "__main__":
    model = timed("build", lambda: shop(int(sys.argv[1]) if sys.argv[1:] else 100_000))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.json")
        timed("save", lambda: model.save(path))
        timed("load", lambda: sd.load(path))
        print(f"file     {path.stat().st_size / 1e6:5.1f} MB")
        timed("to .cpo", lambda: path.with_suffix(".cpo").write_text(CPO.write(model), "utf-8"))
        timed("read it", lambda: sd.read(path.with_suffix(".cpo")))
    data = timed("pickle", lambda: pickle.dumps(model))
    timed("unpickle", lambda: pickle.loads(data))
