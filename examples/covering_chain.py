"""A kiln fires up to three pieces at once. When is it lit? A chain of optional firings covers the pieces exactly.

After Laborie et al. 2009, section 4.3.
"""

from itertools import pairwise

import schedra as sd

PIECES = {"bowl": (0, 4, 8), "jug": (1, 3, 9), "vase": (2, 5, 12), "tile": (2, 2, 12), "urn": (15, 4, 22)}
"""When each is ready, how long it takes, and when it is due."""
COST_OF_LIGHTING = 3

model = sd.Model()
pieces = [
    model.interval_var(start=(ready, due), end=(ready, due), size=hours, name=name)
    for name, (ready, hours, due) in PIECES.items()
]
firings = [
    model.interval_var(size=(1, 24), end=(0, 24), optional=True, name=f"firing {k + 1}") for k in range(len(pieces))
]
inside = sum(sd.pulse(piece, 1) for piece in pieces)
lit = sum(sd.pulse(firing, 1) for firing in firings)
model.add(inside <= 3)
for earlier, later in pairwise(firings):  # only the first links of the chain are used
    model.add([sd.if_then(sd.presence_of(later), sd.presence_of(earlier)), sd.end_before_start(earlier, later, 1)])
model.add(sd.always_in(inside, firing, 1, 3) for firing in firings)  # the kiln never burns empty
model.add(sd.always_in(lit, piece, 1, 1) for piece in pieces)  # and no piece lies in it cold
model.minimize(sum(sd.length_of(firing) + COST_OF_LIGHTING * sd.presence_of(firing) for firing in firings))

result = model.solve(time_limit=10)
print(result.status, result.objective)
for interval in model.intervals:
    if result[interval].present:
        print(f"{interval.name:9} {result[interval].start:2} to {result[interval].end:2}")
