// What is chosen. The chart, the lists and the table all follow it.

import { carried, cellOf, orders, tasks } from "./plan.js";
import { matcherOf } from "./query.js";

const NOTHING = { order: null, resource: null, day: null, query: "", late: false, critical: false, ...Object.fromEntries(carried.map((_, at) => [at, null])) };
const followers = [], orderNamed = new Map(orders.filter(order => order.job).map(order => [order.name.toLowerCase(), order]));

// A carried column's key is its number, and its value the rank of a cell. A day is its start and end.
export const selection = { ...NOTHING };
export const isFiltered = () => Object.keys(NOTHING).some(key => selection[key] !== NOTHING[key]);

const worksIn = (task, [dawn, dusk]) => task.present && task.start < dusk && task.parts.some(([start, end]) => start < dusk && (end > dawn || start >= dawn));
const textOf = task => (task.text ??= [task.name, task.order.job, task.needs, task.family, ...carried.map(column => cellOf(column, task))].join("\n").toLowerCase());

// The tasks that are chosen, if the choice `but` is set aside. A job's very name finds that job alone.
export function chosenTasks(but) {
  const { order, resource, day, query, late, critical, ...cells } = { ...selection, [but]: null };
  const named = orderNamed.get(query.trim().toLowerCase()), matches = matcherOf(query);
  const columns = Object.entries(cells).filter(([, rank]) => rank !== null);
  return tasks.filter(task => (!order || task.order === order) && (!resource || task.resources.includes(resource))
    && (!late || task.order.isLate) && (!critical || task.critical) && (!day || worksIn(task, day))
    && columns.every(([at, rank]) => carried[at].of[task.number] === rank)
    && (named ? task.order === named : !query || matches(textOf(task))));
}

export const follow = follower => followers.push(follower);

export function select(changes) {
  Object.assign(selection, changes);
  const chosen = chosenTasks("none");
  for (const task of tasks) task.lit = false;
  for (const task of chosen) task.lit = true;
  for (const follower of followers) follower(chosen, changes);
}

export const toggle = (key, value) => select({ [key]: selection[key] === value ? NOTHING[key] : value });
export const selectNothing = () => select(NOTHING);
