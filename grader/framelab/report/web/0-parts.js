// The scripts are joined in the order of their names, into one module. All text that comes from
// data is appended as a text node.

/** The function that draws each type of shape in framelab/model/shapes.py. See drawShapes(). */
const painters = {};

function make(tag, classes, ...children) {
  const element = document.createElement(tag);
  if (classes) element.className = classes;
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

function having(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function svg(tag, attributes, ...children) {
  const element = having(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);
  element.append(...children.flat());
  return element;
}

/** Put an element at a place on a stage, in pixels. */
function place(element, left, top, width, height) {
  element.classList.add("placed");
  for (const [name, value] of Object.entries({ left, top, width, height }))
    if (value !== undefined) element.style[name] = `${value}px`;
  return element;
}

function stage(height, description, children) {
  const element = having(make("div", "stage"), { role: "img", "aria-label": description });
  element.style.height = `${height}px`;
  for (const child of children) element.append(child);
  return element;
}

function box(tone, text, { fault, changed, title, key } = {}) {
  const element = make("div", `box t-${tone}`, Array.isArray(text) ? text : text && make("span", "word", text));
  element.classList.toggle("fault", Boolean(fault));
  element.classList.toggle("changed", Boolean(changed));
  if (title) element.title = title;
  if (key) element.dataset.key = key;
  return element;
}

/** The names of the tones, and of the marks, that a drawing has. */
function legend(drawing, names, context) {
  const entry = (swatch, name) => make("li", "", swatch, name);
  const entries = Object.entries(names)
    .filter(([tone]) => drawing.querySelector(`.t-${tone}`))
    .map(([tone, name]) => entry(box(tone, tone === "hole" && "·"), name));
  if (drawing.querySelector(".changed")) entries.push(entry(box("none", "", { changed: true }), "just changed"));
  if (drawing.querySelector(".fault")) entries.push(entry(box("none", context.cross, { fault: true }), context.cross ? "at fault" : "where the fault is"));
  return make("ul", "legend", entries);
}

/** Text in which what stands between backquotes is code. */
function prose(text) {
  const parts = text.split("`");
  return parts.length % 2 ? parts.map((part, at) => (at % 2 ? make("code", "", part) : part)) : text;
}

const CHARACTER = 6.7; // pixels, in a box or a label

const hex = (number) => `0x${number.toString(16)}`;
const grouped = (number) => number.toLocaleString("en-US");
const framesText = (start, stop) => (stop - start > 1 ? `${hex(start)}-${hex(stop - 1)}` : hex(start));
const ascending = (one, other) => (one < other ? -1 : one > other ? 1 : 0);
const distinct = (values) => [...new Set(values)];
const firstThatFits = (width, ...texts) => texts.find((text) => text.length * CHARACTER <= width - 2) ?? "";

// A run is [start, stop, tone, size]. A fault is [start, stop].

const overlapping = (runs, start, stop) => runs.filter((run) => run[0] < stop && start < run[1]);
const touches = (runs, start, stop) => runs.some((run) => run[0] < stop && start < run[1]);

/** The tone that all these frames have, if they have one. */
function toneOf(runs, start, stop) {
  const found = overlapping(runs, start, stop);
  if (!found.length) return "hole";
  return found[0][0] <= start && stop <= found[0][1] ? found[0][2] : null;
}

/** The frames at which a run of one list starts or ends, and none of the other does. */
function changedEdges(runs, others) {
  const edges = (list) => new Set(list.flatMap(([start, stop, ...rest]) => [`${start},${rest}`, `${stop - 1},${rest},end`]));
  const [ours, theirs] = [edges(runs), edges(others)];
  return [...ours, ...theirs].filter((edge) => ours.has(edge) !== theirs.has(edge)).map((edge) => parseInt(edge, 10));
}

function describeRuns(runs, names) {
  const told = runs.slice(0, 10).map(([start, stop, tone]) => `${framesText(start, stop)} ${names[tone] ?? tone}`);
  return told.join("; ") + (runs.length > told.length ? "; and more" : "");
}

/**
 * Draw the shapes of one side at one moment. `scenes` has, for each moment, the shapes of each
 * side. A painter is shown the like shapes of the other side and of other moments, so that it can
 * lay them all out alike, and mark what has changed. `behind` says that the model has stopped
 * following, so that the sides may differ with no fault.
 */
function drawShapes(scenes, at, side, width, faults, behind = false) {
  return scenes[at][side].map((shape) => {
    const like = (shapes = []) => shapes.filter((one) => one.type === shape.type);
    const pairs = (index) => scenes[index].map((now, of) => [like(now)[0], like(scenes[index - 1]?.[of])[0]]).filter(([now, was]) => now && was);
    const context = {
      width,
      faults: faults[at] ?? [],
      everyFault: faults.flat(),
      before: like(scenes[at - 1]?.[side])[0],
      other: like(scenes[at][1 - side])[0],
      cross: side ? "✕" : "", // The model is never the one at fault.
      comparable: side === 1 && !behind,
      peers: like(scenes[at].flat()),
      all: distinct(like(scenes.flat(2))),
      steps: pairs(at),
      everyStep: scenes.flatMap((_, index) => pairs(index)),
    };
    return make("div", "shape", shape.title && make("h4", "", prose(shape.title)), painters[shape.type](shape, context));
  });
}
