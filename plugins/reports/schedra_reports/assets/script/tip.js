// The details of what is pointed at.

import { redraw } from "./chart.js";
import { amount, byId, element } from "./dom.js";
import { carried, cellOf, clock } from "./plan.js";
import { canvas, view } from "./view.js";

const tip = byId("tip");

function detailsOf(task) {
  const length = (ticks, hasDays) => ticks > 0 && amount(clock.showLength(ticks, hasDays));
  return [
    ["Start", amount(clock.showMoment(task.start))], ["End", amount(clock.showMoment(task.end))],
    ["Duration", clock.showLength(task.duration, false) + (task.parts.length > 1 ? ` in ${task.parts.length} parts` : "")],
    ["Resources", task.needs], ["Order", task.order.job], ["Setup", length(task.setup, false)], ["Setup family", task.family],
    ["Due", task.due !== null && amount(clock.showMoment(task.due))], ["Late by", length(task.lateness, true)],
    ["Critical", task.critical && "yes"], ...carried.map(column => [column.heading, cellOf(column, task)]),
  ];
}

// `x` and `y` are on the canvas.
export function showTip(heading, details, x, y) {
  const pairs = details.filter(([, value]) => value).flatMap(pair => pair.map((text, at) => element(at ? "dd" : "dt", { dir: "auto" }, text)));
  tip.replaceChildren(element("strong", { dir: "auto" }, heading), element("dl", {}, pairs));
  tip.hidden = false;
  tip.style.left = "0";
  const { width, height } = tip.getBoundingClientRect(), frame = canvas.getBoundingClientRect();
  const beside = (at, size, room) => Math.max(4, at + size + 24 > room ? at - size - 14 : at + 14);
  tip.style.left = `${beside(frame.left + x, width, innerWidth)}px`;
  tip.style.top = `${beside(frame.top + y, height, innerHeight)}px`;
}

export function choose(task, x, y) {
  if (task !== view.chosen) redraw();
  view.chosen = task;
  if (task) showTip(task.name, detailsOf(task), x, y); else tip.hidden = true;
}
