// The orders, the load and the tasks. A list marks what is chosen in it, and drops what the other choices rule out.

import { ORDER_COLUMNS, bottleneckWords, loadColumns, taskColumns, waitWords } from "./columns.js";
import { byId, isolated } from "./dom.js";
import { Grid } from "./grid.js";
import { clamp } from "./numbers.js";
import { bottleneck, data, latestFirst, resources, tasks } from "./plan.js";
import { chosenTasks, follow, selection } from "./selection.js";

const DAYS_IN_SIGHT = 14;

function startOrders() {
  const grid = new Grid(byId("orders"), order => order === selection.order);
  grid.setColumns(ORDER_COLUMNS);
  follow(chosen => {
    const { order } = selection, kept = new Set((order ? chosenTasks("order") : chosen).map(task => task.order));
    const words = order ? waitWords(order) : [];
    grid.show(latestFirst.filter(other => kept.has(other)));
    grid.reveal(order);
    byId("waits").hidden = !words.length;
    if (words.length) byId("waits").replaceChildren(isolated(order.name), " waited for ", ...words, ".");
  });
}

function startLoad() {
  const grid = new Grid(byId("load"), resource => resource === selection.resource), last = Math.max(0, data.days.length - DAYS_IN_SIGHT);
  let first = 0;
  const showDays = from => {
    first = clamp(from, 0, last);
    grid.setColumns(loadColumns(data.days.slice(first, first + DAYS_IN_SIGHT)));
    [byId("earlier").disabled, byId("later").disabled] = [first === 0, first === last];
  };
  for (const [id, sign] of [["earlier", -1], ["later", 1]]) {
    byId(id).onclick = () => {
      showDays(first + sign * DAYS_IN_SIGHT);
      grid.paint();
    };
  }
  byId("weeks").hidden = !last;
  byId("bottleneck").append(...bottleneckWords());
  follow(chosen => {
    const used = new Set(), related = selection.resource ? chosenTasks("resource") : chosen;
    for (const task of related) for (const resource of task.resources) used.add(resource);
    const start = selection.day?.[0] ?? selection.order?.start ?? null, at = start === null ? first : data.days.findLastIndex(([dawn]) => dawn <= start);
    showDays(at < first || at >= first + DAYS_IN_SIGHT ? at : first);
    grid.show(resources.filter(resource => used.has(resource) || related.length === tasks.length));
    grid.reveal(selection.resource);
  });
}

export function startLists() {
  byId("orders-card").hidden = !data.hasOrders;
  byId("load-card").hidden = !bottleneck;
  if (data.hasOrders) startOrders();
  if (bottleneck) startLoad();
  const grid = new Grid(byId("tasks"));
  grid.setColumns(taskColumns());
  follow(chosen => grid.show(chosen));
}
