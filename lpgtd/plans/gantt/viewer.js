"use strict";
// Draws the data of page.py. Only rows and times in view are drawn, so long plans stay quick.

const AXIS = 24, ROW = 22, WINDOW_ROW = 18, TRACK = 58; // heights in pixels
const RIGHT = 10, MOST_KEYS = 12, SHORTEST_VIEW = 1e-4, MOST_WAITS = 6, TALLEST_PICTURE = 30000;
const PARTS = ["at its start", "throughout", "at its end"];
const ROUND_SECONDS = [1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 14400, 21600, 43200];
const INK = "#1f2328", FAINT = "#57606a", GRID = "#e4e8ec", WINDOW = "#d3eedb", ALARM = "#cf222e";
const CHANGE = "#8250df";
const FONT = "12px system-ui, sans-serif";

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const steps = data.steps.map(([action, start, end, critical, conditions, parts, change], place) => {
  const words = action.slice(1, -1).split(" ");
  return { action, words, start, end, critical, conditions, parts, change, number: place + 1 };
});
const windows = new Map(data.windows.map(([name, intervals]) => [
  name, intervals.map(([start, end]) => ({ start, end: end ?? Infinity })),
]));
const groupings = data.groupings.map(([name, lanes]) => ({
  name,
  lanes: lanes.map(([name, rows, conditions]) => ({
    name, conditions, rows: rows.map((row) => row.map((place) => steps[place])),
  })),
}));
const tracks = data.tracks.map(([name, values, limits, isLoad]) => {
  const all = [...values, ...limits].map((point) => point[1]);
  const low = all.reduce((a, b) => Math.min(a, b), 0), high = all.reduce((a, b) => Math.max(a, b), 0);
  const objects = name.slice(name.indexOf("("), -1).split(" ").slice(1);
  return { name, objects, values, limits, isLoad, low, high };
});

const view = { from: data.axis[0], to: data.axis[1], left: 0, width: 0 };
let shown = steps, pointed = null, chosen = null;
let mouse = null; // its pane and its last event, while it is over one

const xOf = (time) => view.left + view.width * (time - view.from) / (view.to - view.from);
const clippedX = (time) => Math.max(view.left - 9, Math.min(xOf(time), view.left + view.width + 99));
const timeAt = (x) => view.from + (view.to - view.from) * (x - view.left) / view.width;
const number = (value) => String(+value.toFixed(6));

const [origin, unitSeconds, timeZone] = data.dates ?? [];
const dateFormat = (seconds) => new Intl.DateTimeFormat("sv", {
  dateStyle: "short", timeStyle: seconds ? "medium" : "short", timeZone: timeZone ?? undefined,
});
const dateFormats = data.dates && [dateFormat(false), dateFormat(true)];

// A time as a number, or as a date like 2027-03-22 08:00.
function moment(time) {
  const seconds = Math.round(origin + time * unitSeconds);
  return Math.abs(seconds) < 1e11 ? dateFormats[+(seconds % 60 !== 0)].format(1000 * seconds) : number(time);
}

// The first place in a list at which `test` holds, if it holds from there on.
function search(list, test) {
  let low = 0, high = list.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(list[middle])) high = middle; else low = middle + 1;
  }
  return low;
}

// The intervals that touch the times between `from` and `to`, of a list without overlaps.
function between(list, from, to) {
  return list.slice(search(list, (each) => each.end >= from), search(list, (each) => each.start > to));
}

function ticks() {
  const digits = number(Math.round(view.to)).length + (view.to - view.from < 10 ? 5 : 0);
  const least = (view.to - view.from) * (44 + 8 * digits) / view.width;
  const unit = 10 ** Math.floor(Math.log10(least));
  const round = [1, 2, 5, 10].find((factor) => factor * unit >= least) * unit;
  const gap = data.dates ? dateGap() : data.temporal ? round : Math.max(round, 1);
  const first = Math.ceil(view.from / gap);
  return Array.from({ length: Math.floor(view.to / gap) - first + 1 }, (_, n) => (first + n) * gap);
}

function dateGap() {
  const least = (view.to - view.from) * unitSeconds * 150 / view.width;
  return (ROUND_SECONDS.find((gap) => gap >= least) ?? 86400 * Math.ceil(least / 86400)) / unitSeconds;
}

