// The page's data, and how elements and numbers are made. Text enters the page only as text nodes, never as markup.

const byId = (id) => document.getElementById(id);
const summary = JSON.parse(byId("summary-data").textContent);
const details = JSON.parse(byId("details-data").textContent);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat()) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
    filled(document.createElementNS(byId("map").namespaceURI, tag), attributes, children);
const tooltip = (text) => svg("title", {}, text);

const whole = (number) => number.toLocaleString("en");
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const rounded = (number) => (Number.isInteger(number) ? whole(number) : String(Number(number.toPrecision(4))));
const capitalised = (text) => `${text[0].toUpperCase()}${text.slice(1)}`;
const sentence = (text) => `${capitalised(text)}.`;
const compactFormat = new Intl.NumberFormat("en", {notation: "compact", maximumSignificantDigits: 4});
const compact = (number) => number !== 0 && Math.abs(number) < 1e-3 ? Number(number.toPrecision(3)).toExponential() :
                                                                      compactFormat.format(number);

function omit(text) {
  if ([...byId("omitted").children].some((item) => item.textContent === text)) return;
  byId("omitted").append(html("li", {}, text));
  byId("omissions").hidden = false;
}

// Clusters count from the largest, so the distribution gives each one's size.
function sizeOf(cluster, level = details) {
  let before = 0;
  for (let at = level.sizes.length - 1;; --at) {
    const [size, count] = level.sizes[at];
    before += count;
    if (cluster < before) return size;
  }
}

const PALETTE =
    ["#5b8ff0", "#f2a03d", "#4fbf8b", "#ee6f6f", "#a784e8", "#4cc3d9", "#e8c843", "#ec8cc3", "#9cc44d", "#bd9272"];
const HUE_STEP = 83;

function colourOf(cluster, level = details) {
  if (sizeOf(cluster, level) === 1) return "#a9b0bd";
  return PALETTE[cluster] ?? `hsl(${(cluster * HUE_STEP) % 360} 52% ${cluster % 2 ? 72 : 62}%)`;
}
