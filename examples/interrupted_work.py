"""A print shop has one press. Long runs may be interrupted for rush orders, but a varnish run may not."""

import schedra as sd

ORDERS = {  # hours of work, when the plates arrive, when it is due, whether it may be interrupted
    "catalogue": (9, 0, 22, True),
    "posters": (4, 1, 12, True),
    "menus": (2, 3, 5, True),
    "tickets": (1, 9, 10, True),
    "varnish": (4, 11, 16, False),
}

model = sd.Model()
runs = [
    model.interval_var(size=hours, start=(ready, due), end=(ready, due), preemptive=may_pause, name=name)
    for name, (hours, ready, due, may_pause) in ORDERS.items()
]
model.add(sd.no_overlap(runs, name="press"))
model.minimize(sd.max_of(sd.end_of(run) for run in runs))

result = model.solve(time_limit=10)
print(result.status, result.objective)
for run in runs:
    print(f"{run.name:10}", ", ".join(f"{start} to {end}" for start, end in result[run].parts))
