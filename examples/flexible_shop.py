"""Three parts are each turned, then drilled. The machining centre can do either, faster than the other machines."""

from collections import defaultdict
from itertools import pairwise

import schedra as sd

MINUTES = {  # for each step of a part, on each machine that can do it
    "axle": {"turn": {"lathe": 6, "centre": 4}, "drill": {"press": 3, "centre": 2}},
    "flange": {"turn": {"lathe": 4, "centre": 3}, "drill": {"press": 6, "centre": 3}},
    "hub": {"turn": {"lathe": 5, "centre": 2}, "drill": {"press": 4, "centre": 3}},
}

model = sd.Model()
on_machine = defaultdict(list)
ends = []
for part, route in MINUTES.items():
    steps = []
    for action, machines in route.items():
        step = model.interval_var(name=f"{action} {part}")
        options = {
            machine: model.interval_var(size=minutes, optional=True, name=step.name)
            for machine, minutes in machines.items()
        }
        model.add(sd.alternative(step, options.values()))
        for machine, option in options.items():
            on_machine[machine].append(option)
        steps.append(step)
    model.add(sd.end_before_start(earlier, later) for earlier, later in pairwise(steps))
    ends.append(sd.end_of(steps[-1]))
model.add(sd.no_overlap(options, name=machine) for machine, options in on_machine.items())
model.minimize(sd.max_of(ends))

result = model.solve(time_limit=10)
print(result.status, result.objective)
for machine, candidates in on_machine.items():
    for start, end, name in sorted(
        (*place, candidate.name) for candidate in candidates for place in result[candidate].parts
    ):
        print(f"{machine:7} {start:2} to {end:2}  {name}")
