// The list for the floor: each machine's jobs, day by day.
const [floor, whichMachine, whichDay] = ["floor", "machine", "day"].map(byId);

function element(parent, tag, text) {
  const made = parent.appendChild(document.createElement(tag));
  made.textContent = text ?? "";
  return made;
}

function stretches(row, start, end) {  // When a machine is open, with the pauses of less than an hour left in.
  const open = [];
  for (const [from, to] of [...data.closed[data.rows[row][3]].filter(([from, to]) => to > start && from < end), [end, end]]) {
    if (start < from && open.length && start - open.at(-1)[1] < HOUR) open.at(-1)[1] = from;
    else if (start < from) open.push([start, from]);
    start = to;
  }
  return open;
}

function unitsBy({ row, units, start, end }, time) {  // How many of a sublot's units are whole by then.
  const closed = data.closed[data.rows[row][3]];
  const worked = (until) => closed.reduce((sum, [from, to]) => sum - Math.max(Math.min(to, until) - Math.max(from, start), 0), until - start);
  return time < end ? Math.floor((units * worked(time)) / (worked(end) || 1) + 1e-9) : units;
}

function piecesOf(bar) {  // A job that runs over several days is listed on each on which its machine works.
  if (bar.start < 0 && bar.end <= 0) return [];  // It was done before a plan that has rolled on.
  if (!DATED || bar.start === bar.end) return [{ ...bar, day: DATED ? dayOf(bar.start) : 0 }];
  const pieces = [];
  for (let day = dayOf(Math.max(bar.start, 0)); dayStart(day) < bar.end; day++) {
    const [from, to] = [Math.max(bar.start, dayStart(day), 0), Math.min(bar.end, dayStart(day + 1))], open = stretches(bar.row, from, to);
    const blocks = bar.sublot < 0 && (open.length || to === bar.end);  // A lot blocks a closed machine too.
    for (const [start, end] of blocks ? [[from, to]] : open) {
      if (end - start >= HOUR / 120 || !(bar.end - bar.start > HOUR)) pieces.push({ ...bar, day, start, end });
    }
  }
  const whole = pieces.length ? pieces : [{ ...bar, day: dayOf(bar.start) }];
  const made = [Math.max(bar.start, 0), ...whole.slice(0, -1).map(({ end }) => end), bar.end].map((time) => unitsBy(bar, time));
  return whole.map((piece, at) => ({ ...piece, made: made[at + 1] - made[at], isContinued: at > 0 || bar.start < 0, goesOn: at < whole.length - 1 }));
}

function jobRow(table, piece, counts) {
  const { lot, row, sublot, units, start, end, day } = piece, own = data.lots[lot], line = table.insertRow();
  const until = DATED && dayOf(end) > day ? "24:00" : DATED && clockText(end), count = counts.get(`${data.rows[row][0]} ${lot}`);
  element(line, "td", DATED ? `${clockText(start)}–${until}` : `${rounded(start / data.ticks)}–${rounded(end / data.ticks)}`).className = "when";
  const name = element(line, "td");
  element(name, "b", own.name);
  element(name, "small", [own.family === own.name ? null : own.family, ...own.own.slice(0, 2)].filter((cell) => cell !== null).join(" · "));
  const work = sublot > 0 ? `${piece.isContinued || piece.goesOn ? `${piece.made} of ` : ""}${units} ${units > 1 ? "units" : "unit"}${count > 1 ? `, sublot ${sublot} of ${count}` : ""}` : activity(sublot);
  element(element(line, "td", work), "small", [data.now !== null && end <= data.now && "done", piece.isContinued && "continued", piece.goesOn && "goes on later"].filter(Boolean).join(", "));
  line.className = `job ${activity(sublot)}-job`;
}

function offer(select, options) {
  const kept = select.value;
  select.replaceChildren(new Option("all", ""), ...options.map(([value, text]) => new Option(text, value)));
  select.value = options.some(([value]) => `${value}` === kept) ? kept : "";
}

function drawFloor() {
  const today = DATED && data.now !== null ? dayOf(data.now) : -Infinity;  // A replanning lists no day that is over.
  const pieces = bars.flatMap(piecesOf).filter(({ day }) => day >= today), counts = new Map();
  for (const { row, lot, sublot } of bars) counts.set(`${data.rows[row][0]} ${lot}`, Math.max(sublot, counts.get(`${data.rows[row][0]} ${lot}`) ?? 0));
  offer(whichMachine, data.rows.map((_, row) => [row, machineText(row)]));
  offer(whichDay, DATED ? [...new Set(pieces.map(({ day }) => day))].sort((a, b) => a - b).map((day) => [day, dayText(dateOfDay(day))]) : []);
  const isWanted = ({ row, day }) => ["", `${row}`].includes(whichMachine.value) && ["", `${day}`].includes(whichDay.value);
  floor.replaceChildren();
  let last, section, table;
  for (const piece of pieces.filter(isWanted).sort((a, b) => a.row - b.row || a.day - b.day)) {
    if (piece.row !== last?.row) {
      section = element(floor, "section");
      element(element(section, "h3", `${machineText(piece.row)} `), "small", `utilisation ${Math.round(100 * data.utilisation[chosen][piece.row])}%`);
    }
    if (piece.row !== last?.row || piece.day !== last.day) {
      table = element(section, "table");
      const date = DATED && dateOfDay(piece.day), title = DATED ? `${dayText(date)} ${date.getUTCFullYear()}` : `times in ${data.unit ?? "the shop's unit"}`;
      element(table.createTHead().insertRow(), "th", `${title} · ${machineText(piece.row)}`).colSpan = 3;
      table = table.createTBody();
    }
    jobRow(table, (last = piece), counts);
  }
  if (!last) element(floor, "p", "Nothing is planned there on that day.");
}

for (const select of [whichMachine, whichDay]) select.addEventListener("input", drawFloor);
byId("print-list").addEventListener("click", () => {
  document.body.classList.add("list-only");
  print();
});
