// What the words in the search field find.

const literal = word => word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

// A word with a digit is matched whole, so that `J2` finds neither `J20` nor `AJ2`. Any other may be part of a word.
function patternOf(word) {
  if (!/\d/.test(word)) return new RegExp(literal(word));
  const before = /^\d/.test(word) ? "(?<!\\d)0*" : /^[a-z]/.test(word) ? "(?<![a-z])" : "";
  return new RegExp(`${before}${literal(word)}${/\d$/.test(word) ? "(?!\\d)" : ""}`);
}

// A test of a text in lower case, which must hold all the words.
export function matcherOf(query) {
  const patterns = query.toLowerCase().split(/\s+/).filter(Boolean).map(patternOf);
  return text => patterns.every(pattern => pattern.test(text));
}
