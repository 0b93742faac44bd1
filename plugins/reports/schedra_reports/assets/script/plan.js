// The page's data as objects. A text's `rank` is its place in the natural order of its column.

import { Clock, datePartsOf } from "./clock.js";
import { byId } from "./dom.js";
import { pairsOf } from "./numbers.js";

export const data = JSON.parse(byId("data").textContent);
export const clock = new Clock(data.clock);
export const carried = data.carried.map(([heading, column]) => ({ heading, ...column }));
export const cellOf = (column, task) => column.values[column.of[task.number]];

export const tasks = data.tasks.map(([flags, start, length, duration, due, setup, ...parts], number) => {
  const present = Boolean(flags & 1), end = start + length;
  const [name, needs, family] = [data.columns.name, data.columns.resources, data.columns.family].map(column => cellOf(column, { number }));
  return {
    number, name, needs, family, present, start, end, duration, due, setup, critical: Boolean(flags & 2), preemptive: Boolean(flags & 4),
    lateness: present && due !== null ? Math.max(0, end - due) : 0,
    parts: parts.length ? pairsOf(parts.map(time => start + time)) : [[start, end]],
    resources: [], order: null, lit: true, colour: "", text: null,
  };
});
export const planned = tasks.filter(task => task.present).sort((one, other) => one.start - other.start);

export const resources = data.resources.map((given, number) => {
  const uses = pairsOf(given.uses).map(([task, setup]) => ({ task: tasks[task], setup }));
  const most = given.capacity.reduce((highest, value, at) => (at % 2 ? Math.max(highest, value) : highest), 1);
  const resource = { ...given, number, uses, most, closed: data.calendars[given.calendar] };
  for (const { task } of uses) task.resources.push(resource);
  return resource;
});
export const bottleneck = resources[data.bottleneck];

export const orders = data.orders.map(([job, members, due, lateness], rank) => {
  const own = members.map(number => tasks[number]), present = own.filter(task => task.present);
  const [start, finish] = present.length ? present.reduce(([low, high], task) => [Math.min(low, task.start), Math.max(high, task.end)], [Infinity, -Infinity]) : [null, null];
  const order = { name: job ?? own[0].name, job, rank, tasks: own, start, finish, due, lateness, isLate: lateness > 0 || (finish === null && due !== null) };
  for (const task of own) task.order = order;
  return order;
});

export const waitsOf = order => data.orders[order.rank].slice(4).map(([cause, ticks, ...behind]) => (
  { cause, resource: typeof cause === "number" ? resources[cause] : null, ticks, behind: behind.map(rank => orders[rank]) }
));

export const latestFirst = orders.toSorted((one, other) => other.isLate - one.isLate || other.lateness - one.lateness || one.finish - other.finish);

// The year is shown where a plan has more than one.
const yearOf = tick => clock.isDated && datePartsOf(clock.wallOf(tick)).year, years = data.extent.map(yearOf);
export const showTime = tick => (tick === null ? "" : clock.showMoment(tick, years.some(year => year !== yearOf(tick))));
