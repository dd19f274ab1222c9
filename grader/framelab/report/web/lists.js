// Stack, Lists, Fields and Note: the shapes that are mostly words.

function itemBox([text, tone, frame], context, were, ...more) {
  const fault = frame !== null && touches(context.faults, frame, frame + 1);
  const changed = were && !were.some(([old]) => old === text);
  const element = box(tone, `${fault ? context.cross : ""} ${text}`.trim(), { fault, changed, key: frame !== null && text });
  element.append(...more);
  return element;
}

function rowEnd([, items, end, broken]) {
  if (!end && items.length) return "";
  return make("span", broken ? "end broken" : "end", broken && "✕ ", prose(end || "empty"));
}

painters.Stack = (shape, context) => {
  const [name, items] = shape.row;
  const cells = items.flatMap((item, depth) => [
    make("span", "label", depth ? (shape.linked ? "↳" : "") : `${name} →`),
    itemBox(item, context, context.before?.row[1].length < items.length ? context.before.row[1] : null),
    make("span", "label", item[3]),
  ]);
  return make("div", "pile", cells, make("span"), rowEnd(shape.row));
};

painters.Lists = (shape, context) => {
  const rows = shape.rows.flatMap((row) => {
    const [name, items] = row;
    const were = context.before && (context.before.rows.find(([old]) => old === name)?.[1] ?? []);
    const boxes = items.flatMap((item, at) => [
      shape.linked && at > 0 && make("span", "arrow", "→"),
      itemBox(item, context, were, item[3] && make("small", "", item[3])),
    ]);
    return [make("span", "label", name), make("div", "items", boxes, rowEnd(row))];
  });
  // Many short lists go two abreast.
  const short = context.all.every((one) => one.rows.every(([, items, end]) => items.length <= 2 && !end));
  const paired = short && context.width > 440 && context.all.some((one) => one.rows.length > 5);
  return rows.length ? make("div", paired ? "lists paired" : "lists", rows) : make("p", "end", "none");
};

painters.Fields = (shape, context) =>
  make("div", "fields", Object.entries(shape.values).map(([name, value]) => {
    const differs = context.comparable && (context.other?.values[name] ?? value) !== value;
    return make("div", differs ? "differs" : "", make("span", "", `${name} `), make("b", "", value, differs && " ✕"));
  }));

painters.Note = (shape) => make("p", "note", prose(shape.text));
