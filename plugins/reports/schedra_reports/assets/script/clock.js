// Ticks in the user's terms. A "wall" time is seconds on the plan's own wall clock, read with the UTC getters.

export const HOUR = 3600, DAY = 86400;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const two = number => String(number).padStart(2, "0");

export function datePartsOf(wall) {
  const date = new Date(Math.round(wall) * 1000), seconds = date.getUTCSeconds();
  return {
    weekday: WEEKDAYS[date.getUTCDay()], day: date.getUTCDate(), month: MONTHS[date.getUTCMonth()], year: date.getUTCFullYear(),
    months: 12 * date.getUTCFullYear() + date.getUTCMonth(),
    hour: `${two(date.getUTCHours())}:${two(date.getUTCMinutes())}${seconds ? `:${two(seconds)}` : ""}`,
  };
}

export class Clock {
  // `offsets` has the zone's offset from each of its changes on, so that the browser's own zone plays no part.
  constructor({ unit, real, origin, offsets }) {
    Object.assign(this, { unit, real, origin, offsets, isDated: origin !== null });
  }

  offsetAt(tick) {
    return (this.offsets.findLast(([from]) => from <= tick) ?? this.offsets[0])[1];
  }

  wallOf(tick) {
    return this.origin + tick * this.unit + this.offsetAt(tick);
  }

  // The first tick at which the clocks show that time, or jump past it.
  tickOf(wall) {
    const tickIn = ([, offset]) => (wall - this.origin - offset) / this.unit;
    const at = this.offsets.findIndex((period, place) => tickIn(period) < (this.offsets[place + 1]?.[0] ?? Infinity));
    return Math.max(tickIn(this.offsets[at]), at ? this.offsets[at][0] : -Infinity);
  }

  isTwofold(tick) {
    const own = this.offsetAt(tick);
    return this.offsets.some(([, offset]) => offset !== own && this.offsetAt(tick + (own - offset) / this.unit) === offset);
  }

  // `2.5`, or hours and minutes as in `26:30`.
  showSpan(ticks) {
    if (!this.real) return String(Number((ticks * this.unit).toPrecision(15)));
    const seconds = Math.round(Math.abs(ticks * this.unit)), rest = seconds % 60 ? `:${two(seconds % 60)}` : "";
    return `${ticks < 0 ? "-" : ""}${Math.floor(seconds / HOUR)}:${two(Math.floor(seconds / 60) % 60)}${rest}`;
  }

  // With its units. Work is not counted in days, which could be taken for working days.
  showLength(ticks, hasDays = true) {
    if (!this.real) return this.showSpan(ticks);
    let left = Math.round(ticks * this.unit);
    const parts = [["d", hasDays ? DAY : Infinity], ["h", HOUR], ["min", 60], ["s", 1]].map(([name, seconds]) => {
      const count = Math.floor(left / seconds);
      left %= seconds;
      return count && `${count} ${name}`;
    });
    return parts.filter(Boolean).join(" ") || "0 min";
  }

  showDay(tick) {
    const { weekday, day, month } = datePartsOf(this.wallOf(tick));
    return `${weekday} ${day} ${month}`;
  }

  // A time that the clocks show twice has its offset.
  showMoment(tick, hasYear = true) {
    if (!this.isDated) return this.showSpan(tick);
    const { year, hour } = datePartsOf(this.wallOf(tick)), offset = this.offsetAt(tick), minutes = Math.abs(offset) / 60;
    const zone = this.isTwofold(tick) ? ` ${offset < 0 ? "-" : "+"}${two(Math.floor(minutes / 60))}:${two(minutes % 60)}` : "";
    return `${this.showDay(tick)}${hasYear ? ` ${year}` : ""}, ${hour}${zone}`;
  }

  showPeriod([from, to]) {
    if (!this.isDated) return `${this.showSpan(from)}–${this.showSpan(to)}`;
    const [first, last] = [from, to - 1].map(tick => this.showDay(tick));
    return first === last && (to - from) * this.unit < 2 * DAY ? first : `${first} – ${last} ${datePartsOf(this.wallOf(to - 1)).year}`;
  }
}
