// The whole chart as line drawings, one for each run of days and of rows.

import { axisOf } from "./axis.js";
import { element, shape } from "./dom.js";
import { directionOf, fitted } from "./labels.js";
import { SETUP, WORK, barAt } from "./lanes.js";
import { bisect, median } from "./numbers.js";
import { pagesOfDays, pagesOfRows } from "./paging.js";
import { setFont, widthOf } from "./pen.js";
import { clock, data, planned, resources } from "./plan.js";
import { barLabels, orderRows, resourceRows, rowLabels } from "./rows.js";
import { Scale } from "./scale.js";

const PAPER = { width: 1040, height: 600, left: 130, top: 38, pitch: 24, padding: 5, font: 9, barsAcross: 20, mostRuns: 400 };
const KEY = "A heavy outline is late. A thin box is a setup, a line a pause, and a dotted line closed time.";

function text(words, x, y, weight = 400) {
  const direction = directionOf(words);
  return shape("text", { x, y, direction, "text-anchor": direction === "rtl" ? "end" : "start", "font-weight": weight, fill: "#000", stroke: "none" }, words);
}

const line = (x1, y1, x2, y2, more) => shape("line", { x1, y1, x2, y2, ...more });

function axisShapes(scale, bottom) {
  const { upper, lower } = axisOf(clock, scale);
  return [upper, lower].flatMap((bands, level) => bands.flatMap(({ left, right, labels }) => {
    const x = Math.max(left, scale.left), top = 18 * level, label = labels.find(words => x + 1.1 * widthOf(words) + 4 <= Math.min(right, scale.width));
    const edge = line(x, top, x, bottom, { "stroke-width": level ? 0.15 : 0.7 });
    return label ? [edge, text(label, x + 3, top + 12, level ? 400 : 700)] : [edge];
  }));
}

function barShapes({ start, end, kind, task }, scale, y, namesOrder) {
  const x = Math.max(scale.xOf(start), scale.left), width = Math.max(Math.min(scale.xOf(end), scale.width) - x, 0.8), height = PAPER.pitch - 3;
  if (kind === SETUP) return [shape("rect", { x, y: y + height / 2 - 2, width, height: 4 })];
  if (kind !== WORK) return [line(x, y + height / 2, x + width, y + height / 2)];
  const names = barLabels(task, namesOrder, true).map(label => fitted(label, width - 3, widthOf));
  const bar = shape("rect", { x, y, width, height, fill: "#fff", "stroke-width": task.lateness ? 2 : 0.7 });
  return [bar, ...names.map((name, at) => text(name, x + 2, y + (names.length > 1 ? 9 + 9.5 * at : 14)))];
}

function rowShapes(row, scale, [from, to], name) {
  const top = PAPER.top + row.top, bottom = top + row.height, shapes = [line(0, bottom, scale.width, bottom), text(name, 2, top + 18, 700)];
  const closed = row.resource?.closed ?? [];
  for (let at = 2 * bisect(closed.length / 2, pair => closed[2 * pair + 1] > from); closed[at] < to; at += 2) {
    const [left, right] = [Math.max(closed[at], from), Math.min(closed[at + 1], to)].map(tick => scale.xOf(tick));
    shapes.push(line(left, bottom - 2, right, bottom - 2, { "stroke-dasharray": "1 2", "stroke-width": 1.5 }));
  }
  row.lanes.forEach((lane, place) => {
    for (let at = barAt(lane, from); lane[at]?.start < to || lane[at]?.end === to; at++) {
      if (lane[at].end > from || lane[at].start === from) shapes.push(...barShapes(lane[at], scale, top + 3 + place * PAPER.pitch, !row.order));
    }
  });
  return shapes;
}

export function chartPages() {
  const scale = Object.assign(new Scale(data.extent, data.idle), { left: PAPER.left, width: PAPER.width });
  const [first, last] = data.extent, lengthOf = (from, to) => scale.placeOf(Math.min(to, last)) - scale.placeOf(Math.max(from, first));
  const typical = median(planned.map(task => lengthOf(task.start, task.end)));
  const runs = pagesOfDays(data.days, Math.max(PAPER.barsAcross * typical, lengthOf(first, last) / PAPER.mostRuns), lengthOf);
  const rows = resources.length ? resourceRows() : orderRows();
  setFont(PAPER.font, 700);
  const labelOf = rowLabels(rows, PAPER.left - 6, widthOf), named = rows.map(row => ({ ...row, label: labelOf(row) }));
  setFont(PAPER.font);
  return runs.flatMap(run => {
    const times = [Math.max(run[0], first), Math.min(run[1], Math.max(last, first + 1))], [from, to] = times.map(tick => scale.placeOf(tick));
    const present = named.filter(({ order }) => !order || (order.start <= times[1] && order.finish >= times[0]));
    Object.assign(scale, { from, to: Math.max(to, from + 1) });
    return pagesOfRows(present, PAPER.height, PAPER.pitch, PAPER.padding).map((page, at, pages) => {
      const bottom = PAPER.top + page.at(-1).top + page.at(-1).height;
      const picture = shape(
        "svg", { viewBox: `0 0 ${PAPER.width + 2} ${bottom + 16}`, "font-size": PAPER.font, fill: "none", stroke: "#000", "stroke-width": 0.5 },
        axisShapes(scale, bottom), line(0, PAPER.top, scale.width, PAPER.top), page.flatMap(row => rowShapes(row, scale, times, row.label)),
        text(KEY, 2, bottom + 13),
      );
      const part = pages.length > 1 ? `, rows ${at + 1} of ${pages.length}` : "";
      return element("section", {}, element("h2", {}, clock.showPeriod(times) + part), picture);
    });
  });
}
