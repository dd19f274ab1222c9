// Draws each widget when it is first in sight, and again when its width changes.

/** Each takes an element and its data, and returns the function that draws it. */
const widgets = {
  player(host, data) {
    const player = new Player(host, data);
    return () => player.draw();
  },
  plot: (host, plot) => () => host.replaceChildren(drawPlot(plot, host.clientWidth)),
  shapes: (host, shapes) => () => host.replaceChildren(...drawShapes([[shapes]], 0, 0, host.clientWidth, [])),
};

const drawn = new Map();

function drawWidgets() {
  for (const host of document.querySelectorAll("[data-widget]")) {
    if (host.closest("details:not([open])") || drawn.get(host)?.width === host.clientWidth) continue;
    const draw = drawn.get(host)?.draw ?? widgets[host.dataset.widget](host, JSON.parse(host.firstChild.textContent));
    drawn.set(host, { draw, width: host.clientWidth });
    draw();
  }
}

function openCard(hash) {
  const target = document.getElementById(hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
}

const theme = document.getElementById("theme");
theme.hidden = false;
theme.addEventListener("click", () => {
  const { style } = document.documentElement;
  const dark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = dark ? "light" : "dark";
});
document.addEventListener("click", ({ target }) => openCard(target.closest("a")?.hash ?? ""));
document.addEventListener("toggle", drawWidgets, true);
window.addEventListener("resize", drawWidgets);
openCard(location.hash);
drawWidgets();
