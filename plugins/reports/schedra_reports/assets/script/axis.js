// The two rows of the time axis, as bands from `left` to `right`. A band's `labels` go from the longest to the shortest,
// and are true of all of it.

import { DAY, HOUR, datePartsOf } from "./clock.js";
import { median, multiples, roundStep } from "./numbers.js";

const MONDAY = 4 * DAY, MOST_BANDS = 1500, MARK_ROOM = 46;
const STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR];
const monthStart = months => Date.UTC(Math.floor(months / 12), months % 12) / 1000;
const evenly = (seconds, base) => ({ seconds, number: wall => Math.floor((wall - base) / seconds), start: number => base + number * seconds });
const monthly = count => ({ seconds: count * 30 * DAY, number: wall => Math.floor(datePartsOf(wall).months / count), start: number => monthStart(number * count) });

function dayLabels(first, last) {
  if (first.months !== last.months) {
    const isBrief = last.months === first.months + 1 && last.day < first.day;
    return [`${first.day} ${first.month} – ${last.day} ${last.month}`, isBrief ? `${first.day}–${last.day}` : `${first.month}–${last.month}`];
  }
  if (first.day !== last.day) return [`${first.day}–${last.day} ${last.month}`, `${first.day}–${last.day}`];
  return [`${first.weekday} ${first.day} ${first.month}`, `${first.weekday} ${first.day}`, `${first.day}`];
}

const range = (first, last) => (first === last ? `${first}` : `${first}–${last}`);
const monthLabels = (first, last) => [`${range(first.month, last.month)} ${range(first.year, last.year)}`, range(first.month, last.month)];
const yearLabels = (first, last) => [range(first.year, last.year)];

// `room` is the least width for the shortest label, and `ease` that from which the unit serves as the upper row.
const UNITS = [
  { ...evenly(DAY, 0), labels: dayLabels, room: 19, ease: 76 },
  { ...evenly(7 * DAY, MONDAY), labels: dayLabels, room: 40 },
  { ...monthly(1), labels: monthLabels, room: 30 },
  { ...monthly(12), labels: yearLabels, room: 36 },
  { ...monthly(120), labels: yearLabels, room: 70 },
  { ...monthly(1200), labels: yearLabels, room: 70 },
];

// Those in view, but for the ones that a fold hides.
function periodsOf(unit, clock, scale) {
  const [from, to] = scale.shown, periods = [];
  if ((to - from) * clock.unit > MOST_BANDS * unit.seconds) return null;
  for (let number = unit.number(clock.wallOf(from)); ; number++) {
    const [start, end] = [number, number + 1].map(at => clock.tickOf(unit.start(at)));
    if (start >= to) return periods;
    const period = { number, last: number, start, end, left: scale.xOf(start), right: scale.xOf(end) };
    if (end > from && !scale.isFolded(start, end)) periods.push(period);
  }
}

const typicalWidth = periods => (periods ? median(periods.map(({ left, right }) => right - left)) ?? Infinity : 0);

// One that is too narrow for its name joins a neighbour, so that nothing stands under another day's.
function bandsOf(unit, periods) {
  const bands = [], isNarrow = band => band.right - band.left < unit.room * (band.last > band.number ? 2.1 : 1);
  for (const period of periods) {
    const earlier = bands.at(-1);
    if (earlier && isNarrow(earlier)) Object.assign(earlier, { last: period.last, end: period.end, right: period.right });
    else bands.push({ ...period });
  }
  if (bands.length > 1 && isNarrow(bands.at(-1))) {
    const { last, end, right } = bands.pop();
    Object.assign(bands.at(-1), { last, end, right });
  }
  return bands.map(band => ({ ...band, labels: unit.labels(datePartsOf(unit.start(band.number)), datePartsOf(unit.start(band.last + 1) - 1)) }));
}

// Marks are bands that name only their left edge.
function spaced(marks, scale) {
  const bands = [];
  for (const [tick, label] of marks) {
    const left = scale.xOf(tick), isCrowded = bands.length && left < bands.at(-1).right;
    if (left >= scale.left && !isCrowded && !scale.isFolded(tick, tick)) {
      bands.push({ start: tick, left, right: left + Math.max(MARK_ROOM, 7 * label.length + 8), labels: [label] });
    }
  }
  return bands;
}

// Steps of up to an hour follow elapsed time, so that an hour which the clocks show twice has its marks twice.
function hourMarks(days, least, clock, scale) {
  const step = STEPS.find(seconds => seconds >= least), [from, to] = scale.shown;
  if (!step) return [];
  const ticks = days.flatMap(({ number, start, end }) => {
    if (step > HOUR) return multiples(0, DAY - 1, step).map(second => clock.tickOf(number * DAY + second));
    const [first, last] = [Math.max(from, start), Math.min(to, end)].map(tick => (tick - start) * clock.unit);
    return multiples(first, last, step).map(second => start + second / clock.unit).filter(tick => tick < end);
  });
  return spaced(ticks.map(tick => [tick, datePartsOf(clock.wallOf(tick)).hour]), scale);
}

export function axisOf(clock, scale) {
  const [from, to] = scale.shown, perPixel = (scale.to - scale.from) / scale.plotWidth;
  if (!clock.isDated) {
    const least = Math.max(72 * perPixel, (to - from) / 400, 1) * clock.unit;
    const step = clock.real ? STEPS.find(seconds => seconds >= least) ?? HOUR * roundStep(least / HOUR) : roundStep(least);
    const ticks = multiples(from * clock.unit, to * clock.unit, step).map(time => time / clock.unit);
    return { upper: [], lower: spaced(ticks.map(tick => [tick, clock.showSpan(tick)]), scale) };
  }
  const days = periodsOf(UNITS[0], clock, scale);
  if (typicalWidth(days) >= UNITS[0].ease) {
    const least = Math.max(50 * perPixel, (to - from) / 5000) * clock.unit;
    return { upper: bandsOf(UNITS[0], days), lower: hourMarks(days, least, clock, scale) };
  }
  const level = UNITS.findIndex((unit, at) => at === UNITS.length - 1 || typicalWidth(periodsOf(unit, clock, scale)) >= unit.room);
  const [lower, upper] = [UNITS[level], UNITS[Math.max(2, level + 1)]].map(unit => (unit ? bandsOf(unit, periodsOf(unit, clock, scale) ?? []) : []));
  return { upper, lower };
}
