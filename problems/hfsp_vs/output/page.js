"use strict";
// Names reach the page only through textContent, so they can never become markup.
const data = JSON.parse(document.getElementById("data").textContent);
const [front, machines, gantt, scroller, tip, zoom, summary] =
  ["front", "machines", "gantt", "scroller", "tip", "zoom", "summary"].map((id) => document.getElementById(id));
const ROW = 28, TOP = 22, FIELDS = 7;
let chosen = data.picked;

function add(parent, tag, attributes, text) {
  const element = document.createElementNS(front.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function reset(svg, width, height) {
  svg.replaceChildren();
  svg.setAttribute("width", width);
  svg.setAttribute("height", height);
}

function marks(low, high, count, leastStep) {
  const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(leastStep, [1, 2, 5, 10].find((factor) => factor * power >= rough) * power), values = [];
  for (let index = Math.ceil(low / step); index * step <= high; index++) values.push(+(index * step).toPrecision(12));
  return values;
}

function describe(index) {
  return data.objectives.map((name, at) => `${name} ${data.points[index][at]}`).join(", ");
}

function drawFront() {
  const width = Math.min(document.body.clientWidth, 1100), height = 250, left = 80, bottom = height - 38;
  const range = (at) => {
    const values = data.points.map((point) => point[at]), low = Math.min(...values), high = Math.max(...values);
    const margin = (high - low) * 0.04 || 1;
    return [low - margin, high + margin];
  };
  const [times, counts] = [range(0), range(1)];
  const x = (count) => left + ((count - counts[0]) / (counts[1] - counts[0])) * (width - left - 10);
  const y = (time) => bottom - ((time - times[0]) / (times[1] - times[0])) * (bottom - 8);
  reset(front, width, height);
  for (const time of marks(...times, 5, 0)) {
    add(front, "line", { class: "grid", x1: left, x2: width, y1: y(time), y2: y(time) });
    add(front, "text", { x: left - 6, y: y(time) + 4, "text-anchor": "end" }, time);
  }
  for (const count of marks(...counts, 10, 1)) add(front, "text", { x: x(count), y: bottom + 15, "text-anchor": "middle" }, count);
  add(front, "text", { x: (left + width) / 2, y: height - 5, "text-anchor": "middle" }, "sublots in all");
  add(front, "text", { transform: `translate(12 ${bottom / 2}) rotate(-90)`, "text-anchor": "middle" }, data.objectives[0]);
  add(front, "path", { class: "step", d: data.points.map(([t, n], i) => (i ? `V${y(t)}H${x(n)}` : `M${x(n)} ${y(t)}`)).join("") });
  data.points.forEach(([time, count], index) => {
    const radius = data.points.length > 80 ? 3 : 5;
    const point = add(front, "circle", { class: index === chosen ? "point chosen" : "point", cx: x(count), cy: y(time), r: radius });
    point.details = describe(index);
    point.addEventListener("click", () => choose(index));
  });
}

function drawMachines(height) {
  reset(machines, 10, height);
  const labels = data.rows.map(([stage, machine], row) =>
    add(machines, "text", { x: 0, y: TOP + row * ROW + 15 }, `${stage.slice(0, 24)} · ${machine}`));
  machines.setAttribute("width", Math.max(...labels.map((label) => label.getComputedTextLength())) + 12);
}

function nameLot(lot, row, left, right) {
  const letters = [...data.lots[lot]], each = /^[\x00-\x7f]*$/.test(data.lots[lot]) ? 5.8 : 10;
  const room = Math.floor((right - left) / each);
  if (room < Math.min(letters.length, 4)) return;
  const text = letters.length <= room ? letters.join("") : letters.slice(0, room - 1).join("") + "…";
  add(gantt, "text", { class: "name", x: (left + right) / 2, y: TOP + row * ROW + 15, "text-anchor": "middle" }, text);
}

function drawGantt() {
  const height = TOP + data.rows.length * ROW, bars = data.bars[chosen], time = (ticks) => ticks / data.ticks;
  drawMachines(height);
  let end = 1;  // One scale for all schedules, so that a shorter one looks shorter.
  for (const list of data.bars) for (let at = 0; at < list.length; at += FIELDS) end = Math.max(end, list[at + 4] + list[at + 5]);
  const width = (scroller.clientWidth - 2) * 2 ** zoom.value, x = (ticks) => (ticks / end) * (width - 20);
  reset(gantt, width, height);
  for (const mark of marks(0, time(end), width / 110, 0)) {
    add(gantt, "line", { class: "grid", x1: x(mark * data.ticks), x2: x(mark * data.ticks), y1: TOP - 4, y2: height });
    add(gantt, "text", { x: x(mark * data.ticks), y: 12, "text-anchor": mark ? "middle" : "start" }, mark);
  }
  data.rows.forEach(([stage, machine, busy], row) => {
    const y = TOP + row * ROW;
    if (row && data.rows[row - 1][0] !== stage) add(gantt, "line", { stroke: "#b9bec5", x1: 0, x2: width, y1: y - 1, y2: y - 1 });
    if (busy) add(gantt, "rect", { x: 0, y, width: x(busy), height: ROW - 6, fill: "#e4e6e9" }).details = `busy until ${time(busy)}`;
  });
  const spans = new Map();
  for (let at = 0; at < bars.length; at += FIELDS) {
    const [row, lot, sublot, units, start, length, critical] = bars.slice(at, at + FIELDS), y = TOP + row * ROW;
    const fill = sublot ? `hsl(${(209 + 137.508 * lot) % 360} 60% ${[74, 82, 68][lot % 3]}%)` : "#9aa1a9";
    const place = { x: x(start), width: Math.max(x(length), 0.8) };
    add(gantt, "rect", { class: sublot ? "bar sublot" : "bar setup", ...place, y, height: ROW - 6, fill }).details = [
      data.lots[lot],
      `${data.rows[row][0]}, machine ${data.rows[row][1]}`,
      sublot ? `sublot ${sublot}: ${units} units` : "setup",
      `${time(start)} to ${time(start + length)}${critical ? ", on the critical path" : ""}`,
    ].join("\n");
    if (critical) add(gantt, "rect", { class: "critical", ...place, y: y + ROW - 6, height: 4 });
    const key = `${row} ${lot}`;
    if (sublot) spans.set(key, [lot, row, spans.get(key)?.[2] ?? x(start), x(start + length)]);
  }
  for (const span of spans.values()) nameLot(...span);
}

function choose(index) {
  chosen = Math.min(Math.max(index, 0), data.points.length - 1);
  summary.textContent = describe(chosen);
  drawFront();
  drawGantt();
}

document.addEventListener("mousemove", (event) => {
  tip.hidden = !event.target.details;
  tip.textContent = event.target.details ?? "";
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
});
document.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: 1, ArrowRight: -1 }[event.key];
  if (step && event.target !== zoom) choose(chosen + step);
});
zoom.addEventListener("input", drawGantt);
addEventListener("resize", () => choose(chosen));
choose(chosen);
