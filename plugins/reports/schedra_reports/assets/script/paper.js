// What is printed. It is made for each print, and has all of the plan unless the user asks for a part.

import { ORDER_COLUMNS, bottleneckWords, loadColumns, taskColumns } from "./columns.js";
import { byId, element } from "./dom.js";
import { cellFor } from "./grid.js";
import { chunks } from "./numbers.js";
import { chartPages } from "./paper_chart.js";
import { bottleneck, data, latestFirst, planned, resources, showTime } from "./plan.js";

const DAYS_ON_PAPER = 14;

// Its heading is part of the table's head, so that each sheet of paper has it.
function paperTable(heading, columns, items) {
  const title = element("tr", {}, element("th", { colSpan: columns.length }, element("h2", { dir: "auto" }, heading)));
  const head = element("tr", {}, columns.map(column => element("th", { className: column.kind ?? "" }, column.heading)));
  const rows = items.map(item => element("tr", {}, columns.map(column => cellFor(column, item, false))));
  return element("section", {}, element("table", {}, element("thead", {}, title, head), element("tbody", {}, rows)));
}

function overviewPages() {
  const loads = bottleneck ? chunks(data.days, DAYS_ON_PAPER) : [];
  const notes = [...document.querySelectorAll(".cards section:has(ul)")].map(card => element("section", { className: "aside" }, [...card.children].map(node => node.cloneNode(true))));
  return [
    ...(data.hasOrders ? [paperTable("Orders", ORDER_COLUMNS, latestFirst)] : []),
    ...loads.map(days => paperTable(["Load by day. ", ...bottleneckWords()], loadColumns(days), resources)), ...notes,
  ];
}

// A person's list has the setup of the task's machine.
function workList({ name, uses, helper }) {
  const setups = new Map(uses.map(({ task, setup }) => [task, helper ? task.setup : setup]));
  const columns = taskColumns(task => setups.get(task)).filter(column => column.heading !== "Setup" || [...setups.values()].some(Boolean));
  const begin = { heading: "Setup from", kind: "moment", text: task => (setups.get(task) ? showTime(task.start - setups.get(task)) : "") };
  const withSetups = columns.flatMap(column => (column.heading === "Start" && [...setups.values()].some(Boolean) ? [begin, column] : [column]));
  return paperTable(["Work list: ", element("bdi", {}, name)], withSetups, [...setups.keys()]);
}

function workLists() {
  const others = planned.filter(task => !task.resources.length);
  return [...resources.map(workList), ...(others.length ? [paperTable("Work without a resource", taskColumns(), others)] : [])];
}

const PRINTS = {
  "Whole plan": () => [...overviewPages(), ...chartPages(), ...workLists()],
  "Orders and load": overviewPages,
  Chart: chartPages,
  "Work lists": workLists,
  "Chosen tasks": () => [paperTable("Chosen tasks", taskColumns(), planned.filter(task => task.lit))],
};

export function startPaper() {
  const paper = document.body.appendChild(element("div", { id: "paper" }));
  const fill = () => { if (!paper.firstChild) for (const page of PRINTS[byId("parts").value]()) paper.append(page); };
  byId("parts").append(...Object.keys(PRINTS).map(name => element("option", {}, name)));
  byId("parts").onchange = () => paper.replaceChildren();
  byId("print").onclick = () => print();
  addEventListener("beforeprint", fill);
  addEventListener("afterprint", () => { if (!matchMedia("print").matches) paper.replaceChildren(); });
  matchMedia("print").onchange = event => (event.matches ? fill() : paper.replaceChildren());
}