function fitted(pen, text, room) {
  const width = pen.measureText(text).width;
  if (width <= room) return text;
  const letters = Math.floor(text.length * room / width) - 2;
  return letters < 2 ? "" : text.slice(0, letters) + "…";
}

// A scrolling list of rows on one canvas. A row has a `height` and a `label`, can `draw` itself,
// and may `describe` what it has at a time.
class Pane {
  constructor(id) {
    this.box = element(id);
    this.content = this.box.appendChild(document.createElement("div"));
    this.canvas = this.content.appendChild(document.createElement("canvas"));
    this.rows = [];
    this.box.addEventListener("scroll", redraw);
    listenTo(this);
  }

  show(rows) {
    let top = 0;
    for (const row of rows) [row.top, top] = [top, top + row.height];
    [this.rows, this.height] = [rows, top];
    this.content.style.height = `${top}px`;
    this.box.style.setProperty("--content", `${top}px`);
    this.box.hidden = !rows.length;
  }

  placeAt(y, scrollTop = this.box.scrollTop) {
    return search(this.rows, (row) => row.top + row.height > y + scrollTop);
  }

  paint() {
    const { clientWidth: width, clientHeight: height, scrollTop } = this.box;
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(this.canvas.style, { width: `${width}px`, height: `${height}px` });
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    this.draw(pen, width, height, scrollTop);
  }

  draw(pen, width, height, scrollTop) {
    Object.assign(pen, { font: FONT, textBaseline: "middle", textAlign: "left" });
    const rows = this.rows.slice(this.placeAt(0, scrollTop), this.placeAt(height, scrollTop) + 1);
    pen.fillStyle = GRID;
    if (this !== axisPane) for (const time of ticks()) pen.fillRect(xOf(time), 0, 1, height);
    for (const row of rows) row.draw(pen, row.top - scrollTop);
    if (data.failure) fill(pen, ALARM, xOf(data.failure.time) - 1, 0, 2, height);
    if (data.now !== null) fill(pen, CHANGE, xOf(data.now) - 1, 0, 2, height);
    if (this !== axisPane) fill(pen, "#f6f8fa", 0, 0, view.left, height);
    for (const row of rows) drawLabel(pen, row, row.top - scrollTop, width);
  }
}

function fill(pen, colour, x, y, width, height) {
  pen.fillStyle = colour;
  pen.fillRect(x, y, width, height);
}

function drawLabel(pen, row, top, width) {
  if (!row.label) return;
  fill(pen, "#d8dee4", 0, top, width, 1);
  pen.fillStyle = INK;
  pen.fillText(fitted(pen, row.label, view.left - 18), 12, top + Math.min(row.height, ROW) / 2 + 1);
  pen.fillStyle = FAINT;
  if (row.note) pen.fillText(fitted(pen, row.note, view.left - 18), 12, top + 1.3 * ROW);
}

function drawWindows(pen, conditions, top, height, colour = WINDOW) {
  const band = height / conditions.length;
  conditions.forEach((condition, place) => {
    for (const { start, end } of between(windows.get(condition), view.from, view.to)) {
      const x = clippedX(start);
      fill(pen, colour, x, top + place * band, Math.max(clippedX(end) - x, 1), band);
    }
  });
}

function drawStep(pen, step, top, lane) {
  const x = clippedX(step.start), width = Math.max(clippedX(step.end) - x, 1.5);
  const fails = data.failure?.number === step.number;
  const shape = new Path2D(step.end > step.start ? "" : `M${x} ${top + 4}l7 7l-7 7l-7 -7z`);
  if (step.end > step.start) shape.rect(x, top + 3, width, ROW - 6);
  const marked = fails || step.critical || step === chosen;
  pen.globalAlpha = data.failure && !fails && step.start > data.failure.time ? 0.35 : 1;
  pen.fillStyle = step.colour;
  pen.fill(shape);
  pen.strokeStyle = fails ? ALARM : step === chosen ? "#0969da" : marked ? INK : "#0004";
  pen.lineWidth = fails || step === chosen ? 3 : marked && width > 5 ? 2 : 0.7;
  if (marked || width > 5 || step.end === step.start) pen.stroke(shape);
  if (step.change) fill(pen, CHANGE, x - 1, top + ROW - 5, width + 2, 4);
  const left = Math.max(x, view.left) + 4;
  if (x + width - left > 14 && lane.name !== step.action) {
    pen.fillStyle = INK;
    pen.fillText(caption(pen, step, lane, x + width - left - 2), left, top + ROW / 2 + 1);
  }
  pen.globalAlpha = 1;
}

