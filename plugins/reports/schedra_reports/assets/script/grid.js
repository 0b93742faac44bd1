// A table that sorts. Of a long one, only the rows in sight exist.
//
// A column has a `heading`, a `width` in letters, and for an item its `text`. It may have a `key` to sort by, where null
// comes last; a `kind` and a `look` as classes; `nodes` in place of the text; a `share` to shade by; and a `pick` for a click.

import { element } from "./dom.js";

const ROW_HEIGHT = 27, MOST_WHOLE = 400, IN_SIGHT = 32, LETTER = 7, UNBROKEN = 24;

export function cellFor(column, item, isLive) {
  const text = column.text(item), className = [column.kind, column.look?.(item), text.length <= UNBROKEN && "short"].filter(Boolean).join(" ");
  const content = column.nodes?.(item) ?? (column.kind ? text : element("bdi", {}, text));
  const cell = element("td", { className }, isLive && column.pick && text ? element("button", { onclick: () => column.pick(item) }, content) : content);
  if (isLive && text.length > column.width - 2) cell.title = text;
  if (isLive && column.share?.(item)) {
    cell.dataset.share = "";
    cell.style.setProperty("--share", column.share(item));
  }
  return cell;
}

function sorted(items, column, sign) {
  const keys = items.map(column.key), places = keys.map((_, at) => at);
  places.sort((one, other) => (keys[one] === null) - (keys[other] === null) || sign * (keys[one] - keys[other]));
  return places.map(at => items[at]);
}

export class Grid {
  given = [];
  items = [];
  order = null;
  first = 0;
  isWhole = true;

  constructor(frame, isChosen = () => false) {
    Object.assign(this, { frame, isChosen, head: element("thead"), body: element("tbody") });
    this.table = frame.appendChild(element("table", {}, this.head, this.body));
    frame.onscroll = () => { if (this.firstInSight() !== this.first) this.paint(); };
  }

  setColumns(columns) {
    const widths = columns.map(column => Math.ceil(LETTER * column.width + 12));
    this.columns = columns;
    this.table.style.width = `${widths.reduce((sum, width) => sum + width)}px`;
    this.keepingFocus(() => this.head.replaceChildren(element("tr", {}, columns.map((column, at) => {
      const button = element("button", { onclick: column.pickAll ?? (() => this.sortBy(column)), title: column.heading, dir: "auto" }, column.heading);
      return element("th", { scope: "col", style: `width: ${widths[at]}px`, className: [column.kind, column.headLook].filter(Boolean).join(" ") }, button);
    }))));
  }

  sortBy(column) {
    const sign = this.order?.column.heading === column.heading ? -this.order.sign : column.startsHigh ? -1 : 1;
    this.order = { column, sign };
    [...this.head.firstChild.cells].forEach((cell, at) => {
      if (this.columns[at] === column) cell.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      else cell.removeAttribute("aria-sort");
    });
    this.frame.scrollTop = 0;
    this.show(this.given);
  }

  show(items) {
    this.given = items;
    this.isWhole &&= items.length <= MOST_WHOLE;
    this.items = this.order ? sorted(items, this.order.column, this.order.sign) : items;
    this.table.setAttribute("aria-rowcount", items.length + 1);
    this.paint();
  }

  reveal(item) {
    const top = this.items.indexOf(item) * ROW_HEIGHT, { scrollTop, clientHeight } = this.frame;
    if (top >= 0 && (top < scrollTop || top > scrollTop + clientHeight - 2 * ROW_HEIGHT)) this.frame.scrollTop = top - ROW_HEIGHT;
  }

  firstInSight() {
    const count = this.items.length, row = Math.floor(this.frame.scrollTop / ROW_HEIGHT / 4) * 4 - 4;
    return this.isWhole ? 0 : Math.max(0, Math.min(row, count - IN_SIGHT));
  }

  paint() {
    const first = this.firstInSight(), count = this.items.length, shown = this.items.slice(first, this.isWhole ? count : first + IN_SIGHT);
    const gap = rows => (rows ? [element("tr", { style: `height: ${rows * ROW_HEIGHT}px`, ariaHidden: "true" })] : []);
    const rows = shown.map((item, at) => element(
      "tr", { className: this.isChosen(item) ? "chosen" : "", ariaRowIndex: first + at + 2, item }, this.columns.map(column => cellFor(column, item, true)),
    ));
    this.first = first;
    this.keepingFocus(() => this.body.replaceChildren(...gap(first), ...rows, ...gap(count - first - shown.length)));
  }

  keepingFocus(change) {
    const cell = this.table.contains(document.activeElement) && document.activeElement.closest("td, th");
    const [item, place] = cell ? [cell.parentNode.item, cell.cellIndex] : [];
    change();
    if (!cell || cell.isConnected) return;
    const row = [...this.table.rows].find(other => other.item === item && other.cells.length);
    (row?.cells[place]?.querySelector("button") ?? this.frame).focus({ preventScroll: true });
  }
}
