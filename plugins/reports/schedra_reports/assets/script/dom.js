// Users' text only ever becomes text nodes.

export const byId = id => document.getElementById(id);

export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat()) node.append(child);
  return node;
}

// A name keeps its own direction within a sentence, and a number its line.
export const isolated = name => element("bdi", {}, name);
export const amount = text => element("span", { className: "amount" }, text);

export const joined = (items, separator) => items.flatMap((item, at) => [at ? separator : "", item].flat());

export function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat()) node.append(child);
  return node;
}
