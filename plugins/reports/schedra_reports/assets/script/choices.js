// The bar that shows and changes the selection.

import { goToMatch } from "./controls.js";
import { byId, element } from "./dom.js";
import { carried, clock, data, orders, resources, tasks } from "./plan.js";
import { follow, isFiltered, select, selectNothing, selection, toggle } from "./selection.js";

const MOST_FACETS = 4, FILLED_AT_ONCE = 500;

// A long list gets its entries when it is first opened. Until then it has only the chosen one.
function facet(key, heading, values, nameOf, isShown = true) {
  const menu = element("select", { ariaLabel: heading, id: `facet-${key}` }, element("option", { value: "" }, `${heading}: all`));
  const entry = at => element("option", { value: at, dir: "auto" }, nameOf(values[at]) || "(empty)");
  let isFilled = false;
  const fill = () => {
    if (isFilled) return;
    const { value } = menu;
    menu.length = 1;
    values.forEach((_, at) => menu.append(entry(at)));
    [menu.value, isFilled] = [value, true];
  };
  if (values.length <= FILLED_AT_ONCE) fill();
  menu.onfocus = menu.onpointerdown = fill;
  menu.onchange = () => select({ [key]: menu.value ? values[menu.value] : null });
  follow(() => {
    const at = values.indexOf(selection[key]);
    if (!isFilled) menu.replaceChildren(menu.firstChild, ...(at < 0 ? [] : [entry(at)]));
    Object.assign(menu, { value: at < 0 ? "" : at, className: at < 0 ? "" : "set", hidden: at < 0 && !(isShown && values.length > 1) });
  });
  return menu;
}

export function startChoices() {
  const search = byId("search"), kinds = carried.filter(column => column.values.length < tasks.length).slice(0, MOST_FACETS);
  byId("facets").append(
    facet("order", "Order", orders, order => order.name, data.hasOrders),
    facet("resource", "Resource", resources, resource => resource.name),
    facet("day", clock.isDated ? "Day" : "Period", data.days, day => clock.showPeriod(day)),
    ...carried.map((column, at) => facet(at, column.heading, [...column.values.keys()], rank => column.values[rank], kinds.includes(column))),
  );
  search.oninput = () => select({ query: search.value });
  search.onkeydown = event => { if (event.key === "Enter") goToMatch(event.shiftKey ? -1 : 1); };
  byId("late").hidden = !orders.some(order => order.isLate);
  byId("clear").onclick = selectNothing;
  for (const key of ["late", "critical"]) byId(key).onclick = () => toggle(key, true);
  follow(chosen => {
    for (const key of ["late", "critical"]) byId(key).setAttribute("aria-pressed", selection[key]);
    if (search.value !== selection.query) search.value = selection.query;
    byId("clear").hidden = !isFiltered();
    byId("found").value = isFiltered() ? `${chosen.length} of ${tasks.length} tasks` : "";
  });
}
