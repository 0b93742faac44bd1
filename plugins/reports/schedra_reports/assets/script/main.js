import { redraw, resize } from "./chart.js";
import { startChoices } from "./choices.js";
import { colourBy } from "./colouring.js";
import { startControls } from "./controls.js";
import { byId } from "./dom.js";
import { startLists } from "./lists.js";
import { fit, setFolded, showView } from "./navigation.js";
import { startPaper } from "./paper.js";
import { readColours } from "./pen.js";
import { clock, resources } from "./plan.js";
import { select } from "./selection.js";
import { scroller } from "./view.js";

const darkness = matchMedia("(prefers-color-scheme: dark)");

function recolour() {
  readColours();
  redraw();
}

darkness.onchange = recolour;
addEventListener("afterprint", recolour);
byId("theme").onclick = () => {
  const { style } = document.documentElement;
  style.colorScheme = (style.colorScheme ? style.colorScheme === "dark" : darkness.matches) ? "light" : "dark";
  recolour();
};

document.body.classList.add("ready");
readColours();
colourBy(0);
setFolded(clock.isDated);
fit();
showView(resources.length ? "resource" : "job");
startControls();
startChoices();
startLists();
startPaper();
select({});
new ResizeObserver(resize).observe(scroller);