// A step's words, less its lane, and less its action's name if the plan has no other. Where room
// is short, the words that most steps have go first.
function caption(pen, step, lane, room) {
  const words = step.words.slice(oneAction && step.words.length > 1 ? 1 : 0).filter((word) => word !== lane.name);
  while (words.length > 1 && pen.measureText(words.join(" ")).width > room) {
    const uses = words.map((word) => usesOfWord.get(word));
    words.splice(uses.indexOf(Math.max(...uses)), 1);
  }
  return fitted(pen, words.join(" "), room);
}
const usesOfWord = new Map();
for (const word of steps.flatMap((step) => step.words)) usesOfWord.set(word, (usesOfWord.get(word) ?? 0) + 1);
const oneAction = steps.every((step) => step.words[0] === steps[0].words[0]);

function stepRow(lane, list, first) {
  return {
    height: ROW,
    label: first ? lane.name : "",
    steps: list,
    draw(pen, top) {
      const own = [pointed, chosen].find((step) => step?.conditions.length && list.includes(step));
      drawWindows(pen, (own ?? lane).conditions, top + 1, ROW - 1, own ? "#6fc487" : WINDOW);
      for (const step of between(list, view.from, view.to)) drawStep(pen, step, top, lane);
    },
    stepAt(x) {
      const exact = between(list, timeAt(x), timeAt(x)), near = between(list, timeAt(x - 5), timeAt(x + 5));
      return near.find((step) => step.end === step.start) ?? exact[0] ?? near[0];
    },
    describe(x) {
      const step = this.stepAt(x);
      return step && describeStep(step);
    },
  };
}

function describeStep(step) {
  const lasts = data.temporal && step.end > step.start;
  const times = lasts
    ? `${moment(step.start)} to ${moment(step.end)}, lasting ${number(step.end - step.start)}`
    : `at ${moment(step.start)}`;
  const needs = step.conditions.map((name, k) => {
    const part = step.parts[k], found = describeWindow(name, part === 2 ? step.end : step.start);
    return `needs ${name}${lasts ? ` ${PARTS[part]}` : ""}: ${found}`;
  });
  const marks = [step.critical && "on the critical path", step.change].filter(Boolean);
  return [`step ${step.number}: ${step.action}`, times, ...needs, ...marks].join("\n");
}

// What the step and those before it waited for. The lengths add up to its start.
function describeWaits(step) {
  const totals = new Map();
  for (let place = step.number - 1; place !== null; place = data.waits[place][0]) {
    for (const [label, length] of data.waits[place][1]) totals.set(label, (totals.get(label) ?? 0) + length);
  }
  const ranked = [...totals].sort((a, b) => b[1] - a[1]), others = ranked.splice(MOST_WAITS);
  if (others.length) ranked.push(["others", others.reduce((sum, each) => sum + each[1], 0)]);
  const [before, last] = data.waits[step.number - 1];
  const cause = last.length ? last.at(-1)[0] : "nothing";
  return [
    `waited last for ${cause}` + (before === null ? "" : `\nafter step ${before + 1}: ${steps[before].action}`),
    ranked.map(([label, length]) => `${+length.toFixed(3)}  ${label}`).join("\n"),
  ];
}

// Fills the panel: for a step, or else with that text.
function choose(step, text) {
  chosen = step;
  const texts = step ? [describeStep(step), ...(data.waits ? describeWaits(step) : [])] : [text];
  element("details").replaceChildren(...texts.filter(Boolean).map((textContent) =>
    Object.assign(document.createElement("div"), { textContent })));
  redraw();
}

