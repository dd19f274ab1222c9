// Lanes: time runs down the page.

const EVENT_SIGNS = { call: "▸", return: "◂", read: "○", write: "●", other: "·", remark: "" };

/** The events up to number `reached` have happened. */
function drawLanes(shape, reached) {
  const rows = shape.events.map(([lane, kind, text, where], index) => {
    const event = make("div", `event ${kind}`, make("span", "lane", shape.lanes[lane]), make("span", "", `${EVENT_SIGNS[kind]} ${text}`), make("span", "place", where));
    const row = make("div", index > reached ? "later" : "", shape.lanes.map((_, at) => (at === lane ? event : make("div"))));
    return index === reached ? having(row, { "aria-current": "step" }) : row;
  });
  const lanes = make("div", "lanes", make("div", "", shape.lanes.map((name) => make("b", "", name))), rows);
  lanes.style.setProperty("--lanes", shape.lanes.length);
  return make("div", "shape", make("h4", "", `${shape.title}: ○ reads shared memory, and ● writes it`), having(lanes, { tabindex: 0 }));
}
