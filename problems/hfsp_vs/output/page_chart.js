// Drawing the Gantt chart.
const ROW = 28, TOP = HAS_DUES ? 36 : 22, END = data.knots.at(-1)[0];

function add(parent, tag, attributes, text) {
  const element = document.createElementNS(gantt.namespaceURI, tag);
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

function placeOf(ticks) {  // From 0 to 1.
  const knots = fold.checked ? data.knots : [[0, 0], [END, 1]], time = Math.min(Math.max(ticks, 0), END);
  let low = 0, high = knots.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (knots[middle][0] <= time) low = middle; else high = middle;
  }
  const [[start, left], [stop, right]] = [knots[low], knots[high]];
  return left + ((right - left) * (time - start)) / (stop - start || 1);
}

function drawAxis(x, width, height) {
  const draw = (ticks, text, weight) => {
    add(gantt, "line", { class: "grid", x1: x(ticks), x2: x(ticks), y1: 2, y2: height });
    add(gantt, "text", { x: x(ticks) + 3, y: 12, "font-weight": weight }, text);
  };
  const taken = [], isFree = (ticks, gap) => taken.every((place) => Math.abs(place - x(ticks)) >= gap);
  const offer = (ticks, text, gap, weight) => isFree(ticks, gap) && taken.push(x(ticks)) && draw(ticks, text, weight);
  if (!DATED) {
    for (const mark of marks(0, END / data.ticks, width / 110, 0).reverse()) offer(mark * data.ticks, mark, 50, 400);
    return;
  }
  // Of the days in one fold, the last gets the label, since its work follows.
  const hour = (3600 * data.ticks) / data.seconds, midnight = -((data.start % 86400) / 3600) * hour;
  const days = Math.floor((END - midnight) / (24 * hour)), stride = Math.ceil((days + 1) / width * 8), offered = [];
  for (let day = days - (days % stride); day >= 0; day -= stride) {
    const ticks = Math.max(midnight + 24 * hour * day, 0), isLast = day === 0 || x(ticks + 24 * hour * stride) - x(ticks) > 8;
    if (isLast && x(ticks) < width - 40) offered.push(ticks);
  }
  offered.reverse().sort((a, b) => (dateAt(b).getUTCDay() === 1) - (dateAt(a).getUTCDay() === 1));  // Mondays go first.
  const isRoomy = width / offered.length > 85 || width / offered.length < 16;  // In between, each day gets a short label.
  for (const ticks of offered) {
    const date = dateAt(ticks), short = `${width / offered.length > 42 ? WEEKDAYS[date.getUTCDay()].slice(0, 2) : ""} ${date.getUTCDate()}`;
    offer(ticks, isRoomy ? dayText(date) : short, isRoomy ? 72 : 7 * short.length, date.getUTCDay() === 1 || isRoomy ? 600 : 400);
  }
  const pace = Math.max(...data.knots.slice(1).map(([time], at) => (x(time) - x(data.knots[at][0])) / (time - data.knots[at][0] || 1)));
  const step = [0.25, 1, 2, 4].find((hours) => hours * hour * pace > 70) * hour;
  for (let ticks = midnight; ticks <= END; ticks += step) {
    if (ticks > 0 && x(ticks + step / 4) - x(ticks) > (pace * step) / 5) offer(ticks, stamp(ticks).slice(11, 16), 68, 400);
  }
}

function drawMachines(height) {
  reset(machines, 10, height);
  const labels = data.rows.map(([stage, machine], row) =>
    add(machines, "text", { x: 0, y: TOP + row * ROW + 15 }, `${stage.slice(0, 24)} · ${machine.slice(0, 24)}`));
  if (DATED) labels.push(add(machines, "text", { x: 0, y: 12, "font-weight": 600 }, `from ${dayText(dateAt(0))}`));
  if (HAS_DUES) labels.push(add(machines, "text", { x: 0, y: TOP - 7 }, "due"));
  machines.setAttribute("width", Math.max(...labels.map((each) => each.getComputedTextLength())) + 12);
}

function lotDetails(lot) {
  const own = data.lots[lot], { end, lateness } = finishes[lot], lines = [`done ${timeText(end)}`];
  if (own.due !== null) lines.push(`due ${dueText(own)}${lateness ? `, late by ${lengthText(lateness)}` : ""}`);
  if (own.family !== null) lines.push(`family ${own.family}`);
  return lines;
}