// Chooses a step some places along the rows, or the nearest one some rows away.
function go(places, rowsDown) {
  const rows = lanePane.rows, holds = (row) => row?.steps.includes(chosen);
  let place = holds(rows[chosenRow]) ? chosenRow : rows.findIndex(holds), step;
  if (place < 0) {
    place = Math.min(lanePane.placeAt(0), rows.length - 1);
    step = rows[place]?.steps.find((each) => each.end >= view.from) ?? rows[place]?.steps[0];
  } else if (places) {
    step = rows[place].steps[rows[place].steps.indexOf(chosen) + places]
      ?? rows[place += places]?.steps.at(places > 0 ? 0 : -1);
  } else {
    const away = (each) => Math.abs(each.start - chosen.start);
    step = rows[place += rowsDown]?.steps.reduce((a, b) => (away(b) < away(a) ? b : a));
  }
  if (!step) return;
  choose(step);
  reveal(step, rows[chosenRow = place]);
}
let chosenRow = 0; // a step may be in several

function reveal(step, row) {
  const box = lanePane.box, length = view.to - view.from;
  box.scrollTop = Math.min(row.top, Math.max(box.scrollTop, row.top + row.height - box.clientHeight));
  if (step.end < view.from || step.start > view.to) look(step.start - length / 2, length);
}

// The window at a time, or else the next, or else the last.
function describeWindow(name, time) {
  const list = windows.get(name);
  const found = list[search(list, (each) => each.end > time)] ?? list.at(-1);
  if (!found) return "never true";
  return `true from ${moment(found.start)}` + (found.end < Infinity ? ` to ${moment(found.end)}` : " on");
}

function windowRow(name) {
  return {
    height: WINDOW_ROW,
    label: name,
    draw: (pen, top) => drawWindows(pen, [name], top + 3, WINDOW_ROW - 5),
    describe: (x) => `${name}: ${describeWindow(name, timeAt(x))}`,
  };
}

function valueAt(points, time) {
  const next = search(points, (point) => point[0] > time);
  if (next === 0 || next === points.length) return points[next - 1]?.[1];
  const [[from, before], [to, after]] = points.slice(next - 1, next + 1);
  return before + (after - before) * (time - from) / (to - from);
}

function line(points, yOf) {
  const path = new Path2D(), end = Math.min(view.to, data.failure?.time ?? Infinity);
  const start = Math.max(view.from, points[0]?.[0] ?? Infinity);
  if (start > end) return path;
  const inside = points.slice(search(points, (p) => p[0] > start), search(points, (p) => p[0] > end));
  for (const [time, value] of [[start, valueAt(points, start)], ...inside, [end, valueAt(points, end)]]) {
    path.lineTo(xOf(time), yOf(value));
  }
  return path;
}

function trackRow({ name, values, limits, isLoad, low, high }) {
  const limitName = isLoad ? "capacity" : "limit";
  return {
    height: TRACK,
    label: name,
    note: `${number(low)} to ${number(high)}`,
    draw(pen, top) {
      const yOf = (value) => top + TRACK - 6 - (TRACK - 13) * (value - low) / (high - low || 1);
      Object.assign(pen, { strokeStyle: "#0969da", lineWidth: 1.5 });
      pen.stroke(line(values, yOf));
      pen.strokeStyle = ALARM;
      pen.setLineDash([5, 4]);
      pen.stroke(line(limits, yOf));
      pen.setLineDash([]);
    },
    describe(x) {
      const time = timeAt(x), value = valueAt(values, time), limit = valueAt(limits, time);
      if (value === undefined || time > data.failure?.time) return null;
      const shownTime = +time.toFixed(Math.max(0, Math.min(6, Math.ceil(-Math.log10(timeAt(x + 1) - time)))));
      return `at ${moment(shownTime)}, ${name} is ${number(value)}` + (limit === undefined ? "" : `; ${limitName} ${number(limit)}`);
    },
  };
}

const axisRow = {
  height: AXIS,
  draw(pen) {
    Object.assign(pen, { fillStyle: FAINT, textAlign: "center" });
    for (const time of ticks()) {
      const fits = xOf(time) + pen.measureText(moment(time)).width / 2 < view.left + view.width + RIGHT;
      if (fits) pen.fillText(moment(time), xOf(time), AXIS / 2 + 2);
    }
  },
};

// Every word of the filter must be in a step: as one of its names, or else as a part of one.
function matcher() {
  const tests = element("filter").value.toLowerCase().split(/[\s()]+/).filter(Boolean).map((word) =>
    steps.some((step) => step.words.includes(word))
      ? (step) => step.words.includes(word)
      : (step) => step.action.includes(word));
  if (element("critical").checked) tests.push((step) => step.critical);
  return (step) => tests.every((test) => test(step));
}

