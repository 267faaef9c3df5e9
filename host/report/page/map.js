// The map: the nodes of a small graph, or the largest clusters of a large one.

const MAP = {
  width: 740,
  height: 460,
  margin: 18
};

function linksBetween(bodies, links) {
  const heaviest = Math.max(...links.map(([, , weight]) => weight));
  return links.map(([a, b, weight]) => ({a: bodies[a], b: bodies[b], weight, share: weight / heaviest}));
}

const lineFor = ({a, b}, attributes, ...children) =>
    svg("line", {x1: a.x, y1: a.y, x2: b.x, y2: b.y, ...attributes}, ...children);

function circleFor(body, text, level) {
  const {x, y, radius, group, cluster} = body;
  const circle =
      svg("circle", {cx: x, cy: y, r: radius, fill: colourOf(group, level), "data-cluster": cluster}, tooltip(text));
  circle.classList.toggle("outlier", Boolean(body.outlier));
  circle.addEventListener("click", () => showCluster(cluster));
  return circle;
}

// The best-connected nodes get their names first, and a name that would cover another is left to the tooltip. In a
// crowd, only one node of each large cluster is named.
function nodeLabels(nodes) {
  const taken = [];
  const named = new Set();
  return [...nodes].sort((a, b) => b.links - a.links).flatMap((node) => {
    if (nodes.length > 70 && (named.has(node.cluster) || node.cluster >= 14)) return [];
    const letters = [...node.name];
    const text = letters.length > 18 ? `${letters.slice(0, 8).join("")}…${letters.slice(-8).join("")}` : node.name;
    const half = 3.3 * text.length + 2;
    const box = {x: Math.min(Math.max(node.x, half), MAP.width - half), y: node.y - node.radius - 6, half};
    if (taken.some((other) => Math.abs(other.x - box.x) < other.half + half && Math.abs(other.y - box.y) < 13))
      return [];
    taken.push(box);
    named.add(node.cluster);
    return svg("text", {class: "name", x: box.x, y: box.y}, text);
  });
}

// The result's groups are the clusters themselves; a finer level's say which cluster they lie in.
const isResult = (level) => !level.within;
const placeOf = ({group, cluster}, level) =>
    (isResult(level) ? `cluster ${cluster}` : `group ${group} in cluster ${cluster}`);

// The layout is the result's at every level, so that only the colours change.
function nodeMap(level) {
  const nodes = details.map.nodes.map(([name, cluster, outlier]) => ({name, cluster, outlier, radius: 5, x: 0, y: 0}));
  nodes.forEach((node, at) => (node.group = level.labels?.[at] ?? node.cluster));
  const links = linksBetween(nodes, details.map.links);
  for (const link of links) link.pull = link.a.cluster === link.b.cluster ? 0.6 : 0.12;
  layOut(nodes, links, {gap: 5, repulsion: 48, reach: 130});
  fitInto(nodes, MAP.width, MAP.height, MAP.margin, 1.6);
  const edge = (link) => {
    const opacity = Math.min(0.55, 1.2 / Math.sqrt(Math.min(link.a.links, link.b.links)));  // fainter in a crowd
    const style = link.a.group === link.b.group ? `stroke: ${colourOf(link.a.group, level)}` : "";
    return lineFor(
        link, {style, "stroke-opacity": style ? 1.5 * opacity : 0.6 * opacity, "stroke-width": 0.5 + 0.7 * link.share});
  };
  const describe = (node) => `${node.name}: ${placeOf(node, level)}${node.outlier ? ", outlier" : ""}`;
  byId("map-title").textContent = "Map of the nodes";
  byId("map-note").textContent = `Colour is the ${isResult(level) ? "cluster" : "group"}, and grey a singleton.${
      summary.outliers ? " A ring marks an outlier." : ""} Click a node to list its cluster.`;
  if (links.length < details.map.all_links) {
    omit(`The map draws each node's heaviest edges: ${whole(links.length)} of ${whole(details.map.all_links)}.`);
  }
  return [...links.map(edge), ...nodes.map((node) => circleFor(node, describe(node), level)), ...nodeLabels(nodes)];
}

function clusterMap(level) {
  const noun = isResult(level) ? "cluster" : "group";
  const bodyOf = (_, group) =>
      ({group, cluster: level.within?.[group] ?? group, size: sizeOf(group, level), x: 0, y: 0});
  const clusters = Array.from({length: level.map.count}, bodyOf);
  const covered = clusters.reduce((sum, {size}) => sum + size, 0);
  for (const body of clusters) body.radius = Math.max(5, 130 * Math.sqrt(body.size / covered));
  const links = linksBetween(clusters, level.map.links);
  for (const link of links) link.pull = 0.25 + 0.5 * Math.sqrt(link.share);
  layOut(clusters, links, {gap: 14, repulsion: 190, reach: 200});
  fitInto(clusters, MAP.width, MAP.height, MAP.margin, 1.2);
  const line = (link) => lineFor(
      link, {"stroke-width": 0.7 + 4 * link.share ** 1.5, "stroke-opacity": 0.25 + 0.2 * link.share},
      tooltip(`${capitalised(noun)}s ${link.a.group} and ${link.b.group}: weight ${rounded(link.weight)}`));
  const describe = (body) => `${capitalised(placeOf(body, level))}: ${counted(body.size, "node")}, around ${
      level.rows[body.group][3].join(", ")}`;
  const number = ({x, y, group}) => svg("text", {class: "number", x, y}, group);

  const isWhole = clusters.length === level.clusters;
  byId("map-title").textContent = isWhole ? `Map of the ${noun}s` : `Map of the ${clusters.length} largest ${noun}s`;
  byId("map-note").textContent = `Area is the number of nodes, and a line the weight between two ${
      noun}s. Click one to list ${isResult(level) ? "it" : "its cluster"}.`;
  if (isResult(level) && !isWhole) {
    omit(`The map has ${clusters.length} of ${whole(summary.clusters)} clusters, with ${whole(covered)} of ${
        whole(summary.nodes)} nodes.`);
  }
  if (isResult(level) && links.length < details.map.all_links) {
    omit(`The map draws each of its clusters' heaviest links: ${whole(links.length)} of ${
        whole(details.map.all_links)}.`);
  }
  const labelled = clusters.filter(({radius}) => radius >= 8);
  return [
    ...links.map(line), ...clusters.map((body) => circleFor(body, describe(body), level)), ...labelled.map(number)
  ];
}

function drawMap(level) {
  byId("map").setAttribute("viewBox", `0 0 ${MAP.width} ${MAP.height}`);
  byId("map").replaceChildren(...(details.map.nodes ? nodeMap(level) : clusterMap(level)));
}

// Fades all but these clusters; null fades none.
function highlightOnMap(clusters) {
  for (const circle of byId("map").querySelectorAll("circle")) {
    circle.classList.toggle("faded", clusters !== null && !clusters.has(Number(circle.dataset.cluster)));
  }
}
