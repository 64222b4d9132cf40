// For print, each chart gets a copy at the paper's size, so that its text is not shrunk and the screen keeps its view.

const PAPER = { width: 690, half: 335, height: 880, map: 580, font: 10 }; // pixels that fit both A4 and Letter
const STILL = { staticPlot: true };

function layOutOnPaper(figures) {
  removePaper();
  for (const figure of figures) (figure.places ? printMap : printChart)(figure);
  for (const table of document.querySelectorAll("table")) narrowForPaper(table);
}

function removePaper() {
  for (const sheet of document.querySelectorAll(".paper")) {
    Plotly.purge(sheet);
    sheet.remove();
  }
}

function newSheet({ section }, width) {
  const sheet = Object.assign(document.createElement("div"), { className: "paper" });
  sheet.style.width = `${width}px`;
  return section.appendChild(sheet);
}

// A chart with more rows than a page holds goes on in further ones.
function printChart(figure) {
  const width = figure.section.classList.contains("wide") ? PAPER.width : PAPER.half;
  const { data, layout, around } = fitted(figure, width, Math.min(0.8 * figure.height, 300), PAPER.font);
  const sheets = Math.ceil((layout.height - around) / (PAPER.height - around));
  if (sheets <= 1 || !layout.yaxis.ticktext) return drawChart(newSheet(figure, width), { data, layout }, STILL);
  const count = layout.yaxis.ticktext.length;
  const each = Math.ceil(count / sheets);
  for (let first = 0; first < count; first += each) {
    const rows = Math.min(each, count - first);
    const height = around + ((layout.height - around) * rows) / count;
    const yaxis = { ...layout.yaxis, range: [first + rows - 0.5, first - 0.5] };
    drawChart(newSheet(figure, width), structuredClone({ data, layout: { ...layout, height, yaxis } }), STILL);
  }
}

// With the view, the layers and the routes that the screen has.
function printMap(figure) {
  const { chart } = figure;
  const height = figure.labels.named.length <= FEW_NAMES ? PAPER.map : PAPER.width + 30;
  const layout = framed(figure.layout, PAPER.width, height, PAPER.font);
  for (const name of isWhole(figure) ? [] : ["xaxis", "yaxis"]) layout[name].range = [...chart.layout[name].range];
  const sheet = newSheet(figure, PAPER.width);
  Plotly.newPlot(sheet, chart.data.map((trace) => ({ ...trace })), layout, STILL);
  const unnamed = drawLabels(sheet, figure.labels);
  if (unnamed) sheet.append(withoutRoom(unnamed));
}

function narrowForPaper(table) {
  const { className } = table;
  table.className = "measured";
  const width = table.closest(".wide") ? PAPER.width : PAPER.half;
  table.style.setProperty("--share", Math.min(1, width / table.offsetWidth));
  table.className = className;
}