function arrange() {
  shown = steps.filter(matcher());
  const kept = new Set(shown), conditions = new Set(shown.flatMap((step) => step.conditions));
  lanePane.show(groupings[element("grouping").selectedIndex].lanes.flatMap((lane) => lane.rows
    .map((row) => row.filter((step) => kept.has(step)))
    .filter((row) => row.length)
    .map((row, place) => stepRow(lane, row, place === 0))));
  Object.assign(element("empty"), { hidden: shown.length > 0, textContent: whyEmpty() });
  if (chosen && !kept.has(chosen)) choose(null);
  const names = new Set(shown.flatMap((step) => step.words));
  const concerns = (track) => shown.length === steps.length || track.objects.every((name) => names.has(name));
  trackPane.show([
    ...tracks.filter(concerns).map(trackRow),
    ...[...windows.keys()].filter((name) => conditions.has(name)).map(windowRow),
  ]);
  redraw();
}

function whyEmpty() {
  const names = element("filter").value.trim(), which = element("critical").checked ? " on the critical path" : "";
  if (!steps.length) return "The plan has no steps.";
  return names ? `No step${which} has all of these names: ${names}` : "The plan has no critical path.";
}

function colour() {
  const { lanes } = groupings[element("colouring").selectedIndex];
  const colourOf = (place) => data.colours[place % data.colours.length];
  for (const [place, lane] of [...lanes.entries()].reverse()) {
    for (const step of lane.rows.flat()) step.colour = colourOf(place);
  }
  const keys = lanes.length > MOST_KEYS ? [] : lanes.map((lane, place) => [lane.name, `background:${colourOf(place)}`]);
  if (steps.some((step) => step.critical)) keys.push(["critical path", `border:2px solid ${INK}`]);
  if (data.now !== null) keys.push(["now", `width:2px;background:${CHANGE}`]);
  if (steps.some((step) => step.change)) keys.push(["changed", `border-bottom:4px solid ${CHANGE}`]);
  if (windows.size) keys.push(["time window", `background:${WINDOW}`]);
  if (tracks.some((track) => track.limits.length)) keys.push(["capacity or limit", `height:6px;border-top:2px dashed ${ALARM}`]);
  element("legend").replaceChildren(...keys.flatMap(([name, style]) => {
    const key = document.createElement("span");
    key.appendChild(document.createElement("i")).style.cssText = style;
    key.append(name);
    return [key, " "];
  }));
  redraw();
}

let drawing = false;
function redraw() {
  if (drawing) return;
  drawing = true;
  requestAnimationFrame(() => {
    drawing = false;
    const inView = shown.filter((step) => step.end >= view.from && step.start <= view.to).length;
    element("status").textContent = `${inView} of ${steps.length} steps in view`;
    const width = axisPane.box.clientWidth;
    const longest = (pane) => pane.rows.reduce((most, row) => Math.max(most, row.label.length), 8);
    view.left = Math.round(Math.min(24 + 7 * Math.max(longest(lanePane), longest(trackPane)), width / 3));
    view.width = Math.max(width - view.left - RIGHT, 1);
    point();
    for (const pane of panes) pane.paint();
  });
}

// Moves the view, which keeps some of the plan and never gets longer than twice all of it.
function look(from, length) {
  const [first, last] = data.whole;
  view.from = Math.max(first - 0.9 * length, Math.min(from, last - 0.1 * length));
  view.to = view.from + length;
  redraw();
}

function zoom(factor, around = (view.from + view.to) / 2) {
  const old = view.to - view.from, longest = 2 * (data.whole[1] - data.whole[0]);
  const length = Math.max(SHORTEST_VIEW, 1e-11 * Math.abs(around), Math.min(old / factor, longest));
  look(around - (around - view.from) * length / old, length);
}

const pan = (pixels) => look(timeAt(view.left + pixels), view.to - view.from);
const showWhole = () => look(data.whole[0], data.whole[1] - data.whole[0]);

// The step and the text at a place of the screen.
function found(pane, { clientX, clientY }) {
  const box = pane.box.getBoundingClientRect(), x = clientX - box.left, y = clientY - box.top - pane.box.clientTop;
  const row = y >= 0 && y < box.height ? pane.rows[pane.placeAt(y)] : null;
  return x < view.left ? [null, row?.label] : [row?.stepAt?.(x) ?? null, row?.describe?.(x)];
}

