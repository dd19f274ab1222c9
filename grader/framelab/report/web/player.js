// The player of one recording. It stops at each moment, and at each event of a moment's story.

const PACE = 1100, STORY_PACE = 450; // milliseconds at a stop

const ICONS = {
  First: "M1 1h2v12H1zM13 1v12L4 7z",
  Back: "M9.5 0 11 1.5 5.5 7l5.5 5.5L9.5 14l-7-7z",
  Play: "M3 0v14l10-7z",
  Pause: "M2 1h4v12H2zM8 1h4v12H8z",
  Forward: "M4.5 0 3 1.5 8.5 7 3 12.5 4.5 14l7-7z",
  Last: "M11 1h2v12h-2zM1 1v12l9-6z",
};

function dress(button, name) {
  button.replaceChildren(svg("svg", { viewBox: "0 0 14 14", "aria-hidden": true }, svg("path", { d: ICONS[name] })));
  return having(button, { type: "button", "aria-label": name, title: name });
}

/** Scroll a list, and not the page, so that its present item is in view. */
function reveal(list) {
  const item = list?.querySelector("[aria-current]") ?? list?.lastChild;
  if (item) list.scrollTop = item.offsetTop + item.offsetHeight - 0.7 * list.clientHeight;
}

/** Replace what a panel shows. What has a key slides from where it was, and changes fade in. */
function replaceGently(panel, children, animate) {
  const keyed = () => [...panel.querySelectorAll("[data-key]")];
  const spot = (element) => {
    const [own, outer] = [element.getBoundingClientRect(), panel.getBoundingClientRect()];
    return [own.left - outer.left, own.top - outer.top];
  };
  const were = new Map(keyed().map((element) => [element.dataset.key, spot(element)]));
  panel.replaceChildren(...children);
  if (!animate || matchMedia("(prefers-reduced-motion: reduce)").matches) return;
  const timing = { duration: 320, easing: "ease-out" };
  for (const element of keyed().filter((one) => were.has(one.dataset.key))) {
    const [[oldX, oldY], [x, y]] = [were.get(element.dataset.key), spot(element)];
    element.animate({ translate: [`${oldX - x}px ${oldY - y}px`, "0 0"] }, timing);
  }
  for (const element of panel.querySelectorAll(".changed:not([data-key])")) element.animate({ opacity: [0.2, 1] }, timing);
}

class Player {
  constructor(host, { title, headings, shapes, moments }) {
    this.moments = moments;
    this.scenes = moments.map(({ sides }) => sides.map((side) => side.map((index) => shapes[index])));
    this.stops = moments.flatMap(({ story }, moment) => [...(story?.events ?? []).map((_, event) => ({ moment, event })), { moment }]);
    this.firstWrong = moments.findIndex(({ verdict }) => verdict);
    this.at = this.firstWrong < 0 ? 0 : this.stopOf(this.firstWrong);
    this.timer = null;

    this.lines = moments.map((moment, index) => this.scriptLines(moment, index));
    this.script = make("ol", "script", this.lines);
    this.verdict = having(make("div", "verdict"), { role: "status" });
    this.story = make("div", "story");
    this.panels = headings.map(() => make("div"));
    this.lag = make("p", "note", "The model follows no call that goes wrong, so this is memory before that call.");
    const sides = headings.map((heading, side) => make("section", side ? "" : "expected", make("h3", "", heading), this.panels[side], !side && this.lag));
    const keys = make("p", "keys", "Keys: ← and → step, Space plays, Home and End jump.");
    const player = make("div", "player", this.controls(), make("div", "halves", this.script, this.verdict), this.story, make("div", "halves", sides), keys);
    having(player, { tabindex: 0, role: "group", "aria-label": `Player: ${title}` });
    player.addEventListener("keydown", (event) => this.press(event));
    host.append(player);
  }

  stopOf(moment) {
    return this.stops.findLastIndex((stop) => stop.moment === moment);
  }

  scriptLines({ lines, verdict }, index) {
    const rows = lines.map(([command, reply]) => make("div", "", make("span", "", command), reply && make("span", "reply", `→ ${reply}`)));
    const item = make("li", verdict ? "wrong" : "", rows);
    item.addEventListener("click", () => this.jump(this.stopOf(index)));
    return item;
  }

