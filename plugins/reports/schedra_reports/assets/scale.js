// Between ticks and pixels. A "place" is a tick on an axis whose idle stretches may be folded; `from` and `to` are places.

const view = { name: "", rows: [], from: 0, to: 1, left: 0, width: 0, height: 0, chosen: null, drawn: 0 };
const scale = { ticks: [0], places: [0] };  // the corners of the map, with a fold after each odd one

const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

// The first index below `count` at which `isPast` holds, or `count`.
function bisect(count, isPast) {
  let low = 0, high = count;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isPast(middle)) high = middle; else low = middle + 1;
  }
  return low;
}

function mapped(value, from, to) {
  const at = Math.max(0, bisect(from.length, one => from[one] > value) - 1);
  return to[at] + (value - from[at]) * (at % 2 ? (to[at + 1] - to[at]) / (from[at + 1] - from[at]) : 1);
}

function fold(idle) {
  const [first, last] = data.extent, open = idle.reduce((rest, time, at) => rest + (at % 2 ? -time : time), last - first);
  const width = Math.max(open, (last - first) / 50) / Math.max(90, 4 * idle.length);
  scale.ticks = [first - 1, ...idle];
  scale.places = [first - 1];
  idle.forEach((time, at) => {
    const length = time - scale.ticks[at];
    scale.places.push(scale.places[at] + (at % 2 ? Math.min(length, width) : length));
  });
}

const plotWidth = () => Math.max(1, view.width - view.left);
const placeOf = tick => mapped(tick, scale.ticks, scale.places);
const placeAt = x => view.from + (x - view.left) * (view.to - view.from) / plotWidth();
const xOf = tick => view.left + (placeOf(tick) - view.from) * plotWidth() / (view.to - view.from);
const tickAt = x => mapped(placeAt(x), scale.places, scale.ticks);

// The marks in view. Of those that a fold crowds together, the last stays.
function marksInView(from, to) {
  let next = Infinity;
  return marks(from, to, Math.max((view.to - view.from) * 72 / plotWidth(), (to - from) / 400)).reverse().filter(([tick]) => {
    const x = xOf(tick), hasRoom = next - x >= 52;
    if (hasRoom) next = x;
    return hasRoom;
  }).reverse();
}
