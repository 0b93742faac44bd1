// The canvas, in the colours of the theme.

import { directionOf } from "./labels.js";
import { canvas } from "./view.js";

export const pen = canvas.getContext("2d"), colours = {};
const typeface = getComputedStyle(document.body).fontFamily;
let widths = new Map();
const widthsByFont = new Map();

export function readColours() {
  for (const name of ["card", "page", "ink", "faint", "line", "closed", "setup", "accent", "load", "late", "critical"]) {
    canvas.style.color = `var(--${name})`;
    colours[name] = getComputedStyle(canvas).color;
  }
}

export function setFont(size, weight = 400) {
  const font = `${weight} ${size}px ${typeface}`;
  pen.font = font;
  widths = widthsByFont.get(font) ?? widthsByFont.set(font, new Map()).get(font);
}

export const widthOf = text => widths.get(text) ?? widths.set(text, pen.measureText(text).width).get(text);

export function box(colour, x, y, width, height) {
  pen.fillStyle = colour;
  pen.fillRect(x, y, width, height);
}

export function write(colour, text, x, y) {
  Object.assign(pen, { fillStyle: colour, direction: directionOf(text), textAlign: "left", textBaseline: "middle" });
  pen.fillText(text, x, y);
}
