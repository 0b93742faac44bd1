"""The scaffold's propagator as an outside plugin, against the same source inside a built-in family's package.

Both make the same search, so the processor time compares them. Run: python benchmarks/scaffold.py
"""

import importlib
import sys
import tempfile
import time
from pathlib import Path
from random import Random

import schedra as sd
import schedra_temporal
from schedra.cli.scaffold import files_of

CONFLICTS, ROUNDS = 1000, 3


def shop(on_grid):
    rng, model = Random(1), sd.Model()
    machines, ends = [[] for _ in range(12)], []
    for _ in range(15):
        last = None
        for machine in rng.sample(machines, len(machines)):
            task = model.interval_var(size=rng.randint(1, 99), end=(0, 10_000))
            machine.append(task)
            model.add(on_grid(task, rng.randint(2, 9)))
            if last is not None:
                model.add(sd.end_before_start(last, task))
            last = task
        ends.append(sd.end_of(last))
    model.add(sd.no_overlap(machine) for machine in machines)
    model.minimize(sd.max_of(ends))
    return model


def measure(plugin, profile):
    model, began = shop(plugin.OnGrid), time.process_time()
    stats = model.solve(plugins=[plugin], workers=1, conflict_limit=CONFLICTS, profile=profile).stats
    return time.process_time() - began, stats["propagators"]["ferry.grid"]


def main():
    with tempfile.TemporaryDirectory() as folder:
        for path, text in files_of("ferry").items():
            Path(folder, path).parent.mkdir(exist_ok=True)
            Path(folder, path).write_text(text, encoding="utf-8")
        sys.path.append(folder)
        schedra_temporal.__path__.append(folder)
        names = {"outside": "schedra_ferry", "built in": "schedra_temporal.schedra_ferry"}
        plugins = {label: importlib.import_module(name) for label, name in names.items()}
        rules = {label: measure(plugin, True)[1] for label, plugin in plugins.items()}  # this also compiles
        rounds = [{label: measure(plugin, False)[0] for label, plugin in plugins.items()} for _ in range(ROUNDS)]
    for label, rule in rules.items():
        best, each = min(one[label] for one in rounds), 1e9 * rule["seconds"] / rule["calls"]
        print(f"{label:<9} {best:.3f} s, {rule['calls']:,} calls, {each:.0f} ns a call with the clock")


if __name__ == "__main__":
    main()
