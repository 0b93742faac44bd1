// The chart's buttons, keys and pointer.

import { stepAt } from "./bars.js";
import { redraw } from "./chart.js";
import { COLOURINGS, colourBy } from "./colouring.js";
import { byId, element } from "./dom.js";
import { barAt } from "./lanes.js";
import { fit, pan, setFolded, showRow, showTask, showTicks, showView, zoom } from "./navigation.js";
import { clamp } from "./numbers.js";
import { clock, data, planned, resources } from "./plan.js";
import { follow, selection, toggle } from "./selection.js";
import { choose, showTip } from "./tip.js";
import { AXIS, PAD, canvas, rowAt, scroller, view } from "./view.js";

const CLICK_SLACK = 4;
let drag = null, travelled = 0, match = -1;

export function goToMatch(step) {
  const matches = planned.filter(task => task.lit);
  if (!matches.length) return;
  match = (Math.max(match, -step, -1) + step + matches.length) % matches.length;
  showTask(matches[match]);
  byId("found").value = `match ${match + 1} of ${matches.length}`;
}

// The row under the pointer, and there the task, or the time on its strip of load.
function pointedAt(x, y) {
  const depth = y - AXIS + scroller.scrollTop, row = view.rows[rowAt(depth)];
  if (y < AXIS || !row || depth < row.top) return {};
  const lane = row.lanes[Math.max(0, Math.floor((depth - row.top - PAD) / row.pitch))];
  if (x < view.left || !lane) return { row, tick: x < view.left || !row.strip ? null : view.tickAt(x) };
  const near = slack => [lane[barAt(lane, view.tickAt(x - slack))]].find(bar => bar?.start <= view.tickAt(x + slack));
  return { row, tick: null, task: (near(0) ?? near(3))?.task };
}

function hover({ offsetX: x, offsetY: y }) {
  const { row, task = null, tick = null } = pointedAt(x, y);
  choose(task, x, y);
  if (row && x < view.left) showTip(row.name, [], x, y);
  if (tick === null) return;
  const [load, capacity] = [row.resource.load, row.resource.capacity].map(steps => steps[2 * stepAt(steps, tick) + 1]);
  showTip(row.name, [["Time", clock.showMoment(Math.floor(tick))], ["In use", `${load} of ${capacity}`]], x, y);
}

function click({ offsetX: x, offsetY: y }) {
  const { row, task } = pointedAt(x, y), tick = view.tickAt(x), day = data.days.find(([start, end]) => start <= tick && tick < end);
  if (task) toggle("order", task.order);
  else if (x < view.left && row?.resource) toggle("resource", row.resource);
  else if (x < view.left && row?.order) toggle("order", row.order);
  else if (x >= view.left && y < AXIS && day) toggle("day", day);
}

// What is chosen comes into view, unless some of it is there already.
function reveal(chosen, changes) {
  const present = chosen.filter(task => task.present), [from, to] = view.shown, lit = new Set(present);
  match = -1;
  choose(null);
  redraw();
  if (changes.day) showTicks(changes.day, 0.02);
  else if (present.length && !present.some(task => task.end >= from && task.start <= to)) {
    showTicks(present.reduce(([low, high], task) => [Math.min(low, task.start), Math.max(high, task.end)], [Infinity, -Infinity]), 0.1);
  }
  const isLit = row => (row.order?.tasks ?? row.resource?.uses.map(use => use.task) ?? []).some(task => lit.has(task));
  const inView = view.rows.slice(rowAt(scroller.scrollTop), rowAt(scroller.scrollTop + view.height - AXIS));
  const own = changes.resource && view.rows.find(row => row.resource === selection.resource);
  if (own || !inView.some(isLit)) showRow(own || view.rows.find(isLit));
}

function listenToPointer() {
  canvas.addEventListener("wheel", event => {
    choose(null);
    if (event.ctrlKey || event.metaKey) zoom(Math.exp(-clamp(event.deltaY, -50, 50) / 120), event.offsetX);
    else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(event.deltaX || event.deltaY);
    else return;
    event.preventDefault();
  }, { passive: false });
  canvas.ondblclick = event => zoom(event.shiftKey ? 0.4 : 2.5, event.offsetX);
  canvas.onclick = event => {
    if (travelled < CLICK_SLACK) click(event);
    hover(event);
  };
  canvas.onpointerdown = event => {
    [drag, travelled] = [event, 0];
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointerup = canvas.onpointercancel = () => { drag = null; };
  canvas.onpointerleave = event => { if (event.pointerType !== "touch") choose(null); };
  canvas.onpointermove = event => {
    if (!drag) return hover(event);
    const [right, down] = [event.clientX - drag.clientX, event.clientY - drag.clientY];
    pan(-right);
    scroller.scrollTop -= down;
    [drag, travelled] = [event, travelled + Math.abs(right) + Math.abs(down)];
  };
}

function listenToKeys() {
  const keys = {
    ArrowLeft: () => pan(-80), ArrowRight: () => pan(80), "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), 0: fit,
    n: () => goToMatch(1), p: () => goToMatch(-1),
  };
  scroller.onkeydown = event => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  addEventListener("keydown", event => { if (event.key === "Escape") choose(null); });
  for (const type of ["focusout", "wheel", "touchmove"]) addEventListener(type, () => choose(null), { passive: true });
}

export function startControls() {
  const marks = {
    setup: planned.some(task => task.setup), closed: resources.some(resource => resource.closed.length),
    pause: planned.some(task => task.parts.length > 1), late: planned.some(task => task.lateness),
  };
  for (const [name, isUsed] of Object.entries(marks)) byId("marks").querySelector(`.${name}`).parentNode.hidden = !isUsed;
  for (const button of document.querySelectorAll("[data-view]")) {
    Object.assign(button, { onclick: () => showView(button.dataset.view), hidden: button.dataset.view !== "job" && !resources.length });
  }
  byId("in").onclick = () => zoom(2);
  byId("out").onclick = () => zoom(0.5);
  byId("fit").onclick = fit;
  Object.assign(byId("fold"), { hidden: !data.idle.length, onclick: () => setFolded(byId("fold").getAttribute("aria-pressed") !== "true") });
  byId("colour").append(...COLOURINGS.map(([name]) => element("option", {}, name)));
  byId("colour").onchange = event => {
    colourBy(event.target.selectedIndex);
    redraw();
  };
  scroller.onscroll = redraw;
  listenToPointer();
  listenToKeys();
  follow(reveal);
}
