// Draws the rows and times that are in view.

import { axisOf } from "./axis.js";
import { drawClosed, drawLane, drawLoad } from "./bars.js";
import { fitted, labelsOf } from "./labels.js";
import { clamp } from "./numbers.js";
import { box, colours, pen, setFont, widthOf, write } from "./pen.js";
import { clock } from "./plan.js";
import { rowLabels } from "./rows.js";
import { selection } from "./selection.js";
import { AXIS, HEADING, PAD, canvas, rowAt, scroller, view } from "./view.js";

let isPending = false, labelOf = null;

export function redraw() {
  if (!isPending) requestAnimationFrame(() => { isPending = false; draw(); });
  isPending = true;
}

export function resize() {
  const ratio = devicePixelRatio;
  if (!scroller.clientWidth) return;
  Object.assign(view, { width: scroller.clientWidth, height: scroller.clientHeight });
  Object.assign(canvas, { width: Math.round(view.width * ratio), height: Math.round(view.height * ratio) });
  Object.assign(canvas.style, { width: `${view.width}px`, height: `${view.height}px` });
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  setFont(13, 600);
  const longest = view.rows.reduce((name, row) => (row.name.length > name.length ? row.name : name), "");
  view.left = Math.round(Math.min(clamp(widthOf(longest) + 36, 124, 240), view.width / 3));
  labelOf = rowLabels(view.rows, view.left - 22, widthOf);
  draw();
}

export function draw() {
  const scroll = scroller.scrollTop, rows = view.rows.slice(rowAt(scroll), rowAt(scroll + view.height - AXIS) + 1);
  const topOf = row => AXIS + row.top - scroll, { shown } = view, due = (view.chosen ?? selection.order)?.due ?? null;
  Object.assign(view, { drawn: 0, axis: axisOf(clock, view) });
  box(colours.card, 0, 0, view.width, view.height);
  for (const row of rows) if (row.resource) drawClosed(row.resource.closed, shown, topOf(row), row.height);
  for (const { left } of view.axis.lower) box(colours.line, Math.round(left), AXIS, 1, view.height);
  for (const { left } of view.axis.upper) box(colours.setup, Math.round(left), AXIS, 1, view.height);
  setFont(11, 500);
  for (const row of rows) {
    row.lanes.forEach((lane, at) => {
      const y = topOf(row) + PAD + at * row.pitch;
      if (y + row.pitch > AXIS && y < view.height) drawLane(lane, shown, y + 1, row.pitch - 2);
    });
    if (row.strip) drawLoad(row.resource, topOf(row) + row.height - 1, row.strip);
  }
  if (due !== null) box(colours.late, Math.round(view.xOf(due)), AXIS, 1, view.height);
  box(colours.card, 0, 0, view.left, view.height);
  for (const row of rows) drawLabel(row, topOf(row));
  drawAxis();
  box(colours.line, view.left - 1, 0, 1, view.height);
}

function drawLabel(row, top) {
  const { resource, order, height, heading } = row, y = Math.min(Math.max(top, AXIS), top + height - (resource ? 40 : 34));
  if (heading) {
    box(colours.page, 0, top - HEADING, view.width, HEADING);
    setFont(11, 600);
    write(colours.faint, fitted(labelsOf([heading]).get(heading), view.width - 32, widthOf), 16, top - HEADING / 2);
  }
  box(row.isLast ? colours.setup : colours.line, 0, top + height - 1, view.width, 1);
  if (resource === selection.resource || order === selection.order) box(colours.accent, 0, top, 5, height);
  setFont(13, 600);
  write(order?.isLate ? colours.late : colours.ink, labelOf(row), 16, y + (resource ? 13 : 17));
  setFont(11);
  if (resource) write(colours.faint, `${resource.busy}%${resource.machine ? "" : ` of ${resource.most}`} busy`, 16, y + 28);
}

// A band that is cut by the chart's left edge keeps its label in sight, as long as that stays within the band.
function drawBands(bands, top, colour) {
  for (const { left, right, labels } of bands) {
    const x = Math.max(left, view.left), label = labels.find(text => x + widthOf(text) + 5 <= Math.min(right, view.width));
    if (left >= view.left) box(colours.setup, Math.round(left), top, 1, AXIS - top);
    if (label || right > view.width) write(colour, label ?? labels.at(-1), x + 4, top + 11);
  }
}

function drawAxis() {
  box(colours.card, 0, 0, view.width, AXIS);
  box(colours.line, 0, AXIS - 1, view.width, 1);
  if (selection.day) {
    const [left, right] = selection.day.map(tick => clamp(view.xOf(tick), view.left, view.width));
    box(colours.accent, left, AXIS - 3, right - left, 3);
  }
  setFont(11.5, 600);
  drawBands(view.axis.upper, 2, colours.ink);
  setFont(11);
  drawBands(view.axis.lower, AXIS - 23, colours.faint);
}
