"""A pottery fires ten loads in one oven. Those that agree on heat and time may go in together, if there is room."""

import schedra as sd

HEATS = ("glaze", "bisque", "stoneware")  # the oven's states, from cool to hot
CHANGE = [[2, 4, 6], [5, 2, 4], [8, 5, 2]]  # hours from one batch to the next: emptying, then heating or cooling
SHELVES = 6
DEAR_POWER = [(16, 22), (40, 46)]  # the oven must not be at its hottest then
LOADS = {  # heat, the shortest and the longest firing, shelves
    "mugs": ("glaze", (5, 7), 2),
    "bowls": ("glaze", (6, 8), 3),
    "tiles": ("glaze", (3, 4), 2),
    "beads": ("glaze", (4, 6), 1),
    "vases": ("bisque", (8, 10), 3),
    "plates": ("bisque", (7, 9), 2),
    "jugs": ("bisque", (9, 12), 3),
    "lamps": ("bisque", (6, 8), 3),
    "planters": ("stoneware", (10, 12), 4),
    "crocks": ("stoneware", (11, 14), 2),
}

model = sd.Model()
oven = model.state_function(CHANGE, name="oven")
firings = {name: model.interval_var(size=hours, name=name) for name, (_, hours, _) in LOADS.items()}
for name, (heat, _hours, _shelves) in LOADS.items():  # the door stays shut, so a batch starts and ends as one
    model.add(sd.always_equal(oven, firings[name], HEATS.index(heat), align_start=True, align_end=True))
model.add(sd.always_in(oven, window, 0, HEATS.index("bisque")) for window in DEAR_POWER)
model.add(sum(sd.pulse(firings[name], shelves) for name, (_, _, shelves) in LOADS.items()) <= SHELVES)
model.minimize(sd.max_of(sd.end_of(firing) for firing in firings.values()))

result = model.solve(time_limit=10)
print(result.status, result.objective)
for start, end, state in result[oven]:
    batch = [name for name, firing in firings.items() if result[firing].start == start]
    print(f"{start:2} to {end:2}  {HEATS[state]:9}  {', '.join(batch)}")
