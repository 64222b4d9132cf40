// The box that finds a site by its name.

const MOST_MATCHES = 8;
const MOST_SORTED = 5000; // while the reader types
const PLAIN_LETTERS = { ł: "l", ø: "o", đ: "d", ı: "i", ß: "ss", æ: "ae", œ: "oe" }; // which Unicode does not take apart

function searchable(text) {
  const bare = text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "");
  return bare.replace(/[łøđıßæœ]/g, (letter) => PLAIN_LETTERS[letter]).replace(/[\s-]+/g, " ").trim();
}

// The name itself comes first, then names that begin so, and then those that hold it anywhere.
function matchesOf(sites, text) {
  const [key, ranks] = [searchable(text), [[], [], [], []]];
  for (const site of key ? sites : []) {
    const place = (site.key ??= searchable(site.name)).indexOf(key);
    if (place >= 0) ranks[site.name === text ? 0 : site.key === key ? 1 : place ? 3 : 2].push(site);
  }
  const byName = (one, other) => collator.compare(one.name, other.name);
  return ranks.flatMap((own) => (own.length <= MOST_SORTED ? own.sort(byName) : own));
}

const described = ({ name, group }) => `${name}: ${group.kind}${group.hub === null ? "" : ` of ${group.hub}`}`;

// `show` gets the site that is chosen, or nothing once the box is emptied.
function makeFinder(finder, sites, show) {
  const [input, list, output] = finder.children;
  let [matches, active] = [[], 0];

  function offer(some) {
    matches = some;
    list.hidden = !matches.length;
    input.setAttribute("aria-expanded", !list.hidden);
    list.replaceChildren(...matches.map((site, place) => {
      const option = Object.assign(document.createElement("li"), { id: `match-${place}`, textContent: described(site) });
      option.setAttribute("role", "option");
      option.addEventListener("click", () => choose(site));
      return option;
    }));
    point(0);
  }

  function point(place) {
    active = place;
    for (const [own, option] of [...list.children].entries()) option.setAttribute("aria-selected", own === active);
    input.setAttribute("aria-activedescendant", list.children[active]?.id ?? "");
  }

  function search() {
    const all = matchesOf(sites, input.value);
    offer(all.slice(0, MOST_MATCHES));
    if (!input.value.trim()) output.value = "";
    else if (!all.length) output.value = "Nothing on the map has that name.";
    else output.value = all.length > MOST_MATCHES ? `The first ${MOST_MATCHES} of ${all.length.toLocaleString("en")} matches` : "";
  }

  function choose(site) {
    [input.value, output.value] = [site.name, described(site)];
    offer([]);
    show(site);
  }

  input.addEventListener("input", () => {
    search();
    if (!input.value) show();
  });
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing || !(step || event.key === "Enter")) return;
    event.preventDefault();
    if (!matches.length) search();
    else if (step) point((active + step + matches.length) % matches.length);
    if (!step && matches.length) choose(matches[active]);
  });
  input.addEventListener("blur", () => offer([]));
  list.addEventListener("mousedown", (event) => event.preventDefault()); // the box keeps the focus until the click
}