  controls() {
    const button = (name, classes, act) => {
      const element = dress(make("button", classes), name);
      element.addEventListener("click", act);
      return element;
    };
    this.playButton = button("Play", "play", () => this.toggle());
    this.slider = having(make("input"), { type: "range", min: 0, max: this.stops.length - 1, "aria-label": "Step" });
    this.slider.addEventListener("input", () => this.jump(this.slider.valueAsNumber));
    this.counter = make("span", "quiet");
    return make("div", "controls",
      button("First", "jump", () => this.jump(0)),
      button("Back", "", () => this.jump(this.at - 1)),
      this.playButton,
      button("Forward", "", () => this.jump(this.at + 1)),
      button("Last", "jump", () => this.jump(Infinity)),
      this.slider, this.counter);
  }

  press(event) {
    const to = { ArrowLeft: this.at - 1, ArrowRight: this.at + 1, Home: 0, End: Infinity }[event.key];
    const plays = event.key === " " && !event.target.closest("button");
    if (event.altKey || event.ctrlKey || event.metaKey || event.target.closest(".wide") || (to === undefined && !plays)) return;
    event.preventDefault();
    if (plays) this.toggle();
    else this.jump(to);
  }

  jump(to) {
    this.pause();
    this.go(Math.min(Math.max(to, 0), this.stops.length - 1));
  }

  pause() {
    if (this.timer !== null) dress(this.playButton, "Play");
    clearTimeout(this.timer);
    this.timer = null;
  }

  toggle() {
    if (this.timer !== null) return this.pause();
    const last = this.stops.length - 1;
    const advance = () => {
      this.timer = setTimeout(advance, this.stops[this.at + 1]?.event === undefined ? PACE : STORY_PACE);
      this.go(this.at < last ? this.at + 1 : 0);
      if (this.at === last) this.pause();
    };
    dress(this.playButton, "Pause");
    advance();
  }

  go(to) {
    const near = Math.abs(to - this.at) === 1;
    this.at = to;
    this.draw(near);
  }

  draw(animate = false) {
    const { moment, event } = this.stops[this.at], { story, lines } = this.moments[moment];
    const midway = event !== undefined;
    this.slider.value = this.at;
    this.counter.textContent = `${this.at + 1} of ${this.stops.length}`;
    having(this.slider, { "aria-valuetext": `${this.counter.textContent}: ${lines.at(-1)?.[0]}` });
    this.lines.forEach((item, index) => {
      item.classList.toggle("later", index > moment);
      item.ariaCurrent = index === moment ? "step" : null;
    });
    this.tell(moment, midway && story.events[event]);

    // A story stays in view while what follows from it is shown.
    const told = this.moments.slice(0, moment + 1).findLast((one) => one.story)?.story;
    this.story.hidden = !told;
    this.story.replaceChildren(told ? drawLanes(told, midway ? event : told.events.length) : "");

    // While the CPUs run, GDB cannot look: memory is shown as it was before.
    const shown = midway ? Math.max(moment - 1, 0) : moment;
    const faults = this.moments.map((one, index) => (midway && index === moment ? [] : one.faults));
    const { behind } = this.moments[shown];
    this.lag.hidden = !behind;
    if (!animate || shown !== this.shown)
      this.panels.forEach((panel, side) => replaceGently(panel, drawShapes(this.scenes, shown, side, panel.clientWidth, faults, behind), animate));
    this.shown = shown;
    [this.script, this.story.querySelector(".lanes")].forEach(reveal);
  }

  tell(moment, event) {
    const { verdict, story, lines } = this.moments[moment];
    let [kind, heading, text] = ["", "✓ The model has no objection", `After \`${lines.at(-1)?.[0].split("  #")[0]}\`.`];
    if (event) [kind, heading, text] = ["waiting", `${story.lanes[event[0]]}: ${event[2]}`, "Below the lanes, memory is as it was before the race."];
    else if (verdict) [kind, heading, text] = ["wrong", moment === this.firstWrong ? "✕ First seen to be wrong here" : "✕ Wrong", verdict];
    this.verdict.className = `verdict ${kind}`;
    this.verdict.replaceChildren(make("b", "", heading), make("span", "", prose(text)));
  }
}
