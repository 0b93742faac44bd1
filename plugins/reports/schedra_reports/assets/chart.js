// Draws the rows and times that are in view. A lane is a flat list of (start, end, kind, task), in order.

const WORK = 0, SETUP = 1, FIELDS = 4, PAD = 5, STRIP = 22, LOAD_ROW = 58, BAR_INK = "#16202e";
const AXIS = clock.origin === null ? 28 : 44;
const byId = id => document.getElementById(id);
const canvas = byId("chart"), scroller = byId("scroller"), pen = canvas.getContext("2d");
const family = getComputedStyle(document.body).fontFamily;

const tasks = data.tasks.map(([name, start, end, duration, resources, job, due, setup, parts, critical, colour, cells]) => ({
  name, start, end, duration, resources, job, due, setup, parts, critical, cells,
  colour: data.palette[colour], late: due !== null && end > due, lit: true,
}));
for (const resource of data.resources) {
  const { load, capacity } = resource;
  resource.most = capacity.reduce((most, value, at) => (at % 2 ? Math.max(most, value) : most), 1);
  resource.areas = [0];
  for (let at = 2; at < load.length; at += 2) resource.areas.push(resource.areas.at(-1) + load[at - 1] * (load[at] - load[at - 2]));
}

const colours = {};
const setFont = (size, weight = 400) => { pen.font = `${weight} ${size}px ${family}`; };

const rowAt = y => bisect(view.rows.length, at => view.rows[at].top + view.rows[at].height > y);
const barAt = (lane, tick) => FIELDS * bisect(lane.length / FIELDS, at => lane[FIELDS * at + 1] >= tick);
const stepAt = (steps, tick) => Math.max(0, bisect(steps.length / 2, at => steps[2 * at] > tick) - 1);

function layOut(name) {
  let top = 0;
  const given = name === "load" ? data.views.resource.filter(row => row.resource !== null) : data.views[name];
  view.name = name;
  view.rows = given.map(row => {
    const resource = data.resources[row.resource], lanes = name === "load" ? [] : row.lanes;
    const pitch = lanes.length === 1 ? (resource ? 30 : 24) : lanes.length <= 6 ? 20 : lanes.length <= 24 ? 15 : 6;
    const strip = name === "load" ? LOAD_ROW - 2 * PAD : resource && !resource.machine ? STRIP : 0;
    const height = lanes.length * pitch + strip + 2 * PAD;
    return { name: row.name, resource, lanes, pitch, strip, height, top: (top += height) - height };
  });
  byId("sheet").style.height = `${AXIS + top}px`;
}

function resize() {
  const ratio = devicePixelRatio;
  view.width = scroller.clientWidth;
  view.height = scroller.clientHeight;
  Object.assign(canvas, { width: Math.round(view.width * ratio), height: Math.round(view.height * ratio) });
  Object.assign(canvas.style, { width: `${view.width}px`, height: `${view.height}px` });
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  setFont(13, 600);
  const longest = view.rows.reduce((name, row) => (row.name.length > name.length ? row.name : name), "");
  view.left = Math.round(Math.min(clamp(pen.measureText(longest).width + 36, 124, 240), view.width / 3));
  draw();
}

function readColours() {
  for (const name of ["card", "ink", "faint", "line", "closed", "setup", "accent", "load", "late", "critical"]) {
    canvas.style.color = `var(--${name})`;
    colours[name] = getComputedStyle(canvas).color;
  }
}

function box(colour, x, y, width, height) {
  pen.fillStyle = colour;
  pen.fillRect(x, y, width, height);
}

function write(colour, text, x, y, room = Infinity) {
  const width = room === Infinity ? 0 : pen.measureText(text).width;
  pen.fillStyle = colour;
  if (width <= 1.2 * room) return pen.fillText(text, x, y, Math.min(room, view.width));
  const kept = Math.floor(text.length * (room - 12) / width);
  if (kept >= 2) pen.fillText(`${[...text].slice(0, kept).join("").trimEnd()}…`, x, y, room);
}

function draw() {
  const scroll = scroller.scrollTop, rows = view.rows.slice(rowAt(scroll), rowAt(scroll + view.height - AXIS) + 1);
  const topOf = row => AXIS + row.top - scroll;
  const shown = [tickAt(view.left), tickAt(view.width)], times = marksInView(...shown);
  view.drawn = 0;
  pen.textBaseline = "middle";
  box(colours.card, 0, 0, view.width, view.height);
  for (const row of rows) if (row.resource) drawClosed(row.resource.closed, shown, topOf(row), row.height);
  for (const [tick] of times) box(colours.line, Math.round(xOf(tick)), AXIS, 1, view.height);
  setFont(11, 500);
  for (const row of rows) {
    row.lanes.forEach((lane, at) => {
      const y = topOf(row) + PAD + at * row.pitch;
      if (y + row.pitch > AXIS && y < view.height) drawLane(lane, shown, y + 1, row.pitch - 2);
    });
    if (row.strip) drawLoad(row.resource, topOf(row) + row.height - 1, row.strip);
  }
  if (view.chosen && view.chosen.due !== null) box(colours.late, Math.round(xOf(view.chosen.due)), AXIS, 1, view.height);
  box(colours.card, 0, 0, view.left, view.height);
  for (const row of rows) drawLabel(row, topOf(row));
  drawAxis(times);
  box(colours.line, view.left - 1, 0, 1, view.height);
}

