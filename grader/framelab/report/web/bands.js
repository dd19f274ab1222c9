// Bands: rows of address ranges. Between two edges there is always room, and a little more for a
// longer stretch. Many edges go on in further lines. Addresses have 64 bits, so they are BigInts.

const BAND = 24, BAND_GUTTER = 62, BAND_LANES = 6, BAND_LINES = 2;

const spansOf = (spans) => spans.map(([start, end, tone, text, short]) => ({ start: BigInt(start), end: BigInt(end), tone, text, short }));
const faultSpans = (faults) => faults.slice(0, 4).map(([start, stop]) => ({ start: BigInt(start) * 4096n, end: BigInt(stop) * 4096n, tone: "bad" }));

function edgesOf(shapes, faults) {
  const spans = [...shapes.flatMap((shape) => shape.rows.flatMap(([, row]) => spansOf(row))), ...faultSpans(faults)];
  return distinct(spans.flatMap(({ start, end }) => [start, end])).sort(ascending);
}

/** Spans that overlap go in lanes of their own. */
function inLanes(spans) {
  const lanes = [[]];
  for (const span of spans.toSorted((one, other) => ascending(one.start, other.start) || ascending(other.end, one.end))) {
    const lane = lanes.find((others) => !others.length || others.at(-1).end <= span.start);
    if (lane) lane.push(span);
    else if (lanes.length < BAND_LANES) lanes.push([span]);
    else lanes.at(-1).push(span);
  }
  return lanes;
}

function bandLine(rows, edges, labelled, width, isNew) {
  const [low, high] = [edges[0], edges.at(-1)];
  const weights = edges.slice(1).map((edge, at) => 8 + (edge - edges[at]).toString(2).length);
  const scale = (width - BAND_GUTTER - 8) / weights.reduce((sum, weight) => sum + weight, 0);
  const xs = new Map([[low, BAND_GUTTER]]);
  weights.forEach((weight, at) => xs.set(edges[at + 1], xs.get(edges[at]) + weight * scale));
  const parts = [], told = [];
  let top = 2;
  for (const [name, spans] of rows) {
    parts.push(place(make("div", "label", name), 0, top + 4));
    for (const lane of inLanes(spans.filter(({ start, end }) => start < high && low < end))) {
      for (const span of lane) {
        const [left, right] = [xs.get(span.start) ?? xs.get(low), xs.get(span.end) ?? xs.get(high)];
        const title = `[${hex(span.start)}, ${hex(span.end)}) ${span.text}`;
        const text = firstThatFits(right - left - 2, span.text, span.short);
        const drawn = box(span.tone, text, { title, changed: isNew(name, span) });
        drawn.classList.toggle("mark", span.tone === "bad");
        parts.push(place(drawn, left + 0.5, top, right - left - 0.5, BAND - 3));
        told.push(`${name}: ${title}`);
      }
      top += BAND;
    }
    top += 6;
  }
  const longest = hex(high).length * 6.1, angle = longest > 80 ? 62 : 42;
  for (const edge of edges.filter((one) => labelled.has(one))) {
    const tick = place(make("div", "tick", hex(edge)), undefined, top - 3);
    tick.style.right = `${width - xs.get(edge)}px`;
    tick.style.rotate = `${-angle}deg`;
    parts.unshift(place(make("div", "guide"), xs.get(edge), 0, 0, top), tick);
  }
  return stage(top + longest * Math.sin((angle * Math.PI) / 180) + 14, told.join("; "), parts);
}

painters.Bands = (shape, context) => {
  const room = Math.max(Math.floor((context.width - BAND_GUTTER) / (context.other ? 30 : 58)), 4);
  const now = edgesOf(context.peers, context.faults), ever = edgesOf(context.all, context.everyFault);
  const edges = ever.length <= room + 1 && ever.length <= 2 * now.length + 6 ? ever : now;
  const rows = shape.rows.map(([name, spans]) => [name, spansOf(spans)]);
  const faults = faultSpans(context.faults).map((span) => ({ ...span, text: context.cross, short: "" }));
  if (faults.length) rows.push(["at fault", faults]);
  const were = new Map(context.before?.rows.map(([name, spans]) => [name, spansOf(spans)]));
  const isNew = (name, span) => were.get(name)?.every((old) => old.start !== span.start || old.end !== span.end || old.tone !== span.tone);

  const count = Math.ceil((edges.length - 1) / room), each = Math.ceil((edges.length - 1) / count);
  let lines = Array.from({ length: Math.max(count, 0) }, (_, at) => edges.slice(at * each, (at + 1) * each + 1)).filter((line) => line.length > 1);
  let partial = shape.partial;
  if (context.other && lines.length > BAND_LINES) {
    const from = Math.min(Math.max(lines.findIndex((line) => line.at(-1) > faults[0]?.start), 0), lines.length - BAND_LINES);
    lines = lines.slice(from, from + BAND_LINES);
    partial = true;
  }
  const labelled = new Set(now);
  const drawing = make("div", "", lines.map((line) => bandLine(rows, line, labelled, context.width, isNew)));
  if (!lines.length) drawing.append(make("p", "quiet", "Empty."));
  return [drawing, legend(drawing, shape.names, context), partial && make("p", "note", "Only one stretch of the addresses is drawn.")];
};
