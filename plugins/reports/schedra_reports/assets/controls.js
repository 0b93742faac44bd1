// Zooming, panning, searching and the details of a task.

const tip = byId("tip"), search = byId("search"), viewButtons = document.querySelectorAll("[data-view]");
const isOn = button => button.getAttribute("aria-pressed") === "true";
let isPending = false, drag = null, matches = [], match = -1, whole = [0, 1];

function redraw() {
  if (!isPending) requestAnimationFrame(() => { isPending = false; draw(); });
  isPending = true;
}

function showTimes(from, length) {
  length = Math.min(length, whole[1] - whole[0]);
  view.from = clamp(from, whole[0], whole[1] - length);
  view.to = view.from + length;
  choose(null);
  redraw();
}

function zoom(factor, x = view.left + plotWidth() / 2) {
  const length = Math.max(4, (view.to - view.from) / factor);
  showTimes(placeAt(x) - length * (x - view.left) / plotWidth(), length);
}

const pan = pixels => showTimes(placeAt(view.left + pixels), view.to - view.from);
const fit = () => showTimes(whole[0], Infinity);

function setFolded(isFolded) {
  byId("fold").setAttribute("aria-pressed", isFolded);
  fold(isFolded ? data.idle : []);
  const [first, last] = data.extent.map(placeOf), length = Math.max(1, last - first);
  whole = [first - length / 80, first + length + length / 80];
  fit();
}

function showView(name) {
  for (const button of viewButtons) button.setAttribute("aria-pressed", button.dataset.view === name);
  layOut(name);
  scroller.scrollTop = 0;
  choose(null);
  resize();
}

function detailsOf(task) {
  return [
    ["Start", showMoment(task.start)], ["End", showMoment(task.end)],
    ["Duration", showSpan(task.duration) + (task.parts > 1 ? ` in ${task.parts} parts` : "")],
    ["Resources", task.resources], ["Job", task.job], ["Setup", task.setup && showSpan(task.setup)],
    ["Due", task.due !== null && showMoment(task.due)], ["Late by", task.late && showSpan(task.end - task.due)],
    ["Critical", task.critical && "yes"], ...data.carried.map((heading, at) => [heading, task.cells[at]]),
  ];
}

function showTip(heading, details, x, y) {
  const element = (tag, text) => Object.assign(document.createElement(tag), { textContent: text });
  const list = element("dl", "");
  for (const [label, value] of details) if (value) list.append(element("dt", label), element("dd", value));
  tip.replaceChildren(element("strong", heading), list);
  tip.hidden = false;
  tip.style.left = "0";
  const { width, height } = tip.getBoundingClientRect(), frame = canvas.getBoundingClientRect();
  const beside = (at, size, room) => Math.max(4, at + size + 24 > room ? at - size - 14 : at + 14);
  tip.style.left = `${beside(frame.left + x, width, innerWidth)}px`;
  tip.style.top = `${beside(frame.top + y, height, innerHeight)}px`;
}

function choose(task, x, y) {
  if (task !== view.chosen) redraw();
  view.chosen = task;
  if (task) showTip(task.name, detailsOf(task), x, y); else tip.hidden = true;
}

function hover(x, y) {
  const depth = y - AXIS + scroller.scrollTop, row = view.rows[rowAt(depth)], tick = tickAt(x);
  if (!row || x < view.left || y < AXIS) return choose(null);
  const lane = row.lanes[Math.max(0, Math.floor((depth - row.top - PAD) / row.pitch))];
  if (lane) {
    const at = [0, 3].map(slack => [barAt(lane, tickAt(x - slack)), slack]).find(([one, slack]) => lane[one] <= tickAt(x + slack));
    return choose(at ? tasks[lane[at[0] + 3]] : null, x, y);
  }
  choose(null);
  if (!row.strip) return;
  const [load, capacity] = [row.resource.load, row.resource.capacity].map(steps => steps[2 * stepAt(steps, tick) + 1]);
  showTip(row.name, [["Time", showMoment(Math.floor(tick))], ["In use", `${load} of ${capacity}`]], x, y);
}