// Breaks that are too thin to tell apart are left out.
function drawClosed(closed, [from, to], y, height) {
  let at = 2 * bisect(closed.length / 2, one => closed[2 * one + 1] > from);
  for (; at < closed.length && closed[at] < to; at += 2) {
    const left = Math.max(0, xOf(closed[at])), right = Math.min(view.width, xOf(closed[at + 1]));
    if (right - left >= 2) box(colours.closed, left, y, right - left, height);
  }
}

function drawLane(lane, [from, to], y, height) {
  let painted = -1, paintedRank = 0;
  for (let at = barAt(lane, from); at < lane.length && lane[at] <= to; at += FIELDS) {
    const left = Math.max(view.left - 4, xOf(lane[at])), width = Math.min(view.width + 4, xOf(lane[at + 1])) - left;
    const kind = lane[at + 2], task = tasks[lane[at + 3]];
    if (width < 1) {  // one bar for each pixel, unless another there matters more
      const rank = 8 * (task === view.chosen) + 4 * task.lit + 2 * task.late + task.critical;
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
  if (width < 6) {
    box(task === view.chosen ? colours.ink : task.late ? colours.late : task.colour, x, y, width, height);
  } else {
    pen.fillStyle = task.colour;
    pen.beginPath();
    pen.roundRect(x, y, width, height, 3);
    pen.fill();
    if (task.late || task === view.chosen) {
      pen.strokeStyle = task === view.chosen ? colours.ink : colours.late;
      pen.lineWidth = 2;
      pen.beginPath();
      pen.roundRect(x + 1, y + 1, width - 2, height - 2, 2);
      pen.stroke();
    }
  }
  if (task.critical) box(colours.critical, x, y + height - Math.min(3, height / 4), width, Math.min(3, height / 4));
  if (width > 18 && height >= 12) drawName(task, Math.max(x, view.left) + 4, y + height / 2, width - 6, height);
}

// A name that begins with its job's is split: two lines where there is room, and otherwise the part that tells more.
function drawName({ name, job }, x, y, room, height) {
  const step = job && name.startsWith(job) && /^[:,/ -]* (.+)/.exec(name.slice(job.length))?.[1];
  if (!step || (view.name !== "job" && pen.measureText(name).width <= room)) return write(BAR_INK, name, x, y, room);
  if (height < 26) return write(BAR_INK, step, x, y, room);
  write(BAR_INK, job, x, y - 7, room);
  write(BAR_INK, step, x, y + 5, room);
}

// The mean load over each pixel, under a line for the capacity.
function drawLoad({ load, areas, capacity, most }, bottom, height) {
  const areaTo = tick => {
    const at = stepAt(load, tick);
    return areas[at] + load[2 * at + 1] * Math.max(0, tick - load[2 * at]);
  };
  const limit = new Path2D();
  let since = tickAt(view.left), before = areaTo(since);
  pen.beginPath();
  pen.moveTo(view.left, bottom);
  for (let x = view.left; x <= view.width; x++) {
    const tick = tickAt(x + 1), area = areaTo(tick);
    const y = bottom - height * (area - before) / (tick - since) / most;
    pen.lineTo(x, y);
    pen.lineTo(x + 1, y);
    if (x % 3 === 0) limit.lineTo(x, Math.round(bottom - height * capacity[2 * stepAt(capacity, tick) + 1] / most) + 0.5);
    [since, before] = [tick, area];
  }
  pen.lineTo(view.width, bottom);
  pen.fillStyle = colours.load;
  pen.fill();
  pen.strokeStyle = colours.setup;
  pen.lineWidth = 1;
  pen.setLineDash([3, 3]);
  pen.stroke(limit);
  pen.setLineDash([]);
}

function drawLabel({ name, resource, height }, top) {
  const y = Math.min(Math.max(top, AXIS), top + height - (resource ? 40 : 34));
  box(colours.line, 0, top + height - 1, view.width, 1);
  setFont(13, 600);
  write(colours.ink, name, 16, y + (resource ? 13 : 17), view.left - 26);
  if (!resource) return;
  setFont(11);
  const size = resource.machine ? "" : ` of ${resource.most}`;
  write(colours.faint, `${resource.busy}${size} busy`, 16, y + 28, view.left - 22);
}

function drawAxis(times) {
  box(colours.card, 0, 0, view.width, AXIS);
  box(colours.line, 0, AXIS - 1, view.width, 1);
  let heading = "", free = 0;
  times.forEach(([tick, label, above], at) => {
    const x = Math.round(xOf(tick));
    if (x < view.left) return;
    box(colours.line, x, AXIS - 20, 1, 20);
    setFont(11);
    if (x + 5 + pen.measureText(label).width < view.width) write(colours.faint, label, x + 5, AXIS - 12);
    setFont(11.5, 600);
    const width = pen.measureText(above).width + 12, next = times.slice(at).find(time => time[2] !== above);
    const isCrowded = !heading && next && xOf(next[0]) < x + width;
    if (above === heading || x < free || x + width > view.width || isCrowded) return;
    write(colours.ink, above, x + 5, 14);
    heading = above;
    free = x + width;
  });
}
