// Tree: a binary tree, with its nodes in order from left to right.

const NODE_WIDTH = 74, NODE_HEIGHT = 43, NODE_LEVEL = 58;

painters.Tree = (shape, context) => {
  if (!shape.nodes.length) return make("p", "end", "empty");
  const places = new Map();
  (function walk(index, depth) {
    if (index < 0) return;
    const [, , left, right] = shape.nodes[index];
    walk(left, depth + 1);
    places.set(index, { column: places.size, depth });
    walk(right, depth + 1);
  })(0, 0);

  // Neighbours in order are never on one level, so they may be half a node apart.
  const step = Math.min(Math.max((context.width - NODE_WIDTH - 8) / (places.size - 1), NODE_WIDTH / 2 + 2), NODE_WIDTH);
  const width = step * (places.size - 1) + NODE_WIDTH + 8, margin = Math.max(context.width - width, 0) / 2 + 4;
  const at = (index) => [margin + places.get(index).column * step, 4 + places.get(index).depth * NODE_LEVEL];
  const height = Math.max(...shape.nodes.map((_, index) => at(index)[1])) + NODE_HEIGHT + 4;
  const links = svg("svg", { class: "links", width: Math.max(width, context.width) - 1, height });
  const boxes = shape.nodes.map(([lines, tone, ...children], index) => {
    const [x, y] = at(index), middle = NODE_WIDTH / 2;
    for (const [toX, toY] of children.filter((child) => child >= 0).map(at))
      links.append(svg("line", { x1: x + middle, y1: y + NODE_HEIGHT - 6, x2: toX + middle, y2: toY + 4 }));
    const changed = context.before?.nodes.every(([old]) => String(old) !== String(lines));
    const texts = lines.map((line, row) => make("span", "", !row && tone === "bad" ? `✕ ${line}` : line));
    const node = box(tone, texts, { fault: tone === "bad", changed, key: tone !== "hole" && lines[0] });
    node.classList.add("node");
    return place(node, x, y, NODE_WIDTH, NODE_HEIGHT);
  });
  const told = [...places].map(([index, { depth }]) => `depth ${depth}: ${shape.nodes[index][0].join(", ")}`);
  const drawing = make("div", "wide", stage(height, told.join("; "), [links, ...boxes]));
  return [drawing, legend(drawing, { hole: "a subtree, not drawn" }, context)];
};
