// The map: its names, the routes of a territory, and going to a site.

const NEIGHBOURS = 40; // that are kept in view around a site that was found

// The backdrop fills a square, but nothing taller.
const mapHeight = (figure, width) => Math.min(figure.height, width + 50);

function showMap(figure) {
  const { chart, section, places } = figure;
  const sites = places.sites.flatMap((group) =>
    group.names.map((name, place) => ({ name, x: group.x[place], y: group.y[place], group })));
  const [named, dots] = [true, false].map((isNamed) => sites.filter((site) => site.group.isNamed === isNamed));
  figure.labels = { named, dots: dots.length <= MOST_AVOIDED_DOTS ? dots : [], towns: places.towns };
  const size = () => {
    const [width, height] = [chart.clientWidth, mapHeight(figure, chart.clientWidth)];
    chart.style.height = `${height}px`;
    return { width, height };
  };
  const save = { name: "save", title: "Download the map as a picture", icon: Plotly.Icons.camera, click: saveMap };
  const config = { displaylogo: false, scrollZoom: true, modeBarButtons: [[...BUTTONS, save]] };
  Plotly.newPlot(chart, figure.data, { ...framed(figure.layout), ...size() }, config);
  onNewWidth(chart, () => Plotly.relayout(chart, { ...size(), ...(isWhole(figure) && wholeView(figure)) }));

  const label = () => {
    const unnamed = drawLabels(chart, figure.labels);
    section.querySelector(".unnamed").textContent = unnamed ? `${withoutRoom(unnamed)} Zoom in to see more.` : "";
  };
  label();
  for (const event of ["plotly_afterplot", "plotly_relayout", "plotly_relayouting"]) chart.on(event, label);
  chart.on("plotly_click", ({ points: [{ customdata }] }) => showRoutes(figure, customdata, !hasRoutes(chart, customdata)));

  let opened; // the territory whose routes the last search brought up
  makeFinder(section.querySelector(".finder"), sites, (site) => {
    figure.labels.found = site;
    showRoutes(figure, opened, false);
    opened = hasRoutes(chart, site?.group.territory) ? undefined : site?.group.territory;
    showRoutes(figure, opened, true);
    Plotly.relayout(chart, (site && viewAround(figure, sites, site)) ?? wholeView(figure));
    if (site) chart.scrollIntoView({ block: "nearest" });
  });
}

const withoutRoom = (count) => `${count.toLocaleString("en")} ${count > 1 ? "names have" : "name has"} no room.`;

function wholeView({ layout }) {
  if (!layout.xaxis.range) return { "xaxis.autorange": true, "yaxis.autorange": true };
  return { "xaxis.range": [...layout.xaxis.range], "yaxis.range": [...layout.yaxis.range] };
}

function isWhole({ chart, layout }) {
  const holds = (name) => {
    const [[low, high], [first, last]] = [chart.layout[name].range, layout[name].range];
    return low <= first + 1e-6 && last - 1e-6 <= high;
  };
  return layout.xaxis.range ? holds("xaxis") && holds("yaxis") : Boolean(chart.layout.xaxis.autorange);
}

// It holds a customer's hub, or a hub's customers. There is none where it would hold most of the map anyway.
function viewAround({ layout }, sites, site) {
  const stretch = layout.yaxis.scaleratio;
  const away = ({ x, y }) => Math.max(Math.abs(x - site.x), Math.abs(y - site.y) * stretch);
  const serves = (hub, customer) => hub.group.isNamed && hub.name === customer.group.hub;
  const distances = Float64Array.from(sites, away).sort();
  const reach = sites
    .filter((other) => serves(site, other) || serves(other, site))
    .reduce((most, other) => Math.max(most, away(other)), distances[Math.min(NEIGHBOURS, sites.length - 1)]);
  if (reach >= distances.at(-1) / 3) return;
  const half = Math.max(1.2 * reach, distances.at(-1) / 1000);
  return {
    "xaxis.range": [site.x - half, site.x + half],
    "yaxis.range": [site.y - half / stretch, site.y + half / stretch],
  };
}

const hasRoutes = (chart, territory) => chart.data.some((trace) => trace.meta === territory);

// New traces go below the hubs, so that these can still be clicked.
function showRoutes({ chart, details }, territory, areShown) {
  if (!details[territory] || hasRoutes(chart, territory) === areShown) return;
  if (!areShown) {
    return Plotly.deleteTraces(chart, chart.data.flatMap((trace, place) => (trace.meta === territory ? [place] : [])));
  }
  const traces = details[territory].map((trace) => ({ ...trace, meta: territory, showlegend: false }));
  const hubs = chart.data.findIndex((trace) => trace.meta === "top");
  Plotly.addTraces(chart, traces, traces.map((_, place) => hubs + place));
}

// Plotly's own picture would lack the names.
async function saveMap(chart) {
  const { width, height } = chart.layout;
  const names = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(chart.querySelector(".labels")))}`;
  const canvas = Object.assign(document.createElement("canvas"), { width: 2 * width, height: 2 * height });
  for (const src of [await Plotly.toImage(chart, { width, height, scale: 2 }), names]) {
    const image = Object.assign(new Image(), { src });
    await image.decode();
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  }
  Object.assign(document.createElement("a"), { href: canvas.toDataURL(), download: "map.png" }).click();
}
