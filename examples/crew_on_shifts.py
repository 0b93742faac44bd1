"""One crew overhauls a pump, on day shifts and around a holiday. Time is in minutes from Monday 00:00."""

import schedra as sd

HOUR, DAY = 60, 24 * 60
shifts = sd.weekly(
    {"mon-fri": [(8, 12), ("12:30", "16:30")], "sat": (8, 12, 50)},  # half the crew comes on Saturdays
    weeks=3,
    units_per_day=DAY,
    holidays=[2],  # the first Wednesday
)
model = sd.Model()


def job(name, hours, may_pause=True):
    task = model.interval_var(size=hours * HOUR, intensity=shifts, name=name)
    if may_pause:
        model.add([sd.forbid_start(task, shifts), sd.forbid_end(task, shifts)])
    else:
        model.add(sd.forbid_extent(task, shifts))
    return task


strip, machine, rewire, assemble = job("strip", 6), job("machine", 11), job("rewire", 7), job("assemble", 9)
paint, trial = job("paint", 3, may_pause=False), job("trial run", 4, may_pause=False)

model.add(sd.end_before_start(strip, task) for task in (machine, rewire, paint))
model.add(sd.end_before_start(task, assemble) for task in (machine, rewire))
model.add(sd.end_before_start(paint, assemble, delay=2 * DAY))  # paint dries at any hour
model.add(sd.end_before_start(assemble, trial))
model.add(sd.no_overlap(model.intervals))
model.minimize(sd.end_of(trial))
result = model.solve(time_limit=10)


def clock(time):
    day, minutes = divmod(time, DAY)
    return f"{('Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun')[day % 7]} {minutes // HOUR:02}:{minutes % HOUR:02}"


print(f"{result.status}: done in week {result.objective // (7 * DAY) + 1}, {clock(result.objective)}")
for task in sorted(model.intervals, key=lambda task: result[task].start):
    place = result[task]
    print(f"{task.name:10} {clock(place.start)} to {clock(place.end)}  {place.size // HOUR:2} h of work")
