// The bars of a row. Within a lane they are in order, and no two overlap.

import { bisect } from "./numbers.js";

export const WORK = 0, SETUP = 1, PAUSE = 2;

function barsOf(task, showsPauses) {
  const bars = [];
  let reached = task.start;
  for (const [start, end] of task.parts) {
    if (showsPauses && reached < start) bars.push({ start: reached, end: start, kind: PAUSE, task });
    bars.push({ start, end, kind: WORK, task });
    reached = end;
  }
  if (showsPauses && reached < task.end) bars.push({ start: reached, end: task.end, kind: PAUSE, task });
  return bars;
}

const byTime = (one, other) => one.start - other.start || one.end - other.end;

export function machineLane(uses) {
  return uses.flatMap(({ task, setup }) => [
    ...(setup ? [{ start: task.start - setup, end: task.start, kind: SETUP, task }] : []), ...barsOf(task, !task.preemptive),
  ]).sort(byTime);
}

// Each task takes the first lane that is free.
export function lanesOf(tasks) {
  const lanes = [[]];
  for (const task of tasks.toSorted(byTime)) {
    const lane = lanes.find(bars => !bars.length || bars.at(-1).end <= task.start) ?? lanes[lanes.push([]) - 1];
    for (const bar of barsOf(task, true)) lane.push(bar);
  }
  return lanes;
}

// The place of the first bar that lasts until `tick`.
export const barAt = (lane, tick) => bisect(lane.length, at => lane[at].end >= tick);
