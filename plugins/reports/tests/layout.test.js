// The page's arithmetic, without a browser: `node --test plugins/reports/tests/layout.test.js`.

import assert from "node:assert/strict";
import { test } from "node:test";

import { axisOf } from "../schedra_reports/assets/script/axis.js";
import { Clock } from "../schedra_reports/assets/script/clock.js";
import { directionOf, fitted, labelsOf } from "../schedra_reports/assets/script/labels.js";
import { PAUSE, SETUP, WORK, lanesOf, machineLane } from "../schedra_reports/assets/script/lanes.js";
import { pagesOfDays, pagesOfRows } from "../schedra_reports/assets/script/paging.js";
import { matcherOf } from "../schedra_reports/assets/script/query.js";
import { Scale } from "../schedra_reports/assets/script/scale.js";

// A tick is a minute from 1 March 2027 in Berlin, where the clocks change on 28 March and 31 October.
const ORIGIN = Date.parse("2027-03-01T00:00+01:00"), tickOf = text => (Date.parse(text) - ORIGIN) / 60000;
const offsets = [[0, 3600], [tickOf("2027-03-28T01:00Z"), 7200], [tickOf("2027-10-31T01:00Z"), 3600]];
const clock = new Clock({ unit: 60, real: true, origin: ORIGIN / 1000, offsets });
const berlin = new Intl.DateTimeFormat("en-US", { timeZone: "Europe/Berlin", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
const localOf = tick => Object.fromEntries(berlin.formatToParts(ORIGIN + 60000 * tick).map(({ type, value }) => [type, value]));

function seeded(seed) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

// Shifts with holidays, a few minutes of overtime on some of those, and work over some midnights.
function randomShifts(random) {
  const shifts = [];
  for (let day = 0; day < 270; day++) {
    const draw = random(), start = 1440 * day + 360;
    if (draw > 0.3) shifts.push([start, start + (draw > 0.9 ? 1200 : 960)]); else if (draw > 0.25) shifts.push([start, start + 10]);
  }
  return shifts;
}

const MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";
const isBetween = (month, [first, last]) => MONTHS.indexOf(first) <= MONTHS.indexOf(month) && MONTHS.indexOf(month) <= MONTHS.indexOf(last);

function covers(label, { day, month }) {
  const days = (label.match(/\b\d{1,2}\b/g) ?? []).map(Number), months = label.match(/\b(?!Mon|Tue|Wed|Thu|Fri|Sat|Sun)[A-Z][a-z]{2}\b/g) ?? [];
  const hasDay = days.length < 2 ? days.every(own => own === Number(day)) : days[0] < days[1] ? days[0] <= day && day <= days[1] : days[0] <= day || day <= days[1];
  return months.length === 2 ? isBetween(month, months) : hasDay && months.every(own => own === month);
}

test("in any zoom and pan, work starts under its own day", () => {
  const random = seeded(7);
  let checked = 0;
  for (let round = 0; round < 600; round++) {
    const shifts = randomShifts(random), edges = shifts.flat(), extent = [edges[0], edges.at(-1)];
    const scale = Object.assign(new Scale(extent, round % 3 ? edges.slice(1, -1) : []), { left: 120, width: 375 + 1200 * random() });
    const length = 30 * 10000 ** random(), middle = scale.placeOf(round % 2 ? offsets[1 + (round & 2) / 2][0] : random() * extent[1]);
    Object.assign(scale, { from: middle - length * random() });
    scale.to = scale.from + length;
    const { upper, lower } = axisOf(clock, scale), hasHours = lower.some(band => band.end === undefined) || !lower.length;
    for (const tick of shifts.flatMap(([start, end]) => [start, end - 1])) {
      const x = scale.xOf(tick);
      if (x < scale.left || x >= scale.width) continue;
      for (const bands of hasHours ? [upper] : [upper, lower]) {
        const band = bands.findLast(({ left }) => left <= x + 1e-6);
        assert.ok(band && x < band.right && band.labels.every(label => covers(label, localOf(tick))), `round ${round}: ${band?.labels}`);
        checked++;
      }
    }
    for (const mark of hasHours ? lower : []) assert.equal(mark.labels[0].slice(0, 5), `${localOf(mark.start).hour}:${localOf(mark.start).minute}`);
  }
  assert.ok(checked > 10000);
});

test("a time that the clocks show twice has its offset", () => {
  const shown = ["00:30", "01:30", "02:30"].map(time => clock.showMoment(tickOf(`2027-10-31T${time}Z`), false));
  assert.deepEqual(shown, ["Sun 31 Oct, 02:30 +02:00", "Sun 31 Oct, 02:30 +01:00", "Sun 31 Oct, 03:30"]);
  assert.equal(clock.tickOf(Date.parse("2027-03-28T02:30Z") / 1000), offsets[1][0]);
  assert.deepEqual([clock.showLength(1565), clock.showLength(1565, false)], ["1 d 2 h 5 min", "26 h 5 min"]);
});

test("a fold shrinks its stretch, and the map goes both ways", () => {
  const scale = Object.assign(new Scale([0, 1000], [100, 900]), { from: 0, to: 210, width: 840 });
  assert.ok(scale.xOf(900) - scale.xOf(100) < 10 && Math.round(scale.xOf(1000) - scale.xOf(900)) === 400);
  for (const tick of [5, 100, 500, 950]) assert.ok(Math.abs(scale.tickAt(scale.xOf(tick)) - tick) < 1e-6);
  assert.deepEqual([[100, 900], [99, 200], [900, 900]].map(times => scale.isFolded(...times)), [true, false, false]);
});

const shortened = (names, room) => names.map(name => fitted(labelsOf(names).get(name), room, text => [...text].length));

test("labels drop what all share, and keep what tells them apart", () => {
  assert.deepEqual(shortened(["Order 2027/17 east wing", "Order 2027/18 east wing"], 20), ["17", "18"]);
  assert.deepEqual(shortened(["J1", "J2"], 20), ["J1", "J2"]);
  const long = "Horizontal machining centre in the north hall";
  for (const names of [[`${long} 11`, `${long} 12`, "saw"], [`${long} A, leased`, `${long} B, leased`, "saw"], ["😀".repeat(30) + "x", "😀".repeat(30) + "y", "saw"]]) {
    for (let room = 4; room < 50; room++) {
      const labels = shortened(names, room);
      assert.ok(new Set(labels).size === 3 && labels.every(label => label.isWellFormed() && [...label].length <= room), `${labels}`);
    }
  }
  assert.deepEqual(["(1) مخرطة", "lathe مخرطة", "12"].map(directionOf), ["rtl", "ltr", "ltr"]);
});

test("a word with a digit is found whole", () => {
  const found = query => ["j2/10 saw", "j20/10 saw", "aj2 bandsaw", "so-0012 (x)"].filter(matcherOf(query));
  assert.deepEqual([found("J2"), found("saw 20"), found("12 (X")], [["j2/10 saw"], ["j20/10 saw"], ["so-0012 (x)"]]);
  assert.equal(found("saw").length, 3);
});

test("tasks that overlap get a lane each, and a machine shows setups and pauses", () => {
  const task = (start, end, parts = [[start, end]]) => ({ start, end, parts });
  assert.deepEqual(lanesOf([task(2, 3), task(0, 4), task(4, 5)]).map(lane => lane.map(bar => bar.start)), [[0, 4], [2]]);
  assert.deepEqual(machineLane([{ task: task(2, 9, [[2, 4], [6, 9]]), setup: 1 }]).map(bar => bar.kind), [SETUP, WORK, PAUSE, WORK]);
});

test("pages hold every day and every lane once", () => {
  assert.deepEqual(pagesOfDays([[0, 10], [10, 20], [30, 40], [40, 90]], 25, (from, to) => to - from), [[0, 20], [30, 40], [40, 90]]);
  const rows = [1, 12, 2].map(count => ({ lanes: [...Array(count).keys()] })), pages = pagesOfRows(rows, 55, 10, 5);
  assert.deepEqual(pages.flat().flatMap(row => row.lanes), rows.flatMap(row => row.lanes));
  assert.ok(pages.flat().every(row => row.top + row.height <= 55) && pages.length === 4);
});
