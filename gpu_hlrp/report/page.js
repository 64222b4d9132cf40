for (const chart of document.querySelectorAll(".chart")) {
  const { data, layout, details } = JSON.parse(chart.nextElementSibling.textContent);
  const frame = { margin: { l: 10, r: 10, t: 26, b: 10 }, font: { family: "system-ui, sans-serif" }, hovermode: "closest" };
  Plotly.newPlot(chart, data, { ...frame, ...layout }, {
    responsive: true,
    displaylogo: false,
    scrollZoom: layout.dragmode === "pan",
    modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
  });
  if (details.length) chart.on("plotly_click", ({ points }) => toggleDetails(chart, details, points[0].customdata));
}

// New traces go below the hubs, so that these can still be clicked.
function toggleDetails(chart, details, group) {
  if (!details[group]) return;
  const shown = chart.data.flatMap((trace, place) => (trace.meta === group ? [place] : []));
  if (shown.length) return Plotly.deleteTraces(chart, shown);
  const traces = details[group].map((trace) => ({ ...trace, meta: group, showlegend: false }));
  const hubs = chart.data.findIndex((trace) => trace.meta === "top");
  Plotly.addTraces(chart, traces, traces.map((_, place) => hubs + place));
}

const collator = new Intl.Collator(undefined, { numeric: true });

for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const body = heading.closest("table").tBodies[0];
    const cell = (row) => row.cells[heading.cellIndex];
    const compare = heading.classList.contains("number")
      ? (one, other) => (one.dataset.value ?? -1e308) - (other.dataset.value ?? -1e308)
      : (one, other) => collator.compare(one.textContent, other.textContent);
    body.append(...[...body.rows].sort((one, other) => sign * compare(cell(one), cell(other))));
  });
}
