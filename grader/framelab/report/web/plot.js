// A Plot of framelab/measuring/plots.py. Dash and marker tell 16 curves apart without colour.

const MARKERS = ["M0-3.5a3.5 3.5 0 1 0 .01 0z", "M-3-3h6v6h-6z", "M0-4.5 4 3h-8z", "M0-4.5 4.5 0 0 4.5-4.5 0z"];
const PLOT_HEIGHT = 230, PLOT_MARGINS = { left: 42, right: 22, top: 24, bottom: 38 };

function curve(index, points, every = 1) {
  const marker = ([x, y]) => svg("path", { d: MARKERS[(index + (index >> 2)) % 4], transform: `translate(${x} ${y})` });
  const marked = points.filter((_, at) => at % every === (index * 2 + 1) % every);
  return svg("g", { class: `curve c${index % 4}` }, svg("polyline", { points: points.join(" ") }), marked.map(marker));
}

/** For each axis: its ticks with their labels, and how far along it a value lies, from 0 to 1. */
function axesOf(plot) {
  const points = [...Object.values(plot.curves).flat(), ...plot.backdrop];
  const axis = (ticks, low, high, scale = Number) => ({ ticks, along: (value) => (scale(value) - scale(low)) / (scale(high) - scale(low)) });
  if (!plot.sizes.length) {
    const last = Math.max(...points.map(([x]) => x)), step = 10 ** Math.floor(Math.log10(last));
    const ticks = Array.from({ length: Math.floor(last / step) + 1 }, (_, at) => [at * step, grouped(at * step)]);
    return [axis(ticks, 0, last), axis([0, 25, 50, 75, 100].map((y) => [y, y]), 0, 100)];
  }
  const powers = points.map(([, y]) => Math.log10(y));
  const low = Math.floor(Math.min(...powers)), high = Math.max(Math.ceil(Math.max(...powers)), low + 3);
  const short = new Intl.NumberFormat("en-US", { notation: "compact" });
  const ticks = Array.from({ length: high - low + 1 }, (_, at) => 10 ** (low + at)).map((y) => [y, short.format(y)]);
  return [axis(plot.sizes, plot.sizes[0][0], plot.sizes.at(-1)[0], Math.log), axis(ticks, 10 ** low, 10 ** high, Math.log)];
}

function plotTable(plot) {
  const names = Object.keys(plot.curves), labels = new Map(plot.sizes);
  const values = names.map((name) => new Map(plot.curves[name]));
  const row = (tag, first, rest) => make("tr", "", make(tag, "", first), rest.map((text) => make(tag, "number", text)));
  const xs = distinct(values.flatMap((one) => [...one.keys()]));
  const rows = xs.map((x) => row("td", labels.get(x) ?? grouped(x), values.map((one) => (one.has(x) ? grouped(one.get(x)) : ""))));
  const table = make("table", "", make("thead", "", row("th", plot.x_axis, names)), make("tbody", "", rows));
  return make("details", "aside", make("summary", "", "The figures"), having(make("div", "scroll", table), { tabindex: 0 }));
}

function drawPlot(plot, width) {
  const { left, right, top, bottom } = PLOT_MARGINS, [across, up] = axesOf(plot), base = PLOT_HEIGHT - bottom;
  const x = (value) => left + across.along(value) * (width - left - right), y = (value) => base - up.along(value) * (base - top);
  const at = ([one, other]) => [x(one), y(other)];
  const text = (words, atX, atY, anchor) => svg("text", { x: atX, y: atY, "text-anchor": anchor }, String(words));
  const chart = svg("svg", { width, height: PLOT_HEIGHT, role: "img", "aria-label": `${plot.title}. A table of its figures follows.` });
  const entry = (name, ...drawn) => make("li", "", svg("svg", { width: 30, height: 12, "aria-hidden": true }, drawn), name);
  const entries = Object.keys(plot.curves).map((name, index) => entry(name, curve(index, [[0, 6], [15, 6], [30, 6]], 2)));

  if (plot.backdrop.length) {
    const outline = [[0, 0], ...plot.backdrop, [plot.backdrop.at(-1)[0], 0]].map(at);
    chart.append(svg("polygon", { class: "curve backdrop", points: outline.join(" ") }));
    entries.push(entry("memory in use", svg("rect", { class: "curve backdrop", width: 30, height: 12 })));
  }
  for (const [value, label] of up.ticks)
    chart.append(svg("line", { class: "rule", x1: left, x2: width - right, y1: y(value), y2: y(value) }), text(label, left - 7, y(value) + 4, "end"));
  chart.append(...across.ticks.map(([value, label]) => text(label, x(value), base + 16, "middle")));
  chart.append(text(plot.y_axis, 0, 12, "start"), text(plot.x_axis, (left + width - right) / 2, PLOT_HEIGHT - 5, "middle"));
  if (plot.sizes.length) {
    const [from, floor, ceiling] = [plot.sizes[0][0], up.ticks[0][0], up.ticks.at(-1)[0]];
    const factor = Math.min(plot.sizes.at(-1)[0] / from, ceiling / floor);
    chart.append(svg("line", { class: "slope", x1: x(from), y1: y(floor), x2: x(from * factor), y2: y(floor * factor) }));
    entries.push(entry("the slope of linear", svg("line", { class: "slope", x1: 1, y1: 11, x2: 29, y2: 1 })));
  }
  chart.append(...Object.values(plot.curves).map((points, index) => curve(index, points.map(at), points.length > 9 ? 8 : 1)));
  return make("figure", "plot", make("h3", "", plot.title), chart, make("ul", "legend", entries), make("p", "quiet", plot.caption), plotTable(plot));
}
