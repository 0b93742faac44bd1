// Zooming, panning, and bringing things into view.

import { redraw, resize } from "./chart.js";
import { byId } from "./dom.js";
import { clamp } from "./numbers.js";
import { data } from "./plan.js";
import { choose } from "./tip.js";
import { AXIS, PAD, canvas, layOut, scroller, view } from "./view.js";

function showPlaces(from, length) {
  const [first, last] = data.extent.map(tick => view.placeOf(tick)), whole = Math.max(1, last - first), margin = whole / 80;
  const kept = clamp(length, Math.min(4, whole), whole + 2 * margin);
  view.from = clamp(from, first - margin, first + whole + margin - kept);
  view.to = view.from + kept;
  choose(null);
  redraw();
}

export function zoom(factor, x = view.left + view.plotWidth / 2) {
  const length = Math.max(4, (view.to - view.from) / factor);
  showPlaces(view.placeAt(x) - length * (x - view.left) / view.plotWidth, length);
}

export const pan = pixels => showPlaces(view.placeAt(view.left + pixels), view.to - view.from);
export const fit = () => showPlaces(-Infinity, Infinity);

export function showTicks(ticks, margin = 0) {
  const [from, to] = ticks.map(tick => view.placeOf(tick));
  showPlaces(from - margin * (to - from), (1 + 2 * margin) * (to - from));
}

// The same times stay in view.
export function setFolded(isFolded) {
  const { shown } = view;
  byId("fold").setAttribute("aria-pressed", isFolded);
  view.fold(isFolded ? data.idle : []);
  showTicks(shown);
}

export function showView(name) {
  for (const button of document.querySelectorAll("[data-view]")) button.setAttribute("aria-pressed", button.dataset.view === name);
  layOut(name);
  scroller.scrollTop = 0;
  choose(null);
  resize();
}

export function showRow(row) {
  const isInView = row && row.top >= scroller.scrollTop && row.top + row.height <= scroller.scrollTop + view.height - AXIS;
  if (row && !isInView) scroller.scrollTop = row.top - 24;
}

export function showTask(task) {
  if (view.name === "load") showView("resource");
  const start = view.placeOf(task.start), own = Math.max(1, view.placeOf(task.end) - start);
  const length = clamp(view.to - view.from, 1.5 * own, 40 * own), holds = lane => lane.some(bar => bar.task === task);
  const row = view.rows.find(({ lanes }) => lanes.some(holds)), depth = row.top + PAD + (row.lanes.findIndex(holds) + 1) * row.pitch;
  showPlaces(start + (own - length) / 2, length);
  scroller.scrollTop = depth - (view.height - AXIS) / 2;
  const y = AXIS + depth - scroller.scrollTop, onScreen = canvas.getBoundingClientRect().top + y;
  if (onScreen < 120 || onScreen > innerHeight - 20) scrollBy(0, onScreen - innerHeight / 2);
  choose(task, view.xOf(task.end), y);
}
