// The columns of the orders, the tasks and the load, for the screen and for paper.

import { amount, isolated, joined } from "./dom.js";
import { showTask } from "./navigation.js";
import { clamp } from "./numbers.js";
import { bottleneck, carried, cellOf, clock, data, orders, showTime, tasks, waitsOf } from "./plan.js";
import { selection, toggle } from "./selection.js";

const widthFor = (heading, texts) => clamp(texts.reduce((most, text) => Math.max(most, text.length), heading.length + 2) + 2, 8, 40);
const timeWidth = Math.max(8, ...data.extent.map(tick => showTime(tick).length + 2)) + 6 * (clock.offsets?.length > 1);

const timeColumn = (heading, key) => ({ heading, key, kind: "moment", width: timeWidth, text: item => showTime(key(item)) });

function lengthColumn(heading, key, hasDays) {
  const width = clock.real ? 12 + 4 * hasDays + 5 * (clock.unit % 60 > 0) : Math.max(11, timeWidth);
  return { heading, key, width, kind: "number", startsHigh: true, text: item => (key(item) ? clock.showLength(key(item), hasDays) : "") };
}

function latenessColumn(isLeftOut) {
  const column = lengthColumn("Late by", item => (item.due === null ? null : isLeftOut(item) ? Number.MAX_VALUE : item.lateness), true);
  return { ...column, look: item => column.key(item) && "late", text: item => (isLeftOut(item) ? "left out" : column.text(item)) };
}

function textColumn(heading, column, taskOf = task => task) {
  const key = item => (taskOf(item) ? column.of[taskOf(item).number] : null);
  return { heading, key, width: widthFor(heading, column.values), text: item => column.values[key(item)] ?? "" };
}

function carriedColumn(column, at, taskOf) {
  const own = textColumn(column.heading, column, taskOf);
  return { ...own, pick: item => toggle(at, own.key(item)) };
}

// A task that has what all of the order's rows say in a column, if they agree.
const speakerIn = column => order => {
  const filled = order.tasks.filter(task => cellOf(column, task));
  return filled.every(task => cellOf(column, task) === cellOf(column, filled[0])) ? filled[0] : null;
};

// With `name` and `number` as `isolated` and `amount`, or as they are.
export function waitWords(order, name = isolated, number = amount) {
  return joined(waitsOf(order).map(({ cause, resource, ticks, behind }) => {
    const names = joined(behind.map(other => name(other.name)), ", ");
    const subject = resource ? [name(resource.name), ...(names.length ? [" behind ", ...names] : [])] : names.length ? names : [cause];
    return [...subject, " (", number(clock.showLength(ticks)), ")"];
  }), "; ");
}

const hasDues = tasks.some(task => task.due !== null);
const orderColumn = orderOf => ({
  heading: "Order", width: widthFor("Order", orders.map(order => order.name)), key: item => orderOf(item).rank,
  text: item => orderOf(item).name, pick: item => toggle("order", orderOf(item)),
});

export const ORDER_COLUMNS = [
  orderColumn(order => order),
  ...carried.flatMap((column, at) => (orders.some(speakerIn(column)) ? [carriedColumn(column, at, speakerIn(column))] : [])),
  timeColumn("Finish", order => order.finish),
  ...(hasDues ? [timeColumn("Due", order => order.due), latenessColumn(order => order.finish === null)] : []),
  {
    heading: "Waited for", width: 84, startsHigh: true, nodes: order => waitWords(order), text: order => waitWords(order, String, String).join(""),
    key: order => waitsOf(order).reduce((sum, wait) => sum + wait.ticks, 0),
  },
];

const ifPresent = key => task => (task.present ? task[key] : null);

export const taskColumns = (setupOf = task => task.setup) => [
  { ...textColumn("Task", data.columns.name), pick: task => task.present && showTask(task) },
  tasks.some(task => task.order.job) && orderColumn(task => task.order),
  timeColumn("Start", ifPresent("start")),
  timeColumn("End", ifPresent("end")),
  lengthColumn("Duration", ifPresent("duration"), false),
  data.resources.length && textColumn("Resources", data.columns.resources),
  ...(hasDues ? [timeColumn("Due", task => task.due), latenessColumn(task => !task.present)] : []),
  tasks.some(task => task.setup) && lengthColumn("Setup", setupOf, false),
  tasks.some(task => task.family) && textColumn("Setup family", data.columns.family),
  ...carried.map((column, at) => carriedColumn(column, at)),
].filter(Boolean);

export function loadColumns(days) {
  const percent = (heading, key) => ({
    heading, key, share: key, kind: "number", width: Math.max(6, heading.length + 0.5), startsHigh: true,
    text: resource => (key(resource) === null ? "–" : `${key(resource)}%`),
  });
  return [
    {
      heading: "Resource", width: widthFor("Resource", data.resources.map(resource => resource.name)), key: resource => resource.number,
      text: resource => resource.name, pick: resource => toggle("resource", resource), look: resource => resource === bottleneck && "late",
    },
    percent("Overall", resource => resource.busy),
    ...days.map(day => {
      const at = data.days.indexOf(day), look = day === selection.day && "chosen";
      return { ...percent(clock.showPeriod(day), resource => resource.daily[at]), pickAll: () => toggle("day", day), headLook: look, look: () => look };
    }),
  ];
}

export const bottleneckWords = () => ["The bottleneck is ", isolated(bottleneck.name), `: it works for ${bottleneck.busy}% of its open time.`];
