"use strict";
// Draws each chart. A zoomable one keeps every step, and draws as many as the eye can tell apart.

const GAP = 65535; // see pack() in page.py
const MINUTE = 60e3, DAY = 1440 * MINUTE;
const MOST_STEPS = 2100, MOST_MEANS = 750;
const MEANS = [[60, "Hourly"], [180, "Three-hour"], [360, "Six-hour"], [1440, "Daily"], [10080, "Weekly"]];
const CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "resetScale2d"]] };

async function unpack({ packed, first, step, shape }) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const levels = new Uint16Array(await new Response(stream).arrayBuffer());
  const values = Array.from(levels, (level) => (level === GAP ? NaN : (first + level) * step));
  const [rows, width] = shape;
  if (width === undefined) return values;
  return Array.from({ length: rows }, (_, row) => values.slice(row * width, (row + 1) * width));
}

async function unpackWithin(node) {
  for (const [key, value] of Object.entries(node)) {
    if (value?.packed) node[key] = await unpack(value);
    else if (value && typeof value === "object") await unpackWithin(value);
  }
}

// Times are the site's own, so both ways go through UTC and never through the reader's zone.
const toText = (ms) => new Date(ms).toISOString().slice(0, -1);
function toMs(text) {
  const [year, month = 1, day = 1, ...clock] = text.split(/[-T :]/).map(Number);
  return Date.UTC(year, month - 1, day, ...clock);
}

// What stands for a block of steps. A trace names it in `meta`.
const SUMMARIES = {
  means: (block) => block.reduce((sum, value) => sum + value) / block.length,
  lows: (block) => Math.min(...block),
};

function summarise({ y, meta = "means" }, from, to, size) {
  const blocks = [];
  for (let start = from; start < to; start += size) blocks.push(SUMMARIES[meta](y.slice(start, start + size)));
  return blocks;
}

function blockFor(steps, stepMs, summary = "means") {
  if (steps <= MOST_STEPS) return [1, `Every ${stepMs / MINUTE}-minute step.`];
  const fits = ([minutes]) => steps * stepMs <= MOST_MEANS * minutes * MINUTE;
  const [minutes, name] = MEANS.find(fits) ?? MEANS.at(-1);
  return [(minutes * MINUTE) / stepMs, `${name} ${summary}. Drag across the chart to zoom in to single steps.`];
}

async function drawZoomable(figure, plot, { data, layout }) {
  const { x0, dx, y, meta } = data.find((trace) => trace.dx);
  const start = toMs(x0), end = start + y.length * dx;
  let shown;

  function show(from, span) {
    span = Math.min(Math.max(span, 3 * dx), end - start);
    from = Math.min(Math.max(from, start), end - span);
    shown = { from, span };
    const [size, note] = blockFor(span / dx, dx, meta);
    const first = Math.max(Math.floor((from - start) / dx / size) - 1, 0) * size;
    const last = Math.min(Math.ceil((from + span - start) / dx) + size, y.length);
    const traces = data.map((trace) => {
      if (!trace.dx) return trace;
      const blocks = summarise(trace, first, last, size);
      if (trace.line.shape === "hv") blocks.push(blocks.at(-1)); // the last stair needs an end
      return { ...trace, y: blocks, dx: dx * size, x0: toText(toMs(trace.x0) + first * dx) };
    });
    const framed = structuredClone(layout);
    framed.xaxis.range = [toText(from), toText(from + span)];
    figure.querySelector("output").textContent = note;
    return Plotly.react(plot, traces, framed, { ...CONFIG, doubleClick: "autosize" });
  }

  await show(start, Infinity);
  plot.on("plotly_relayout", (change) => {
    if (!Object.keys(change).some((key) => key.startsWith("xaxis"))) return;
    const [from, to] = plot.layout.xaxis.range.map(toMs);
    if (change["xaxis.autorange"]) show(start, Infinity);
    else show(from, to - from);
  });
  figure.querySelector(".tools").addEventListener("click", ({ target: { dataset } }) => {
    if (dataset.days) show(shown.from, dataset.days * DAY);
    if (dataset.move) show(shown.from + dataset.move * shown.span, shown.span);
  });
}

async function drawAll() {
  for (const figure of document.querySelectorAll(".chart")) {
    const plot = figure.querySelector(".plot");
    const chart = JSON.parse(figure.querySelector("script").textContent);
    await unpackWithin(chart);
    if (figure.classList.contains("zoomable")) await drawZoomable(figure, plot, chart);
    else await Plotly.newPlot(plot, chart.data, chart.layout, CONFIG);
  }
  document.body.dataset.drawn = "all";
}

drawAll();
