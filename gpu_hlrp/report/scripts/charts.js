// Charts are drawn anew for each width, so that no text is cut off.

const FONT = "system-ui, sans-serif";
const MARGIN = { l: 10, r: 10, t: 26, b: 10 };
const BUTTONS = ["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"];
const LETTER = 0.58; // about how wide one is, as a share of the font's size
const AROUND_ROWS = 90; // pixels for the legend and the axis

function framed(layout, width, height, size = 12) {
  const frame = { margin: { ...MARGIN }, font: { family: FONT, size }, hovermode: "closest" };
  return { ...frame, ...structuredClone(layout), width, height };
}

function onNewWidth(chart, act) {
  let width = chart.clientWidth;
  new ResizeObserver(() => {
    if (!chart.clientWidth || chart.clientWidth === width) return;
    width = chart.clientWidth;
    requestAnimationFrame(act);
  }).observe(chart);
}

function showChart(figure) {
  const config = { displaylogo: false, modeBarButtons: [[...BUTTONS, "toImage"]] };
  const draw = () => drawChart(figure.chart, fitted(figure, figure.chart.clientWidth, figure.height, 12), config);
  draw();
  onNewWidth(figure.chart, draw);
}

// Long names of rows and of traces are wrapped, and the chart grows to hold them.
function fitted(figure, width, height, size) {
  const layout = framed(figure.layout, width, height, size);
  const letters = (pixels) => Math.floor(pixels / (LETTER * size));
  const [rows, columns = []] = [layout.yaxis?.ticktext, layout.xaxis?.ticktext];
  const longest = Math.max(0, ...columns.map((name) => name.length));
  const turned = longest * columns.length > letters(0.6 * width) ? Math.ceil(longest * LETTER * size) : 0;
  if (rows) {
    layout.yaxis.ticktext = rows.map((name) => wrapped(name.trimEnd(), letters(0.38 * width)).join(" <br>") + " ");
    const lines = Math.max(...layout.yaxis.ticktext.map((name) => name.split("<br>").length));
    layout.height = Math.max(height, AROUND_ROWS + Math.ceil(rows.length * (1.3 * lines + 0.5) * size));
  }
  layout.height += turned; // for the names of columns, if they must stand upright
  if (longest) layout.xaxis.ticklabeloverflow = "allow"; // Plotly would drop the last name
  // A text that would shrink to a speck within its bar is left out.
  if (figure.data.some((trace) => trace.textposition === "inside")) layout.uniformtext = { minsize: 7, mode: "hide" };
  const data = structuredClone(figure.data).map((trace) => ({
    ...trace,
    ...(trace.name && { name: wrapped(trace.name, letters((rows ? 0.6 : 0.85) * width - 60)).join("<br>") }),
    ...(trace.text && { cliponaxis: false }),
  }));
  return { data, layout, around: AROUND_ROWS + turned };
}

function wrapped(text, most) {
  const lines = [];
  for (const word of text.match(new RegExp(`(&\\w+;|\\S){1,${Math.max(most, 8)}}`, "gu")) ?? []) {
    if (lines.length && lines.at(-1).length + word.length < most) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

// Plotly makes room for axes and legends, but not for the figures beside bars and points.
function drawChart(chart, { data, layout }, config) {
  chart.style.height = `${layout.height}px`;
  Plotly.newPlot(chart, data, layout, config);
  for (let round = 0; round < 4; round++) {
    const frame = chart.getBoundingClientRect();
    const texts = [...chart.querySelectorAll(".bartext, .textpoint text, .xtick text")];
    const boxes = texts.map((text) => text.getBoundingClientRect());
    const over = Math.max(0, ...boxes.map((box) => (box.width ? box.right - frame.right : 0)));
    if (!over) return;
    Plotly.relayout(chart, { "margin.r": chart.layout.margin.r + 1.3 * over + 2 });
  }
}

// The wheel and a finger scroll the page until the chart is clicked, and again once the reader has turned elsewhere.
function waitForAClick(chart) {
  chart.tabIndex = -1;
  const hold = (event) => document.activeElement === chart || event.stopPropagation();
  for (const kind of ["wheel", "touchstart"]) chart.addEventListener(kind, hold, { capture: true, passive: true });
  chart.addEventListener("mousedown", () => chart.focus({ preventScroll: true }), { capture: true });
  chart.addEventListener("keydown", ({ key }) => key === "Escape" && chart.blur());
  addEventListener("wheel", ({ target }) => chart.contains(target) || chart.blur(), { passive: true });
}
