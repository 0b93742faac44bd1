// How the chart is cut into sheets of paper.

// Runs of whole days, none much longer than `length` by `lengthOf`.
export function pagesOfDays(days, length, lengthOf) {
  const pages = [];
  for (const [start, end] of days) {
    const page = pages.at(-1);
    if (page && lengthOf(page[0], end) <= length) page[1] = end; else pages.push([start, end]);
  }
  return pages;
}

// Runs of rows that fit into `height`. A row with too many lanes goes on on the next page.
export function pagesOfRows(rows, height, pitch, padding) {
  const pages = [], most = Math.floor((height - padding) / pitch);
  let used = Infinity;
  for (const row of rows) {
    for (let first = 0; first < row.lanes.length; first += most) {
      const lanes = row.lanes.slice(first, first + most), own = lanes.length * pitch + padding;
      if (used + own > height) {
        pages.push([]);
        used = 0;
      }
      pages.at(-1).push({ ...row, lanes, top: used, height: own });
      used += own;
    }
  }
  return pages;
}
