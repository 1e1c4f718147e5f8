// The table of lots, and what the reader's clicks do.
const [tip, find, table] = ["tip", "find", "lots"].map(byId);
let chosen, bars, finishes, found = null;  // `found` holds the lots that are highlighted, if any are sought.

function drawLots(listed) {
  const hasFamilies = data.lots[0].family !== null;
  const cellsOf = (own, { end, lateness }) => [
    own.name, own.units, timeText(end),
    ...(HAS_DUES ? [own.due === null ? "" : dueText(own), lateness ? lengthText(lateness) : ""] : []),
    ...(hasFamilies ? [own.family] : []), ...own.own,
  ];
  const addRow = (tag, cells) => {
    const row = table.insertRow();
    for (const cell of cells) element(row, tag, cell);
    return row;
  };
  table.replaceChildren();
  addRow("th", ["lot", "units", "finish", ...(HAS_DUES ? ["due", "late by"] : []), ...(hasFamilies ? ["family"] : []), ...data.ownHeadings]);
  const lots = [...(listed ?? data.lots.keys())];
  for (const lot of lots.sort((a, b) => finishes[b].lateness - finishes[a].lateness || finishes[a].end - finishes[b].end)) {
    const row = addRow("td", cellsOf(data.lots[lot], finishes[lot]));
    row.lot = lot;
    row.classList.toggle("late", finishes[lot].lateness > 0);
    row.addEventListener("click", () => toggle(lot));
  }
}

function highlight(lots) {
  found = lots && new Set(lots);
  byId("matches").textContent = found ? `${found.size} found` : "";
  for (const row of table.rows) row.classList.toggle("followed", found?.has(row.lot) ?? false);
  drawGantt();
}

function seek() {  // A whole name finds that lot alone; other text finds every lot that has it in any column.
  const text = find.value.trim().toLowerCase(), lots = [...data.lots.keys()];
  const exact = lots.filter((lot) => data.lots[lot].name.toLowerCase() === text);
  const has = ({ name, family, own }) => [name, family, ...own].some((cell) => `${cell ?? ""}`.toLowerCase().includes(text));
  const matches = text ? (exact.length ? exact : lots.filter((lot) => has(data.lots[lot]))) : null;
  drawLots(matches);
  highlight(matches);
  const first = bars.filter((bar) => found?.has(bar.lot)).reduce((least, bar) => Math.min(least, drawn.x(bar.start)), Infinity);
  if (first < scroller.scrollLeft || (first > scroller.scrollLeft + scroller.clientWidth && first < Infinity)) scroller.scrollLeft = first - 40;
}

function toggle(lot) {  // It neither scrolls nor shortens the table, so that nothing moves under the pointer.
  find.value = find.value === data.lots[lot].name ? "" : data.lots[lot].name;
  if (table.rows.length <= data.lots.length) drawLots(null);
  highlight(find.value ? [lot] : null);
}

function choose(index) {
  chosen = Math.min(Math.max(index, 0), data.points.length - 1);
  bars = barsOf(chosen);
  finishes = finishesOf(bars);
  const end = finishes.reduce((last, each) => Math.max(last, each.end), 0);
  byId("summary").textContent = data.headings[chosen] + (DATED ? `; all done ${timeText(end)}` : "");
  byId("cautions").textContent = data.cautions[chosen];
  byId("lateness").textContent = data.lateness[chosen];
  byId("lateness").classList.toggle("late", finishes.some((each) => each.lateness));
  drawFront();
  drawLots(found?.size > 1 ? found : null);
  highlight(found);
  drawFloor();
}

byId("download").addEventListener("click", () => {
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
gantt.addEventListener("click", (event) => event.target.lot !== undefined && toggle(event.target.lot));
find.addEventListener("input", seek);
scroller.addEventListener("scroll", drawView);
for (const id of ["zoom", "fold"]) byId(id).addEventListener("input", () => drawGantt());
addEventListener("resize", () => {
  drawFront();
  drawGantt(matchMedia("print").matches);
});
addEventListener("beforeprint", () => drawGantt(true));
addEventListener("afterprint", () => {
  document.body.classList.remove("list-only");
  drawGantt();
});
choose(data.picked);
