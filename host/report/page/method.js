// Each method's own picture, from the trace of its run, and the picture of a sweep.

const {series, samples, points} = details.trace;
const steps = points.map((point) => point + 1);
const sampledLines = () => (samples[0] ?? []).map((_, node) => samples.map((sample) => sample[node]));

// Where the run moves to another level.
const levelMarks = () => series.level.flatMap(
    (level, at) => (at > 0 && level !== series.level[at - 1] ? {x: steps[at], text: String(level)} : []));

function markovPicture() {
  const common = {xLabel: "iteration", xs: steps};
  return {
    title: "Convergence of the flow",
    note:
        "Chaos falls to zero as each node's flow settles on its attractors. The entries decide the time and memory of a step.",
    charts: [
      {...common, title: "Chaos", lines: [series.chaos], yScale: {log: true}},
      {...common, title: "Entries in the flow matrix", lines: [series.entries], yScale: {zero: true}},
    ],
  };
}

function regularisedPicture() {
  const marks = levelMarks();
  const levels = marks.length > 0 ? " At a dashed line the flow moves to that finer level; 0 is the graph itself." : "";
  return {
    title: "Convergence of the flow",
    note: `The flow has settled when the nodes' largest flows stop changing.${levels}`,
    charts: [{
      title: "Mean change in a step",
      xLabel: "iteration",
      xs: steps,
      lines: [series.change],
      marks,
      yScale: {log: true}
    }],
  };
}

function mergePicture() {
  const common = {xLabel: "sweep", xs: steps, marks: levelMarks(), yScale: {log: true}};
  return {
    title: "Merging and refining",
    note: "At a dashed line the sweeps go on at that level: up as groups merge, then down to 0, the graph itself.",
    charts: [
      {...common, title: "Nodes of the level", lines: [series.nodes]},
      {...common, title: "Moves in a sweep", lines: [series.moves]},
    ],
  };
}

function phasePicture() {
  const marks = levelMarks();
  const levels = marks.length > 0 ? " At a dashed line the clusters become the oscillators of the next level." : "";
  return {
    title: "Synchronisation",
    note: `Linked nodes pull each other's phases together, and r_g, their mean distance, falls.${levels}`,
    charts: [
      {title: "Order parameter r_g", xLabel: "step", xs: steps, lines: [series.r_g], marks, yScale: {zero: true}},
      {title: "Phases of sampled nodes", xLabel: "step", xs: steps.slice(0, samples.length), lines: sampledLines()},
    ],
  };
}

function frequencyPicture() {
  const peak = series.alpha[series.modularity.indexOf(Math.max(...series.modularity))];
  const common = {xLabel: "alpha", xs: series.alpha, xScale: {reversed: true}, marks: [{x: peak, text: "peak"}]};
  return {
    title: "Desynchronisation",
    note: "As alpha falls, the edges between clusters weaken and each cluster drifts to a frequency of its own. " +
        "The charts are from before any polish, and their modularity is at the run's resolution.",
    charts: [
      {...common, title: "Frequencies of sampled nodes", lines: sampledLines()},
      {...common, title: "Modularity", lines: [series.modularity]},
      {...common, title: "Clusters", lines: [series.clusters], yScale: {zero: true}},
    ],
  };
}

function drawMethod() {
  const pictures = {
    chaos: markovPicture,
    change: regularisedPicture,
    moves: mergePicture,
    r_g: phasePicture,
    alpha: frequencyPicture
  };
  const known = Object.keys(pictures).find((name) => name in series);
  byId("method").hidden = !known;
  if (!known) return;
  const {title, note, charts} = pictures[known]();
  byId("method-title").textContent = title;
  byId("method-note").textContent = summary.choice ? `${note} ${sentence(summary.choice)}` : note;
  byId("method-charts").append(...charts.filter((each) => each.lines.length > 0).map(lineChart));
  if (points.length < details.trace.length)
    omit(`The charts of the run have ${points.length} of its ${whole(details.trace.length)} steps.`);
  if (samples.length > 0 && samples[0].length < summary.nodes)
    omit(`The chart of sampled nodes follows ${samples[0].length} of ${whole(summary.nodes)}.`);
}

function drawSweep() {
  const {option, runs, automatic, preferred, reason} = summary.sweep;
  const xs = runs.map((run) => run[option]);
  const common = {xLabel: option, xs, xScale: {log: true, ticks: xs}, marks: [{x: summary[option], text: "shown"}]};
  const column = (key) => [runs.map((run) => run[key])];
  byId("sweep").hidden = false;
  byId("sweep-title").textContent = byId("sweep-heading").textContent = capitalised(option);
  const rule = option === "inflation" ? "auto's rule" : "the rule";
  byId("sweep-note").textContent = `${automatic ? "Chose" : `Of these, ${rule} prefers`} ${option} ${preferred}: ${
      reason}. The rest of this page shows ${option} ${summary[option]}.`;
  byId("sweep-charts")
      .append(
          lineChart({...common, title: "Clusters", lines: column("clusters"), yScale: {zero: true}}),
          lineChart({...common, title: "Modularity", lines: column("modularity")}),
          lineChart({...common, title: "Bits a step (fewer is better)", lines: column("bits")}),
      );
  for (const run of runs) {
    const figures = [
      run[option], ...[run.clusters, run.largest_cluster, run.singletons].map(whole), run.modularity.toFixed(4),
      run.bits.toFixed(3), run.agreement?.toFixed(3) ?? "–"
    ];
    const remarks =
        [run[option] === preferred && (automatic ? "chosen" : "preferred"), !run.converged && "not converged"];
    byId("sweep-rows")
        .append(
            html(
                "tr", {class: run[option] === summary[option] ? "current" : ""},
                figures.map((figure) => html("td", {}, figure)),
                html("td", {class: "text"}, remarks.filter(Boolean).join(", "))),
        );
  }
}
