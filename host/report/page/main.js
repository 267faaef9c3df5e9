// The headline figures, the sizes and the facts; then the whole page.

const term = ([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value));

function drawHeadline() {
  const {options} = summary;
  const name = summary.graph === "-" ? "Standard input" : summary.graph || "Clusters";
  document.title = `${name} – Entrain report`;
  byId("title").textContent = name;
  byId("subtitle").textContent = [
    summary.method_title,
    options.preset === "paper" && "as published",
    options.inflation && `inflation ${options.inflation}`,
    options.resolution && `resolution ${options.resolution}`,
    counted(summary.iterations, "iteration"),
    `${summary.seconds.toFixed(2)} s on ${summary.backend} (${summary.device})`,
  ].filter(Boolean).join(" · ");
  const unfinished = `The run had not converged after ${
      counted(summary.iterations, "iteration")}, and the clusters are those found so far.`;
  const warnings = summary.warnings.filter((text) => summary.converged || !text.includes("converge"));
  if (!summary.converged) warnings.push(unfinished);
  byId("warning").hidden = warnings.length === 0;
  byId("warning").append(...warnings.map((text) => html("p", {}, text)));
}

function drawFigures(level) {
  const facts = {...summary, ...level};
  const counts = {
    Nodes: "nodes",
    Edges: "edges",
    Clusters: "clusters",
    Largest: "largest_cluster",
    Singletons: "singletons",
    Outliers: "outliers"
  };
  const figures =
      Object.entries(counts).filter(([, key]) => key in facts).map(([title, key]) => [title, whole(facts[key])]);
  byId("figures").replaceChildren(...[...figures, ["Modularity", facts.modularity.toFixed(3)]].map(term));
}

// A bin for each size if all are small, and otherwise the bins 1, 2-3, 4-7 and so on.
function drawSizes(level) {
  const isExact = level.largest_cluster <= 20;
  const binOf = (size) => (isExact ? size : 31 - Math.clz32(size));
  const lowOf = (bin) => (isExact ? bin : 2 ** bin);
  const first = binOf(level.sizes[0][0]);
  const bins = [];
  for (let bin = first; bin <= binOf(level.largest_cluster); ++bin) {
    bins.push({low: lowOf(bin), high: lowOf(bin + 1) - 1, clusters: 0, nodes: 0});
  }
  for (const [size, count] of level.sizes) {
    bins[binOf(size) - first].clusters += count;
    bins[binOf(size) - first].nodes += size * count;
  }
  const bars = (key) => bins.map((bin) => {
    const range = bin.low === bin.high ? whole(bin.low) : `${whole(bin.low)}–${whole(bin.high)}`;
    return {
      label: range,
      value: bin[key],
      text: `Size ${range}: ${counted(bin.clusters, "cluster")}, ${counted(bin.nodes, "node")}`
    };
  });
  byId("sizes").replaceChildren(
      barChart({title: "Clusters of each size", xLabel: "cluster size", bars: bars("clusters")}),
      barChart({title: "Nodes that they hold", xLabel: "cluster size", bars: bars("nodes")}),
  );
}

function drawFacts() {
  const textOf = (value) =>
      (typeof value === "boolean"    ? (value ? "yes" : "no") :
           typeof value === "number" ? rounded(value) :
                                       value);
  const plain = (facts) => Object.entries(facts).filter(([, value]) => value !== "" && typeof value !== "object");
  byId("facts").append(...plain(summary).map(([key, value]) => term([key.replaceAll("_", " "), textOf(value)])));
  byId("options").append(
      ...plain(summary.options).map(([key, value]) => term([`--${key.replaceAll("_", "-")}`, String(value)])));
}

function drawOverview(level) {
  drawFigures(level);
  if (summary.nodes === 0) return;
  drawMap(level);
  drawSizes(level);
}

drawHeadline();
drawFacts();
drawLevels();
if (summary.sweep) drawSweep();
drawMethod();
drawTable();
