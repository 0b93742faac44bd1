// Between ticks and pixels. A "place" is a tick on an axis whose idle stretches may be folded; `from` and `to` are places.

import { bisect } from "./numbers.js";

function mapped(value, from, to) {
  const at = Math.max(0, bisect(from.length, place => from[place] > value) - 1);
  return to[at] + (value - from[at]) * (at % 2 ? (to[at + 1] - to[at]) / (from[at + 1] - from[at]) : 1);
}

export class Scale {
  from = 0;
  to = 1;
  left = 0;
  width = 1;

  constructor(extent, idle) {
    this.extent = extent;
    this.fold(idle);
  }

  // `idle` is a flat list of starts and ends. They are the corners of the map, with a fold after each odd one.
  fold(idle) {
    const [first, last] = this.extent, open = idle.reduce((rest, time, at) => rest + (at % 2 ? -time : time), last - first);
    const width = Math.max(open, (last - first) / 50) / Math.max(90, 4 * idle.length);
    this.ticks = [first - 1, ...idle];
    this.places = [first - 1];
    idle.forEach((time, at) => {
      const length = time - this.ticks[at];
      this.places.push(this.places[at] + (at % 2 ? Math.min(length, width) : length));
    });
  }

  get plotWidth() {
    return Math.max(1, this.width - this.left);
  }

  // The ticks at both edges.
  get shown() {
    return [this.tickAt(this.left), this.tickAt(this.width)];
  }

  placeOf(tick) {
    return mapped(tick, this.ticks, this.places);
  }

  placeAt(x) {
    return this.from + (x - this.left) * (this.to - this.from) / this.plotWidth;
  }

  xOf(tick) {
    return this.left + (this.placeOf(tick) - this.from) * this.plotWidth / (this.to - this.from);
  }

  tickAt(x) {
    return mapped(this.placeAt(x), this.places, this.ticks);
  }

  // Whether one fold holds all from `from` to before `to`.
  isFolded(from, to) {
    const at = bisect(this.ticks.length, corner => this.ticks[corner] > from) - 1;
    return at % 2 === 1 && from >= this.ticks[at] && to <= this.ticks[at + 1] && from < this.ticks[at + 1];
  }
}
