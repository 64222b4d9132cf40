// Tables sort by any column, and fit any width.

const [LONG_WORD, LONG_TEXT] = [/[^\s-]{12}/, /.{25}/]; // which take two columns of a card, or all
const collator = new Intl.Collator(undefined, { numeric: true });

function makeSortable(table) {
  for (const heading of table.tHead.rows[0].cells) {
    heading.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const body = table.tBodies[0];
      const cell = (row) => row.cells[heading.cellIndex];
      const compare = heading.classList.contains("number")
        ? (one, other) => (one.dataset.value ?? -1e308) - (other.dataset.value ?? -1e308)
        : (one, other) => collator.compare(one.textContent, other.textContent);
      body.append(...[...body.rows].sort((one, other) => sign * compare(cell(one), cell(other))));
    });
  }
}

// A long table has no size until it comes into view, and only then is it fitted.
function keepFitted(box) {
  const table = box.querySelector("table");
  let fittedTo;
  const observer = new ResizeObserver((entries) => {
    const isLaidOut = fittedTo || entries.some(({ target }) => target === table);
    if (!isLaidOut || box.offsetWidth === fittedTo) return;
    fittedTo = box.offsetWidth;
    requestAnimationFrame(() => fit(box, table));
  });
  observer.observe(box);
  observer.observe(table);
}

// A table that is too wide is set tighter. If that is not enough, each row is folded into a card with its own headings.
function fit(box, table) {
  table.className = "";
  if (box.scrollWidth > box.clientWidth) table.className = "tight";
  if (box.scrollWidth <= box.clientWidth) return;
  for (const { cellIndex, textContent } of table.tHead.rows[0].cells) {
    const cells = [...table.tBodies[0].rows].map((row) => row.cells[cellIndex]);
    const holds = (pattern) => cells.some((cell) => pattern.test(cell.textContent));
    const span = holds(LONG_TEXT) ? "all" : holds(LONG_WORD) ? "two" : "one";
    for (const cell of cells) Object.assign(cell.dataset, { heading: textContent, span });
  }
  table.className = "folded";
}
