// What the colour of a bar means.

import { byId, element, isolated } from "./dom.js";
import { carried, cellOf, data, latestFirst, orders, planned } from "./plan.js";

const PLAIN = "#cfd5df", MOST_KEYS = 12;
const LATENESS = { "on time": "#8fd3b6", "late": "#f8c98a", "among the latest third": "#f28b82", "no due date": PLAIN };

function byValue(valueOf) {
  const colours = new Map([["", PLAIN]]);
  for (const task of planned) {
    const value = valueOf(task);
    if (!colours.has(value)) colours.set(value, data.palette[(colours.size - 1) % data.palette.length]);
    task.colour = colours.get(value);
  }
  return [...colours].slice(1);
}

function byOrder() {
  byValue(task => task.order);
  return [];
}

function byLateness() {
  const late = latestFirst.filter(order => order.lateness), worst = late[Math.floor((late.length - 1) / 3)]?.lateness;
  const kindOf = ({ due, lateness }) => Object.keys(LATENESS)[due === null ? 3 : !lateness ? 0 : lateness < worst ? 1 : 2];
  for (const task of planned) task.colour = LATENESS[kindOf(task.order)];
  return Object.entries(LATENESS).filter(([kind]) => orders.some(order => kindOf(order) === kind));
}

export const COLOURINGS = [
  ["Order", byOrder],
  planned.some(task => task.family) && ["Setup family", () => byValue(task => task.family)],
  orders.some(order => order.due !== null) && ["Lateness", byLateness],
  ...carried.map(column => [column.heading, () => byValue(task => cellOf(column, task))]),
].filter(Boolean);

export function colourBy(number) {
  const keys = COLOURINGS[number][1]();
  byId("colours").replaceChildren(
    ...keys.slice(0, MOST_KEYS).map(([name, colour]) => element("span", {}, element("i", { style: `background: ${colour}` }), isolated(name))),
    keys.length > MOST_KEYS ? `and ${keys.length - MOST_KEYS} more` : "",
  );
}
