// Blocks: a tree of halves, with a level for each order. A small block is drawn wider than its
// share, or no frame could be seen beside a block of 1,024.

const LEVEL = 26, LEVEL_GUTTER = 58, TREES = 2;

const weightOf = (size) => size ** 0.07;

/** What one aligned stretch is: `tone` if it is a block or all alike, and whether it is `split`. */
function nodeAt(shape, first, size) {
  const inside = overlapping(shape.blocks, first, first + size);
  const own = inside.find((block) => block[3] === size)?.[2];
  if (inside.some((block) => block[3] < size)) return { tone: own, split: true };
  const tone = own ?? toneOf(shape.runs, first, first + size);
  return { tone, split: !tone && size > 1 };
}

/** The tree that holds all these shapes' trees; null if it has more than `most` leaves. */
function unionTree(shapes, first, size, most) {
  const splitting = shapes.filter((shape) => nodeAt(shape, first, size).split);
  if (!splitting.length) return most < 1 ? null : { first, size, leaves: 1, weight: weightOf(size), least: size };
  const low = unionTree(splitting, first, size / 2, most - 1);
  const high = low && unionTree(splitting, first + size / 2, size / 2, most - low.leaves);
  if (!high) return null;
  const [leaves, weight, least] = [low.leaves + high.leaves, low.weight + high.weight, Math.min(low.least, high.least)];
  return { first, size, leaves, weight, least, low, high };
}

/** A frame in each of the largest blocks that are worth drawing, the most telling first. */
function focuses(context, size) {
  const runs = (shape) => [...shape.blocks, ...shape.runs];
  const changes = (steps) => steps.flatMap(([now, was]) => changedEdges(runs(now), runs(was)));
  const busy = [...context.faults.map(([start]) => start), ...changes(context.steps), ...changes(context.everyStep)];
  const edges = context.peers.flatMap(runs).flatMap(([start, stop]) => [start, stop - 1]);
  const split = edges.filter((frame) => context.peers.some((shape) => nodeAt(shape, frame - (frame % size), size).split));
  const chosen = new Map();
  for (const frame of busy.length ? busy : [...split, ...edges])
    if (chosen.size < TREES && !chosen.has(frame - (frame % size))) chosen.set(frame - (frame % size), frame);
  return [...chosen.values()].sort(ascending);
}

/** The largest tree around a frame that fits. It is the same at every moment, if it can be. */
function treeAround(context, frame, largest) {
  const most = Math.max(Math.floor((context.width - LEVEL_GUTTER) / 25), 1);
  const isHole = (first, size) => context.all.every((shape) => !touches([...shape.runs, ...shape.blocks], first, first + size));
  for (let size = largest; ; size /= 2) {
    const first = frame - (frame % size);
    if (size > 8 && isHole(frame < first + size / 2 ? first + size / 2 : first, size / 2)) continue;
    const tree = unionTree(context.all, first, size, most) ?? unionTree(context.peers, first, size, most);
    if (tree || size === 1) return tree;
  }
}

function drawTree(shape, context, root) {
  const scale = (context.width - LEVEL_GUTTER - 3) / root.weight, parts = [], levels = [];
  const terse = !firstThatFits(weightOf(root.least) * scale - 6, hex(root.first + root.size - 1));
  const topOf = (size) => 3 + LEVEL * Math.log2(root.size / size);
  for (let size = root.size; size >= root.least; size /= 2) {
    parts.push(place(make("div", "label", `order ${Math.log2(size)}`), 0, topOf(size) + 3));
    levels.push(place(make("div", "level"), LEVEL_GUTTER, topOf(size) + 10, context.width - LEVEL_GUTTER));
  }

  /** Returns the middle of what it has drawn. */
  function draw(tree, left) {
    const { first, size } = tree, { tone, split } = nodeAt(shape, first, size);
    const width = tree.weight * scale, top = topOf(size);
    let middle = left + width / 2;
    if (split) {
      const [low, high] = [draw(tree.low, left), draw(tree.high, left + tree.low.weight * scale)];
      middle = (low + high) / 2;
      parts.unshift(place(make("div", "stem"), middle, top, 0, 10), place(make("div", "fork"), low, top + 10, high - low + 1, LEVEL - 10));
    }
    if (tone) {
      const was = context.before && nodeAt(context.before, first, size);
      const merged = context.before?.blocks.some((block) => block[3] > size && touches([block], first, first + 1));
      const fault = touches(context.faults, first, first + size), range = framesText(first, first + size);
      const text = firstThatFits(width - 6, range, hex(first).slice(terse ? 2 : 0), `…${hex(first).slice(-2)}`);
      const marks = { fault, changed: was && (was.tone !== tone || merged), title: `${range}: ${shape.names[tone]}` };
      parts.push(place(box(tone, text, marks), left + 2, top, width - 4, 20));
      if (fault && !split) parts.push(place(make("div", "cross", context.cross), left, top + 22, width));
    }
    return middle;
  }

  draw(root, LEVEL_GUTTER);
  const inside = (runs) => overlapping(runs, root.first, root.first + root.size);
  return stage(topOf(root.least) + LEVEL + 8, describeRuns(inside(shape.blocks), shape.names) || "no free block", [...levels, ...parts]);
}

painters.Blocks = (shape, context) => {
  const drawing = make("div", "", focuses(context, shape.size).flatMap((frame) => {
    const root = treeAround(context, frame, shape.size);
    return [make("div", "ends label", make("span"), `frames ${framesText(root.first, root.first + root.size)}`), drawTree(shape, context, root)];
  }));
  return [drawing, legend(drawing, shape.names, context)];
};
