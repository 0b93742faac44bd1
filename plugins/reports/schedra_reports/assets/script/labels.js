// Names made short enough for a row or a bar, and still told apart.

const SHARED_RUN = 8, SHORT = 12;
const isBreak = letter => /[\s\p{P}\p{S}]/u.test(letter);

function agreeing(one, other) {
  let count = 0;
  while (count < one.length && one[count] === other?.[count]) count++;
  return count;
}

// How many letters all begin with, up to a break between words. Each keeps at least one.
function sharedStart(names) {
  const count = names.reduce((least, name) => Math.min(least, agreeing(name, names[0]), name.length - 1), Infinity);
  if (names.length < 2 || count < 3) return 0;
  const head = names[0].slice(0, count), words = head.findLastIndex(isBreak) + 1;
  return count - words >= SHARED_RUN ? head.findLastIndex(letter => !/\d/.test(letter)) + 1 : words;
}

// For each name: its `letters` without what all share at either end, and how many of them it takes to tell it apart.
export function labelsOf(names) {
  const distinct = [...new Set(names)].sort(), whole = distinct.map(name => [...name]), start = sharedStart(whole);
  const end = sharedStart(whole.map(letters => letters.slice(start).reverse()));
  const kept = whole.map(letters => letters.slice(start, letters.length - end));
  return new Map(distinct.map((name, at) => {
    const telling = Math.max(agreeing(kept[at], kept[at - 1]), agreeing(kept[at], kept[at + 1])) + 1;
    return [name, { letters: kept[at], text: kept[at].join(""), telling: Math.min(telling, kept[at].length) }];
  }));
}

function cut({ letters, telling }, count) {
  let stop = telling;
  while (stop < letters.length && stop < telling + (count >> 2) && !isBreak(letters[stop])) stop++;
  while (stop < letters.length && stop < telling + count - 1 && /\d/.test(letters[stop - 1]) && /\d/.test(letters[stop])) stop++;
  if (stop <= count || (count < 8 && letters.length <= SHORT && letters.some(isBreak))) return `${letters.slice(0, count).join("").trimEnd()}…`;
  const head = count < 8 ? 0 : Math.floor(count / 3), tail = letters.slice(stop - count + head, stop).join("").trim();
  return `${letters.slice(0, head).join("").trimEnd()}…${tail}${stop < letters.length && head ? "…" : ""}`;
}

// The most of a label that `widthOf` lets fit, which may be nothing.
export function fitted(label, room, widthOf) {
  const whole = widthOf(label.text);
  if (whole <= room) return label.text;
  for (let count = Math.floor(label.letters.length * room / whole); count >= 2; count -= 1 + (count >> 4)) {
    const text = cut(label, count);
    if (widthOf(text) <= room) return text;
  }
  return "";
}

// By its first letter.
export const directionOf = text => (/^\P{L}*[\p{sc=Arabic}\p{sc=Hebrew}\p{sc=Syriac}\p{sc=Thaana}\p{sc=Nko}]/u.test(text) ? "rtl" : "ltr");
