"""A mixer makes batches of juice for a tank, from which one line bottles the orders. The solver sizes each batch."""

import schedra as sd

ORDERS = {"cafe": (40, 3), "school": (70, 5), "market": (90, 6)}  # litres, and hours to bottle them
CLEANING = (8, 10)

model = sd.Model()
batches = [model.interval_var(size=(2, 6), optional=True, name=f"batch {k + 1}") for k in range(4)]
orders = [model.interval_var(size=hours, name=name) for name, (_, hours) in ORDERS.items()]
made = sum(sd.step_at_end(batch, (30, 90)) for batch in batches)
bottled = sum(sd.step_at_start(order, litres) for order, (litres, _) in zip(orders, ORDERS.values(), strict=True))
tank = sd.step_at(0, 20) + made - bottled
model.add(tank <= 100)  # like every level, it also stays at 0 or above
model.add(sd.always_in(tank, CLEANING, 0, 0))
model.add(sd.height_at_end(batch, tank) <= 15 * sd.size_of(batch) for batch in batches)  # 15 litres an hour
model.add([sd.no_overlap(batches, name="mixer"), sd.no_overlap(orders, name="line")])
model.minimize(sd.max_of(sd.end_of(order) for order in orders))

result = model.solve(time_limit=10)
print(result.status, result.objective)
for interval in model.intervals:
    if result[interval].present:
        litres = result[sd.height_at_end(interval, tank)]
        print(f"{interval.name:8} {result[interval].start:2} to {result[interval].end:2} {litres:+4} litres")
print("in the tank:", ", ".join(f"{litres} from {time}" for time, litres in result[tank].steps))
