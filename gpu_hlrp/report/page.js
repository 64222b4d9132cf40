for (const chart of document.querySelectorAll(".chart")) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  const frame = { margin: { l: 10, r: 10, t: 26, b: 10 }, font: { family: "system-ui, sans-serif" }, hovermode: "closest" };
  Plotly.newPlot(chart, data, { ...frame, ...layout }, {
    responsive: true,
    displaylogo: false,
    scrollZoom: layout.dragmode === "pan",
    modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
  });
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
