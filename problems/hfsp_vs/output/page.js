// The front, the table of lots, and what the reader's clicks and keys do.
const [front, machines, gantt, scroller, tip, zoom, fold, find, summary, lateness, table] =
  "front machines gantt scroller tip zoom fold find summary lateness lots".split(" ").map((id) => document.getElementById(id));
let chosen, bars, finishes, found = null;  // `found` holds the lots that are highlighted, if any are sought.

function describe(index) {
  return data.objectives.map((name, at) => `${name} ${data.points[index][at]}`).join(", ");
}

function drawFront() {
  const width = Math.min(document.body.clientWidth, 1100), height = 190, left = 80, bottom = height - 38;
  const range = (at) => {
    const values = data.points.map((point) => point[at]), low = Math.min(...values), high = Math.max(...values);
    const margin = (high - low) * 0.04 || 1;
    return [low - margin, high + margin];
  };
  const [times, counts] = [range(0), range(1)];
  const x = (count) => left + ((count - counts[0]) / (counts[1] - counts[0])) * (width - left - 10);
  const y = (time) => bottom - ((time - times[0]) / (times[1] - times[0])) * (bottom - 8);
  reset(front, width, data.points.length > 1 ? height : 0);
  for (const time of marks(...times, 5, 0)) {
    add(front, "line", { class: "grid", x1: left, x2: width, y1: y(time), y2: y(time) });
    add(front, "text", { x: left - 6, y: y(time) + 4, "text-anchor": "end" }, time);
  }
  for (const count of marks(...counts, 10, 1)) add(front, "text", { x: x(count), y: bottom + 15, "text-anchor": "middle" }, count);
  add(front, "text", { x: (left + width) / 2, y: height - 5, "text-anchor": "middle" }, "sublots in all");
  add(front, "text", { transform: `translate(12 ${bottom / 2}) rotate(-90)`, "text-anchor": "middle" }, data.objectives[0] + (data.unit ? ` (${data.unit})` : ""));
  add(front, "path", { class: "step", d: data.points.map(([t, n], i) => (i ? `V${y(t)}H${x(n)}` : `M${x(n)} ${y(t)}`)).join("") });
  data.points.forEach(([time, count], index) => {
    const radius = data.points.length > 80 ? 3 : 5;
    const point = add(front, "circle", { class: index === chosen ? "point chosen" : "point", cx: x(count), cy: y(time), r: radius });
    point.details = [describe(index), data.lateness[index].split(":")[0]].join("\n").trim();
    point.addEventListener("click", () => choose(index));
  });
}

function drawLots() {
  const hasFamilies = data.lots[0].family !== null;
  const cellsOf = (own, { end, lateness }) => [
    own.name, own.units, timeText(end),
    ...(HAS_DUES ? [own.due === null ? "" : dueText(own), lateness ? lengthText(lateness) : ""] : []),
    ...(hasFamilies ? [own.family] : []), ...own.own,
  ];
  const addRow = (tag, cells) => {
    const row = table.insertRow();
    for (const cell of cells) row.appendChild(document.createElement(tag)).textContent = cell ?? "";
    return row;
  };
  table.replaceChildren();
  addRow("th", ["lot", "units", "finish", ...(HAS_DUES ? ["due", "late by"] : []), ...(hasFamilies ? ["family"] : []), ...data.ownHeadings]);
  const lots = [...(found ?? data.lots.keys())];
  for (const lot of lots.sort((a, b) => finishes[b].lateness - finishes[a].lateness || finishes[a].end - finishes[b].end)) {
    const row = addRow("td", cellsOf(data.lots[lot], finishes[lot]));
    row.classList.toggle("late", finishes[lot].lateness > 0);
    row.addEventListener("click", () => toggle(lot));
  }
}

function seek() {  // A whole name finds that lot alone; other text finds every lot that has it in any column.
  const text = find.value.trim().toLowerCase(), lots = [...data.lots.keys()];
  const exact = lots.filter((lot) => data.lots[lot].name.toLowerCase() === text);
  const has = ({ name, family, own }) => [name, family, ...own].some((cell) => `${cell ?? ""}`.toLowerCase().includes(text));
  found = text ? new Set(exact.length ? exact : lots.filter((lot) => has(data.lots[lot]))) : null;
  document.getElementById("matches").textContent = found ? `${found.size} found` : "";
  const x = drawGantt(), first = Math.min(...bars.filter((bar) => found?.has(bar.lot)).map((bar) => x(bar.start)));
  if (first < scroller.scrollLeft || (first > scroller.scrollLeft + scroller.clientWidth && first < Infinity)) scroller.scrollLeft = first - 40;
  drawLots();
}

function toggle(lot) {
  find.value = find.value === data.lots[lot].name ? "" : data.lots[lot].name;
  seek();
}

function choose(index) {
  chosen = Math.min(Math.max(index, 0), data.points.length - 1);
  bars = barsOf(chosen);
  finishes = finishesOf(bars);
  summary.textContent = describe(chosen);
  lateness.textContent = data.lateness[chosen];
  lateness.classList.toggle("late", finishes.some((each) => each.lateness));
  drawFront();
  drawGantt();
  drawLots();
}

document.getElementById("download").addEventListener("click", () => {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([csvOf(bars, finishes)], { type: "text/csv" }));
  link.download = `${data.name} ${data.points[chosen][1]} sublots.csv`;
  link.click();
});
document.addEventListener("mousemove", (event) => {
  tip.hidden = !event.target.details;
  tip.textContent = event.target.details ?? "";
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
});
document.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: 1, ArrowRight: -1 }[event.key];
  if (step && event.target !== zoom && event.target !== find) choose(chosen + step);
});
gantt.addEventListener("click", (event) => event.target.lot !== undefined && toggle(event.target.lot));
find.addEventListener("input", seek);
for (const control of [zoom, fold]) control.addEventListener("input", drawGantt);
addEventListener("resize", () => choose(chosen));
choose(data.picked);
