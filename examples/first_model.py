"""Three orders are each cut, then welded. The shop has one saw, one welding bay and three workers."""

import schedra as sd

HOURS = {"gate": (3, 2), "fence": (2, 4), "stairs": (4, 3)}  # to cut, and to weld

model = sd.Model()
cuts = [model.interval_var(size=hours, name=f"cut {order}") for order, (hours, _) in HOURS.items()]
welds = [model.interval_var(size=hours, name=f"weld {order}") for order, (_, hours) in HOURS.items()]
model.add(sd.end_before_start(cut, weld, delay=1) for cut, weld in zip(cuts, welds, strict=True))
model.add([sd.no_overlap(cuts, name="saw"), sd.no_overlap(welds, name="bay")])
model.add(sum(sd.pulse(cut, 1) for cut in cuts) + sum(sd.pulse(weld, 2) for weld in welds) <= 3)
model.minimize(sd.max_of(sd.end_of(weld) for weld in welds))

result = model.solve(time_limit=10)
print(result.status, result.objective)
for interval in model.intervals:
    print(f"{interval.name:12} {result[interval].start:2} to {result[interval].end:2}")
