// The rows of the chart, for the screen and for paper.

import { fitted, labelsOf } from "./labels.js";
import { lanesOf, machineLane } from "./lanes.js";
import { orders, planned, resources } from "./plan.js";

const remembered = make => {
  let made;
  return () => (made ??= make());
};

export const resourceRows = remembered(() => {
  const rows = resources.map(resource => ({
    name: resource.name, group: resource.group, resource,
    lanes: resource.machine ? [machineLane(resource.uses)] : lanesOf(resource.uses.map(use => use.task)),
  }));
  const others = planned.filter(task => !task.resources.length);
  return others.length ? [...rows, { name: "no resource", group: "", lanes: lanesOf(others) }] : rows;
});

export const orderRows = remembered(() => orders.filter(order => order.start !== null).sort((one, other) => one.start - other.start)
  .map(order => ({ name: order.name, group: "", order, lanes: lanesOf(order.tasks.filter(task => task.present)) })));

// A name keeps what it shares with its group only if all of them fit whole.
export function rowLabels(rows, room, widthOf) {
  const labels = new Map(), groups = new Map();
  for (const row of rows) (groups.get(row.group) ?? groups.set(row.group, []).get(row.group)).push(row);
  for (const members of groups.values()) {
    const names = members.filter(row => row.resource || row.order).map(row => row.name);
    const longest = names.toSorted((one, other) => other.length - one.length).slice(0, 20);
    const short = longest.some(name => widthOf(name) > room) ? labelsOf(names) : new Map();
    for (const row of members) labels.set(row, short.get(row.name) ?? labelsOf([row.name]).get(row.name));
  }
  return row => fitted(labels.get(row), room, widthOf);
}

// What is left of a name that begins with its job's.
function stepOf({ name, order: { job } }) {
  return (job && name.startsWith(job) && /^[\s:,/._-]+(.+)/s.exec(name.slice(job.length))?.[1]) || name;
}

const jobLabels = remembered(() => labelsOf(orders.filter(order => order.job).map(order => order.name)));
const stepLabels = remembered(() => labelsOf(planned.map(stepOf)));

// One line or two, for a bar. Where the row does not name the order, the first line does.
export function barLabels(task, namesOrder, hasTwoLines) {
  const job = namesOrder && task.order.job && jobLabels().get(task.order.job), step = stepLabels().get(stepOf(task));
  return job && hasTwoLines ? [job, step] : [job && stepOf(task) !== task.name ? job : step];
}