function ofLot(element, lot, lines) {
  element.lot = lot;
  element.details = [data.lots[lot].name, ...lines, ...lotDetails(lot)].join("\n");
  element.classList.toggle("faint", found !== null && !found.has(lot));
}

function drawBars(x) {
  const spans = new Map();
  for (const { row, lot, sublot, units, start, end, critical } of bars) {
    const fill = sublot ? `hsl(${(209 + 137.508 * lot) % 360} 60% ${[74, 82, 68][lot % 3]}%)` : "#9aa1a9";
    const place = { x: x(start), width: Math.max(x(end) - x(start), 0.8) }, y = TOP + row * ROW;
    const kind = `bar ${sublot ? "sublot" : "setup"}${found?.has(lot) ? " found" : ""}`;
    ofLot(add(gantt, "rect", { class: kind, ...place, y, height: ROW - 6, fill }), lot, [
      `${data.rows[row][0]}, machine ${data.rows[row][1]}`,
      sublot ? `sublot ${sublot}: ${units} units` : "setup",
      `${timeText(start)} to ${timeText(end)}${critical ? ", on the critical path" : ""}`,
    ]);
    if (critical) add(gantt, "rect", { class: found ? "critical faint" : "critical", ...place, y: y + ROW - 6, height: 3 });
    const key = `${row} ${lot}`;
    if (sublot) spans.set(key, [lot, row, spans.get(key)?.[2] ?? x(start), x(end)]);
  }
  return spans.values();
}

function nameLot(lot, row, left, right) {
  const own = data.lots[lot], room = Math.floor((right - left) / (/^[\x00-\x7f]*$/.test(own.name) ? 6.2 : 10));
  if (room < Math.min([...own.name].length, 3)) return;
  const place = { x: (left + right) / 2, y: TOP + row * ROW + 15, "text-anchor": "middle" };
  ofLot(add(gantt, "text", { class: finishes[lot].lateness ? "name late" : "name", ...place }, label(own, room)), lot, []);
}

function drawDues(x, height) {
  const stacked = new Map();  // Lots that are due at once share a mark, which tells of them all.
  data.lots.forEach(({ due }, lot) => {
    if (due !== null && due <= END && (found?.has(lot) ?? true)) stacked.set(due, [...(stacked.get(due) ?? []), lot]);
  });
  for (const [due, lots] of stacked) {
    const kind = lots.some((lot) => finishes[lot].lateness) ? "due missed" : "due";
    if (found) add(gantt, "line", { class: kind, x1: x(due), x2: x(due), y1: TOP - 4, y2: height });
    const names = lots.map((lot) => data.lots[lot].name + (finishes[lot].lateness ? `, late by ${lengthText(finishes[lot].lateness)}` : ""));
    add(gantt, "path", { class: kind, d: `M${x(due)} ${TOP - 4}l-5 -10h10z` }).details = [`due ${dueText(data.lots[lots[0]])}`, ...names.slice(0, 20)].join("\n");
  }
}

function drawGantt() {
  const height = TOP + data.rows.length * ROW;
  drawMachines(height);
  const width = (scroller.clientWidth - 2) * 2 ** zoom.value, x = (ticks) => placeOf(ticks) * (width - 20);
  reset(gantt, width, height);
  drawAxis(x, width, height);
  data.rows.forEach(([stage, machine, busy], row) => {
    const y = TOP + row * ROW;
    if (row && data.rows[row - 1][0] !== stage) add(gantt, "line", { stroke: "#b9bec5", x1: 0, x2: width, y1: y - 1, y2: y - 1 });
    if (busy) add(gantt, "rect", { x: 0, y, width: x(busy), height: ROW - 6, fill: "#e4e6e9" }).details = `busy until ${timeText(busy)}`;
  });
  const spans = drawBars(x);
  data.rows.forEach(([, , , calendar], row) => {
    const boxes = data.closed[calendar].map(([start, end]) => `M${x(start)} ${TOP + row * ROW - 2}H${x(end)}v${ROW}H${x(start)}z`);
    if (boxes.length) add(gantt, "path", { class: "closed", d: boxes.join("") });
  });
  for (const span of spans) nameLot(...span);
  drawDues(x, height);
  if (data.now !== null) add(gantt, "line", { class: "now", x1: x(data.now), x2: x(data.now), y1: 14, y2: height });
  return x;
}