// Brings the tip up to date with what lies under the mouse now.
function point() {
  const [step, text] = mouse ? found(...mouse) : [null], event = mouse?.[1];
  const tip = Object.assign(element("tip"), { textContent: text ?? "", hidden: !text });
  if (step !== pointed) redraw();
  pointed = step;
  if (!text) return;
  tip.style.left = "0";
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8))}px`;
  const below = event.clientY + 18 + tip.offsetHeight < innerHeight;
  tip.style.top = `${event.clientY + (below ? 18 : -8 - tip.offsetHeight)}px`;
}

function listenTo(pane) {
  let last = null, dragged = 0;
  const on = (name, handler) => pane.canvas.addEventListener(name, handler, { passive: false });
  on("pointerdown", (event) => {
    [last, dragged] = [event, 0];
    pane.canvas.setPointerCapture(event.pointerId);
  });
  on("pointermove", (event) => {
    mouse = last ? null : [pane, event];
    if (!last) return point();
    dragged += Math.hypot(last.clientX - event.clientX, last.clientY - event.clientY);
    pane.box.scrollTop += last.clientY - event.clientY;
    pan(last.clientX - event.clientX);
    last = event;
  });
  on("pointerup", (event) => {
    if (dragged < (event.pointerType === "mouse" ? 4 : 12)) choose(...found(pane, event));
    mouse = event.pointerType === "mouse" ? [pane, event] : null;
    redraw();
  });
  on("lostpointercapture", () => { last = null; });
  on("pointerleave", () => {
    mouse = null;
    point();
  });
  on("wheel", (event) => {
    const scale = event.deltaMode ? ROW : 1, sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (event.ctrlKey || event.metaKey) zoom(1.004 ** (-scale * event.deltaY), timeAt(event.offsetX));
    else if (sideways || event.shiftKey) pan(scale * (event.deltaX || event.deltaY));
    else return;
    event.preventDefault();
  });
}

// All rows, also those out of view, over the times in view.
function savePicture() {
  const width = axisPane.box.clientWidth, height = panes.reduce((sum, pane) => sum + pane.height, 0);
  const scale = Math.min(devicePixelRatio, TALLEST_PICTURE / height);
  const picture = Object.assign(document.createElement("canvas"), { width: width * scale, height: height * scale });
  const pen = picture.getContext("2d");
  pen.scale(scale, scale);
  fill(pen, "#fff", 0, 0, width, height);
  for (const pane of panes) {
    pane.draw(pen, width, pane.height, 0);
    pen.translate(0, pane.height);
  }
  Object.assign(document.createElement("a"), { href: picture.toDataURL(), download: "plan.png" }).click();
}

const KEYS = {
  "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), "0": showWhole,
  n: () => go(1, 0), p: () => go(-1, 0), ArrowDown: () => go(0, 1), ArrowUp: () => go(0, -1),
  Escape: () => choose(null),
  ArrowLeft: () => pan(-view.width / 5), ArrowRight: () => pan(view.width / 5),
};

const panes = ["axis", "lanes", "tracks"].map((id) => new Pane(id));
const [axisPane, lanePane, trackPane] = panes;
axisPane.show([axisRow]);
for (const id of ["grouping", "colouring"]) element(id).append(...groupings.map((each) => new Option(each.name)));
element("colouring").selectedIndex = data.colouring;
element("colouring").addEventListener("input", colour);
for (const id of ["grouping", "filter", "critical"]) element(id).addEventListener("input", arrange);
element("in").addEventListener("click", KEYS["+"]);
element("out").addEventListener("click", KEYS["-"]);
element("whole").addEventListener("click", showWhole);
element("save").addEventListener("click", savePicture);
addEventListener("keydown", (event) => {
  const action = KEYS[event.key] ?? KEYS[event.key.toLowerCase()];
  if (!action || event.target.matches("#filter, select") || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});
addEventListener("resize", redraw);
addEventListener("pageshow", () => [colour(), arrange()]);
colour();
arrange();
if (data.failure?.number) {
  const failing = steps[data.failure.number - 1];
  lanePane.box.scrollTop = lanePane.rows.find((row) => row.steps.includes(failing)).top - 3 * ROW;
}
