// Ticks in the user's terms. A "wall" time is seconds on the plan's own wall clock, read with the UTC getters.

const data = JSON.parse(document.getElementById("data").textContent);
const { clock } = data;
const HOUR = 3600, DAY = 86400, MONDAY = 4 * DAY;
const STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, 7 * DAY, 14 * DAY];
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");

const two = number => String(number).padStart(2, "0");
const offsetAt = tick => (clock.offsets.findLast(([from]) => from <= tick) ?? clock.offsets[0])[1];
const wallOf = tick => clock.origin + tick * clock.unit + offsetAt(tick);
const dateOf = wall => new Date(Math.round(wall) * 1000);
const showDay = date => `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
const showHour = date => date.toISOString().slice(-13, date.getUTCSeconds() ? -5 : -8);

function tickOf(wall) {
  const guess = (wall - clock.origin - clock.offsets[0][1]) / clock.unit;
  return (wall - clock.origin - offsetAt(guess)) / clock.unit;
}

function showSpan(ticks) {
  if (!clock.real) return String(Number((ticks * clock.unit).toPrecision(15)));
  const seconds = Math.round(Math.abs(ticks * clock.unit));
  const rest = seconds % 60 ? `:${two(seconds % 60)}` : "";
  return `${ticks < 0 ? "-" : ""}${Math.floor(seconds / HOUR)}:${two(Math.floor(seconds / 60) % 60)}${rest}`;
}

function showMoment(tick) {
  if (clock.origin === null) return showSpan(tick);
  const date = dateOf(wallOf(tick));
  return `${showDay(date)} ${date.getUTCFullYear()}, ${showHour(date)}`;
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map(digit => digit * power).find(step => step >= least);
}

function multiples(from, to, step, base = 0) {
  const first = Math.ceil((from - base) / step), count = Math.floor((to - base) / step) - first + 1;
  return Array.from({ length: Math.max(0, count) }, (_, index) => base + (first + index) * step);
}

// Round times at least `gap` ticks apart, as [tick, label, heading]. The heading is the day, month or year.
function marks(from, to, gap) {
  const least = Math.max(gap, 1) * clock.unit;
  const step = clock.real ? STEPS.find(one => one >= least) : roundStep(least);
  if (clock.origin === null) {
    const times = multiples(from * clock.unit, to * clock.unit, step ?? roundStep(least / HOUR) * HOUR);
    return times.map(time => [time / clock.unit, showSpan(time / clock.unit), ""]);
  }
  if (step) {
    return multiples(wallOf(from), wallOf(to), step, MONDAY).map(wall => {
      const date = dateOf(wall), year = date.getUTCFullYear();
      return [tickOf(wall), ...(step < DAY ? [showHour(date), showDay(date)]
        : [`${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()}`, `${MONTHS[date.getUTCMonth()]} ${year}`])];
    });
  }
  const monthOf = tick => 12 * dateOf(wallOf(tick)).getUTCFullYear() + dateOf(wallOf(tick)).getUTCMonth();
  const months = [1, 3, 6, 12].find(count => count * 30 * DAY >= least) ?? 12 * roundStep(least / (360 * DAY));
  return multiples(monthOf(from), monthOf(to), months).map(month => {
    const year = Math.floor(month / 12);
    return [tickOf(Date.UTC(year, month % 12) / 1000), MONTHS[month % 12], String(year)];
  });
}
