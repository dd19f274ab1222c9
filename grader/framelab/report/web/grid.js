// Grid and Strips. The work depends on the number of runs, and never on the number of frames.

const GRID_ROWS = 14;

/** Frames to scale, in one bar. */
function strip(runs, start, stop, names) {
  const bar = box("hole");
  bar.classList.add("strip");
  for (const [from, to, tone] of overlapping(runs, start, stop)) {
    const [low, high] = [Math.max(from, start), Math.min(to, stop)];
    const part = having(make("div", `t-${tone}`), { title: `${framesText(low, high)}: ${names[tone]}` });
    part.style.left = `${(100 * (low - start)) / (stop - start)}%`;
    part.style.width = `${(100 * (high - low)) / (stop - start)}%`;
    bar.append(part);
  }
  return bar;
}

painters.Strips = (shape, context) => {
  const drawing = make("div", "", shape.parts.map(([start, stop, from, to]) => {
    const bar = strip(shape.runs, start, stop, shape.names);
    bar.classList.add("tall");
    having(bar, { role: "img", "aria-label": describeRuns(overlapping(shape.runs, start, stop), shape.names) });
    return make("div", "shape", bar, make("div", "ends label", make("span", "", from), make("span", "", to)));
  }));
  return [drawing, legend(drawing, shape.names, context)];
};

/** The rows that get cells: those with a fault, then with a change, then with any edge. */
function chooseRows(context, rowOf) {
  const ends = (runs) => runs.flatMap(([start, stop]) => [start, stop - 1]);
  const changes = (steps) => steps.flatMap(([now, was]) => changedEdges(now.runs, was.runs));
  const edges = ends(context.all.flatMap((shape) => shape.runs)).sort(ascending);
  if (!edges.length) return [];
  const [first, last] = [rowOf(edges[0]), rowOf(edges.at(-1))];
  if (last - first < GRID_ROWS) return Array.from({ length: last - first + 1 }, (_, at) => first + at);
  const wanted = [
    distinct(ends(context.faults).map(rowOf)).slice(0, 6),
    context.peers.flatMap((shape) => shape.pointers.map(([frame]) => rowOf(frame))),
    distinct(changes(context.steps).map(rowOf)).slice(0, 4),
    [first, last],
    changes(context.everyStep).map(rowOf),
    edges.map(rowOf),
  ];
  const rows = distinct(wanted.flat()).slice(0, GRID_ROWS).sort(ascending);
  return rows.flatMap((row, at) => (rows[at + 1] === row + 2 ? [row, row + 1] : [row]));
}

/** One row's cells. A run with a size has a cell for each piece, and not for each frame. */
function cellsOf(shape, context, start, columns) {
  const cells = make("div", columns > 16 ? "cells fine" : "cells");
  cells.style.gridTemplateColumns = `repeat(${columns}, 1fr)`;
  const runs = overlapping(shape.runs, start, start + columns);
  const were = context.before && overlapping(context.before.runs, start, start + columns);
  for (let frame = start; frame < start + columns; ) {
    const [from, to, tone, size] = overlapping(runs, frame, frame + 1)[0] ?? [frame, frame + 1, "hole", 0];
    const stop = size ? Math.min(frame + size - ((frame - from) % size), to, start + columns) : frame + 1;
    const fault = touches(context.faults, frame, stop);
    const text = shape.digits[tone] ?? ((fault && context.cross) || (tone === "bad" ? "?" : size ? String(size) : ""));
    const changed = were && toneOf(were, frame, frame + 1) !== tone;
    const cell = box(tone, text, { changed, title: `${framesText(frame, stop)}: ${shape.names[tone] ?? ""}` });
    cell.style.gridColumn = `span ${stop - frame}`;
    cells.append(cell);
    frame = stop;
  }
  for (const [from, to] of overlapping(context.faults, start, start + columns)) {
    const ring = box("none", "", { fault: true });
    ring.style.gridColumn = `${Math.max(from - start, 0) + 1} / ${Math.min(to - start, columns) + 1}`;
    cells.append(ring);
  }
  return cells;
}

function fold(shape, context, start, stop) {
  const bar = strip(shape.runs, start, stop, shape.names);
  const name = shape.names[toneOf(shape.runs, start, stop)];
  const fault = touches(context.faults, start, stop);
  bar.classList.toggle("fault", fault);
  bar.append(make("span", "", `${fault ? context.cross : ""} ${grouped(stop - start)} frames${name && context.width > 400 ? ` (${name})` : ""}`));
  return bar;
}

painters.Grid = (shape, context) => {
  const frames = Math.max(...context.all.map(({ runs }) => runs.reduce((sum, [start, stop]) => sum + stop - start, 0)));
  const columns = frames <= 128 || context.width < 480 ? 16 : 32;
  const origin = context.peers[0].origin % columns;
  const rowOf = (frame) => Math.floor((frame - origin) / columns);
  const drawing = having(make("div", "rows"), { role: "img", "aria-label": describeRuns(shape.runs, shape.names) });
  const room = context.all.some((one) => one.pointers.length) ? "\u00a0".repeat(5) : "";

  function add(start, stop, middle) {
    const pointers = shape.pointers.filter(([frame]) => start <= frame && frame < stop);
    const pointed = pointers.map(([, text]) => `◂${text}`).join(" ") || room;
    drawing.append(make("div", "label", hex(Math.max(start, 0))), middle, make("div", "label pointer", pointed));
  }

  let reached = null;
  for (const row of chooseRows(context, rowOf)) {
    const start = origin + row * columns;
    if (reached !== null && reached < start) add(reached, start, fold(shape, context, reached, start));
    reached = start + columns;
    add(start, reached, cellsOf(shape, context, start, columns));
  }
  return [drawing, legend(drawing, shape.names, context)];
};
