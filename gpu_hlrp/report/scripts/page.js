// The files of this folder are joined into one script, with this one last.

const figures = [...document.querySelectorAll(".chart")].map((chart) => {
  const section = chart.parentElement;
  const parts = JSON.parse(section.querySelector("script").textContent);
  return { ...parts, chart, section, height: chart.clientHeight };
});

for (const figure of figures) {
  waitForAClick(figure.chart);
  (figure.places ? showMap : showChart)(figure);
}
for (const box of document.querySelectorAll(".scroll")) {
  makeSortable(box.querySelector("table"));
  keepFitted(box);
}
addEventListener("beforeprint", () => layOutOnPaper(figures));
addEventListener("afterprint", removePaper);