function filter() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const critical = isOn(byId("critical")), late = isOn(byId("late"));
  for (const task of tasks) {
    task.text ??= [task.name, task.job, task.resources, ...task.cells].join("\n").toLowerCase();
    task.lit = (!critical || Boolean(task.critical)) && (!late || task.late) && words.every(word => task.text.includes(word));
  }
  const isFiltered = critical || late || words.length > 0;
  matches = tasks.filter(task => task.lit).sort((one, other) => one.start - other.start);
  match = -1;
  byId("found").value = isFiltered ? `${matches.length} of ${tasks.length} tasks` : "";
  choose(null);
  redraw();
}

function goToMatch(step) {
  if (!matches.length) return;
  if (view.name === "load") showView("resource");
  match = (Math.max(match, -step, -1) + step + matches.length) % matches.length;
  const task = matches[match], start = placeOf(task.start), own = Math.max(1, placeOf(task.end) - start);
  const length = clamp(view.to - view.from, 1.5 * own, 40 * own);
  const holds = lane => lane.some((value, at) => at % FIELDS === 3 && tasks[value] === task);
  const row = view.rows.find(one => one.lanes.some(holds)), depth = row.top + PAD + (row.lanes.findIndex(holds) + 1) * row.pitch;
  showTimes(start + (own - length) / 2, length);
  scroller.scrollTop = depth - (view.height - AXIS) / 2;
  byId("found").value = `match ${match + 1} of ${matches.length}`;
  choose(task, xOf(task.end), AXIS + depth - scroller.scrollTop);
}

function switchTheme() {
  const { style } = document.documentElement;
  style.colorScheme = (style.colorScheme ? style.colorScheme === "dark" : darkness.matches) ? "light" : "dark";
  recolour();
}

function recolour() {
  readColours();
  redraw();
}

const darkness = matchMedia("(prefers-color-scheme: dark)");
const KEYS = { ArrowLeft: () => pan(-80), ArrowRight: () => pan(80), "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), 0: fit };
darkness.onchange = recolour;
byId("theme").onclick = switchTheme;
byId("in").onclick = () => zoom(2);
byId("out").onclick = () => zoom(0.5);
byId("fit").onclick = fit;
byId("fold").onclick = () => setFolded(!isOn(byId("fold")));
byId("fold").hidden = !data.idle.length;
for (const [name, isUsed] of Object.entries({
  setup: tasks.some(task => task.setup), closed: data.resources.some(one => one.closed.length),
  pause: tasks.some(task => task.parts > 1), late: tasks.some(task => task.late),
})) document.querySelector(`.key .${name}`).parentNode.hidden = !isUsed;
byId("late").hidden = !tasks.some(task => task.late);
for (const button of [byId("critical"), byId("late")]) {
  button.onclick = () => { button.setAttribute("aria-pressed", !isOn(button)); filter(); };
}
for (const button of viewButtons) {
  button.onclick = () => showView(button.dataset.view);
  button.hidden = button.dataset.view !== "job" && !data.resources.length;
}
search.oninput = filter;
search.onkeydown = event => { if (event.key === "Enter") goToMatch(event.shiftKey ? -1 : 1); };
scroller.onscroll = redraw;
scroller.onkeydown = event => {
  if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
};
canvas.addEventListener("wheel", event => {
  choose(null);
  if (event.ctrlKey || event.metaKey) zoom(Math.exp(-clamp(event.deltaY, -50, 50) / 120), event.offsetX);
  else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(event.deltaX || event.deltaY);
  else return;
  event.preventDefault();
}, { passive: false });
canvas.ondblclick = event => zoom(event.shiftKey ? 0.4 : 2.5, event.offsetX);
canvas.onpointerdown = event => {
  drag = event;
  canvas.setPointerCapture(event.pointerId);
  hover(event.offsetX, event.offsetY);
};
canvas.onpointerup = canvas.onpointercancel = () => { drag = null; };
canvas.onpointerleave = event => { if (event.pointerType !== "touch") choose(null); };
canvas.onpointermove = event => {
  if (!drag) return hover(event.offsetX, event.offsetY);
  pan(drag.clientX - event.clientX);
  scroller.scrollTop += drag.clientY - event.clientY;
  drag = event;
};

readColours();
setFolded(clock.origin !== null);
filter();
showView(data.resources.length ? "resource" : "job");
new ResizeObserver(resize).observe(scroller);
