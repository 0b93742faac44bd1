// What part of the chart is in sight, and where its rows lie.

import { byId } from "./dom.js";
import { bisect } from "./numbers.js";
import { clock, data } from "./plan.js";
import { orderRows, resourceRows } from "./rows.js";
import { Scale } from "./scale.js";

export const AXIS = clock.isDated ? 46 : 28, PAD = 5, HEADING = 20;
const STRIP = 22, LOAD_STRIP = 48;

export const canvas = byId("chart"), scroller = byId("scroller");
export const view = Object.assign(new Scale(data.extent, []), { name: "", rows: [], height: 0, chosen: null, drawn: 0, axis: null });
export const rowAt = depth => bisect(view.rows.length, at => view.rows[at].top + view.rows[at].height > depth);

// The first row of a group has a `heading` above its top.
export function layOut(name) {
  const given = name === "job" ? orderRows() : resourceRows().filter(row => name !== "load" || row.resource);
  let top = 0;
  view.name = name;
  view.rows = given.map((row, at) => {
    const lanes = name === "load" ? [] : row.lanes, heading = row.group !== given[at - 1]?.group ? row.group : "";
    const pitch = lanes.length === 1 ? (row.resource ? 30 : 24) : lanes.length <= 6 ? 20 : lanes.length <= 24 ? 15 : 6;
    const strip = name === "load" ? LOAD_STRIP : row.resource && !row.resource.machine ? STRIP : 0;
    const height = lanes.length * pitch + strip + 2 * PAD, isLast = Boolean(row.group) && row.group !== given[at + 1]?.group;
    top += (heading ? HEADING : 0) + height;
    return { ...row, lanes, pitch, strip, height, heading, isLast, top: top - height };
  });
  byId("sheet").style.height = `${AXIS + top}px`;
}
