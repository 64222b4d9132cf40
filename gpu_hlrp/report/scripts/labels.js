// Names on the map, placed anew for each view so that none overlap. figure_labels.py does the same in a picture.

const SIDES = [[1, -1], [-1, -1], [1, 1], [-1, 1], [1, 0], [-1, 0], [0, -1], [0, 1]];
const TOWN_SIDES = [[0, 1], [0, -1], [1, 0], [-1, 0]];
const LEADS = [10, 20, 32, 46, 62]; // pixels by which a name may stand off, with a line to its site
const MOST_AVOIDED_DOTS = 300;
const FEW_NAMES = 30; // which are then set larger
const RING = 15; // the radius around a site that was found
const CELL = 64;
const ruler = document.createElement("canvas").getContext("2d");

// Boxes are [left, top, right, bottom], and are filed by the cells of a grid.
class Boxes {
  cells = new Map();

  *cellsOf([left, top, right, bottom]) {
    for (let x = Math.floor(left / CELL); x <= right / CELL; x++) {
      for (let y = Math.floor(top / CELL); y <= bottom / CELL; y++) yield 1000 * x + y;
    }
  }

  add(box) {
    for (const cell of this.cellsOf(box)) (this.cells.get(cell) ?? this.cells.set(cell, []).get(cell)).push(box);
  }

  hit(box) {
    const overlaps = (other) => box[0] < other[2] && other[0] < box[2] && box[1] < other[3] && other[1] < box[3];
    return [...this.cellsOf(box)].some((cell) => this.cells.get(cell)?.some(overlaps));
  }
}

const around = (x, y, across, up = across) => [x - across, y - up, x + across, y + up];

function svg(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

// Returns how many of the sites in view are left without their names.
function drawLabels(chart, { named, dots, towns, found }) {
  const { xaxis, yaxis, width, height } = chart._fullLayout;
  const frame = [xaxis._offset, yaxis._offset, xaxis._offset + xaxis._length, yaxis._offset + yaxis._length];
  const isInside = (box) => box[0] >= frame[0] && box[1] >= frame[1] && box[2] <= frame[2] && box[3] <= frame[3];
  const share = (value, [low, high]) => (value - low) / (high - low);
  const hidden = new Set(chart.data.filter((trace) => trace.visible === "legendonly").map((trace) => trace.name));
  const inView = (sites) => sites
    .filter((site) => site === found || !hidden.has(site.group?.layer ?? "Towns"))
    .map((site) => ({
      site,
      x: frame[0] + xaxis._length * share(site.x, xaxis.range),
      y: frame[3] - yaxis._length * share(site.y, yaxis.range),
      radius: site === found ? RING : (site.group?.size ?? 3) / 2,
    }))
    .filter(({ x, y }) => isInside(around(x, y, 0)));
  const names = inView([...(found ? [found] : []), ...named.filter((site) => site !== found)]);
  const [taken, avoided, drawn] = [new Boxes(), new Boxes(), []];
  for (const { x, y, radius } of names) taken.add(around(x, y, radius));
  for (const { x, y, radius } of inView(dots)) avoided.add(around(x, y, radius));

  // Each try is some sides, a gap, and whether dots are in the way. Returns the end of the gap.
  function put({ site, x, y }, tries, { size, weight, ...style }) {
    ruler.font = `${weight} ${size}px ${FONT}`;
    const text = site.name.replace(/^(.{18}).{3,}(.{14})$/u, "$1…$2"); // long names often differ only at their ends
    const [across, up] = [ruler.measureText(text).width / 2 + 2, 0.6 * size + 0.5];
    for (const [sides, gap, avoidsDots] of tries) {
      for (const [right, down] of sides) {
        const step = gap / Math.hypot(right, down);
        const end = [x + right * step, y + down * step];
        const middle = [end[0] + right * across, end[1] + down * up];
        const box = around(...middle, across, up);
        if (!isInside(box) || taken.hit(box) || (avoidsDots && avoided.hit(box))) continue;
        taken.add(box);
        const font = { "font-size": size, "font-weight": weight, fill: (site.group ?? site).ink };
        drawn.push(svg("text", { x: middle[0], y: middle[1] + 0.35 * size, ...font, ...style }, text));
        return end;
      }
    }
  }

  const look = ({ site }) => ({
    ...(names.length <= FEW_NAMES || site === found ? { size: 13, weight: 700 } : { size: 10.5, weight: 500 }),
    class: "name",
    "stroke-width": 3,
  });
  const beside = (one) => put(one, [true, false].map((avoids) => [SIDES, 1.5 * one.radius, avoids]), look(one));
  const apart = (one) => {
    const end = put(one, LEADS.map((lead) => [SIDES, one.radius + lead, false]), look(one));
    const line = { x1: one.x, y1: one.y, stroke: one.site.group.ink, "stroke-width": 0.8 };
    return end && drawn.unshift(svg("line", { ...line, x2: end[0], y2: end[1] }));
  };
  if (found && names[0]?.site === found) {
    const one = names.shift();
    const ring = { cx: one.x, cy: one.y, r: RING - 2, fill: "none" };
    drawn.push(svg("circle", { ...ring, stroke: "#ffd400", "stroke-width": 7, class: "ring" }));
    drawn.push(svg("circle", { ...ring, stroke: "black", "stroke-width": 2 }));
    beside(one) || apart(one);
  }
  const unnamed = names.filter((one) => !beside(one)).filter((one) => !apart(one));

  const spoken = new Set([...names.map(({ site }) => site.name), found?.name]);
  const light = { size: 11, weight: 400, class: "town", "stroke-width": 2, "stroke-opacity": 0.7 };
  for (const town of inView(towns)) {
    if (spoken.has(town.site.name) || taken.hit(around(town.x, town.y, 1))) continue;
    if (!put(town, [[TOWN_SIDES, 2, true], [TOWN_SIDES, 6, true]], light)) continue;
    drawn.push(svg("circle", { cx: town.x, cy: town.y, r: 1.5, fill: town.site.ink, stroke: "none" }));
  }

  // The style is in attributes, so that it goes into a saved picture.
  const style = { "font-family": FONT, "text-anchor": "middle", stroke: "white", "stroke-linejoin": "round" };
  const sheet = svg("svg", { class: "labels", width, height, "paint-order": "stroke", ...style });
  sheet.append(...drawn);
  chart.querySelector(".labels")?.remove();
  chart.querySelector(".main-svg").after(sheet); // above the plot, and below what the pointer brings up
  return unnamed.length;
}
