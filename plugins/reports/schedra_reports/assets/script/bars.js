// Draws what lies in one row of the chart.

import { fitted } from "./labels.js";
import { SETUP, WORK, barAt } from "./lanes.js";
import { bisect } from "./numbers.js";
import { box, colours, pen, widthOf, write } from "./pen.js";
import { barLabels } from "./rows.js";
import { view } from "./view.js";

const BAR_INK = "#16202e";

export const stepAt = (steps, tick) => Math.max(0, bisect(steps.length / 2, at => steps[2 * at] > tick) - 1);

// Breaks that are too thin to tell apart are left out.
export function drawClosed(closed, [from, to], y, height) {
  for (let at = 2 * bisect(closed.length / 2, pair => closed[2 * pair + 1] > from); closed[at] < to; at += 2) {
    const left = Math.max(0, view.xOf(closed[at])), right = Math.min(view.width, view.xOf(closed[at + 1]));
    if (right - left >= 2) box(colours.closed, left, y, right - left, height);
  }
}

export function drawLane(lane, [from, to], y, height) {
  let painted = -1, paintedRank = 0;
  for (let at = barAt(lane, from); at < lane.length && lane[at].start <= to; at++) {
    const { start, end, kind, task } = lane[at];
    const left = Math.max(view.left - 4, view.xOf(start)), width = Math.min(view.width + 4, view.xOf(end)) - left;
    if (width < 1) {  // one bar for each pixel, unless another there matters more
      const rank = 8 * (task === view.chosen) + 4 * task.lit + 2 * (task.lateness > 0) + task.critical;
      if (kind !== WORK || (Math.floor(left) === painted && rank <= paintedRank)) continue;
      painted = Math.floor(left);
      paintedRank = rank;
    }
    pen.globalAlpha = task.lit ? 1 : 0.16;
    if (kind === WORK) drawWork(task, width < 1 ? painted : left, y, Math.max(1, width > 3 ? width - 1 : width), height);
    else if (kind === SETUP) box(colours.setup, left, y + height * 0.3, width, height * 0.4);
    else box(task.colour, left, y + height / 2 - 1, width, 2);
    view.drawn++;
  }
  pen.globalAlpha = 1;
}

function drawWork(task, x, y, width, height) {
  const outline = task === view.chosen ? colours.ink : task.lateness ? colours.late : null;
  if (width < 6) {
    box(task === view.chosen ? outline : task.colour, x, y, width, height);
    if (task.lateness) box(colours.late, x, y, width, 3);
  } else {
    pen.fillStyle = task.colour;
    pen.beginPath();
    pen.roundRect(x, y, width, height, 3);
    pen.fill();
    if (outline) {
      Object.assign(pen, { strokeStyle: outline, lineWidth: 2 });
      pen.beginPath();
      pen.roundRect(x + 1, y + 1, width - 2, height - 2, 2);
      pen.stroke();
    }
  }
  if (task.critical) box(colours.critical, x, y + height - Math.min(3, height / 4), width, Math.min(3, height / 4));
  if (width <= 14 || height < 12) return;
  barLabels(task, view.name !== "job", height >= 26).forEach((label, line, lines) => {
    const left = Math.max(x, view.left) + 3;
    write(BAR_INK, fitted(label, x + width - left - 2, widthOf), left, y + height / 2 + (lines.length > 1 ? 12 * line - 6.5 : 0));
  });
}

function areasOf(load) {
  const areas = [0];
  for (let at = 2; at < load.length; at += 2) areas.push(areas.at(-1) + load[at - 1] * (load[at] - load[at - 2]));
  return areas;
}

// The mean load over each pixel, under a line for the capacity.
export function drawLoad(resource, bottom, height) {
  const { load, capacity, most } = resource, areas = (resource.areas ??= areasOf(load)), limit = new Path2D();
  const areaTo = tick => {
    const at = stepAt(load, tick);
    return areas[at] + load[2 * at + 1] * Math.max(0, tick - load[2 * at]);
  };
  let since = view.tickAt(view.left), before = areaTo(since);
  for (let x = view.left; x <= view.width; x++) {
    const tick = view.tickAt(x + 1), area = areaTo(tick), level = height * (area - before) / (tick - since) / most;
    box(colours.load, x, bottom - level, 1, level);
    if (x % 3 === 0) limit.lineTo(x, Math.round(bottom - height * capacity[2 * stepAt(capacity, tick) + 1] / most) + 0.5);
    [since, before] = [tick, area];
  }
  Object.assign(pen, { strokeStyle: colours.setup, lineWidth: 1 });
  pen.setLineDash([3, 3]);
  pen.stroke(limit);
  pen.setLineDash([]);
}
