// Line and bar charts. Each is drawn at the width that it gets, so that its text keeps its size.

const CHART = {
  height: 200,
  left: 48,
  right: 14,
  top: 16,
  bottom: 36
};

// Round numbers that span the values, but for a hair.
function linearTicks(low, high, wholeOnly) {
  const span = Math.max(high - low, Math.abs(high) / 50) || 1;  // rounding noise must not fill a chart
  const power = 10 ** Math.floor(Math.log10(span / 5));
  const step = Math.max(wholeOnly ? 1 : 0, power * [1, 2, 5, 10].find((factor) => factor * power >= span / 5));
  const first = Math.floor(low / step + 0.02);
  const count = Math.max(1, Math.ceil(high / step - 0.02) - first) + 1;
  return Array.from({length: count}, (_, at) => (first + at) * step || 0);
}

function logTicks(low, high) {
  const first = Math.floor(Math.log10(low));
  const decades = Math.max(1, Math.ceil(Math.log10(high)) - first);
  const step = Math.ceil(decades / 6);
  return Array.from({length: Math.ceil(decades / step) + 1}, (_, at) => 10 ** (first + at * step));
}

// Maps values to the pixels from `start` to `end`. A log scale shows 0 at its lower edge.
function scale(values, start, end, {log = false, zero = false, ticks = null} = {}) {
  const usable = values.filter((value) => Number.isFinite(value) && (!log || value > 0));
  if (zero || usable.length === 0) usable.push(log ? 1 : 0);
  const [low, high] = [Math.min(...usable), Math.max(...usable)];
  ticks ??= log ? logTicks(low, high) : linearTicks(low, high, usable.every(Number.isInteger));
  const warp = log ? (value) => Math.log(Math.max(value, ticks[0])) : (value) => value;
  const span = warp(ticks.at(-1)) - warp(ticks[0]) || 1;
  return {ticks, place: (value) => start + ((end - start) * (warp(value) - warp(ticks[0]))) / span};
}

// draw(left, right, y) gives the marks. It is called again whenever the width changes.
function chart({title, xLabel, values, yScale}, draw) {
  const picture = svg("svg", {height: CHART.height, role: "img", "aria-label": title});
  const y = scale(values, CHART.height - CHART.bottom, CHART.top, yScale);
  const redraw = () => {
    const right = Math.max(picture.clientWidth, 200) - CHART.right;
    const grid = y.ticks.flatMap(
        (tick) =>
            [svg("line", {class: "grid", x1: CHART.left, x2: right, y1: y.place(tick), y2: y.place(tick)}),
             svg("text", {x: CHART.left - 6, y: y.place(tick) + 4, "text-anchor": "end"}, compact(tick)),
    ]);
    const label = svg("text", {x: (CHART.left + right) / 2, y: CHART.height - 4, "text-anchor": "middle"}, xLabel);
    picture.replaceChildren(...grid, label, ...draw(CHART.left, right, y));
  };
  redraw();
  new ResizeObserver(redraw).observe(picture);
  return html("figure", {}, html("figcaption", {}, title), picture);
}

// Labels under the axis, without those that would run into the one before.
function axisLabels(labels) {
  let edge = null;
  return labels.flatMap(({x, text}) => {
    const half = 3.5 * text.length + 3;
    if (edge && Math.abs(x - edge.x) < half + edge.half) return [];
    edge = {x, half};
    return svg("text", {x, y: CHART.height - CHART.bottom + 15, "text-anchor": "middle"}, text);
  });
}

// `lines` holds one array of values for each line; `marks` are dashed verticals, as { x, text }.
function lineChart({title, xLabel, xs, lines, marks = [], xScale = {}, yScale = {}}) {
  return chart({title, xLabel, values: lines.flat(), yScale}, (left, right, y) => {
    const x = xScale.reversed ? scale(xs, right, left, xScale) : scale(xs, left, right, xScale);
    const pointsOf = (line) => line.map((value, at) => `${x.place(xs[at]).toFixed(1)},${y.place(value).toFixed(1)}`);
    const drawn = axisLabels(x.ticks.map((tick) => ({x: x.place(tick), text: compact(tick)})));
    for (const mark of marks) {
      const at = x.place(mark.x);
      drawn.push(svg("line", {class: "mark", x1: at, x2: at, y1: CHART.top, y2: CHART.height - CHART.bottom}));
      drawn.push(svg("text", {x: Math.min(at, right - 12), y: CHART.top - 5, "text-anchor": "middle"}, mark.text));
    }
    if (lines.length > 1) {
      // Lines that end together get like colours.
      const ends = scale(lines.map((line) => line.at(-1)), 0, 300);
      const style = (line) => `stroke: hsl(${ends.place(line.at(-1))} 62% 52%)`;
      return drawn.concat(
          lines.map((line) => svg("polyline", {class: "line thread", style: style(line), points: pointsOf(line)})));
    }
    const dot = (value, at) =>
        svg("circle", {class: "dot", cx: x.place(xs[at]), cy: y.place(value), r: xs.length > 60 ? 1.5 : 3},
            tooltip(`${rounded(value ?? NaN)} at ${xLabel} ${rounded(xs[at])}`));
    return drawn.concat(svg("polyline", {class: "line", points: pointsOf(lines[0])}), lines[0].map(dot));
  });
}

// `bars` are { label, value, text }.
function barChart({title, xLabel, bars}) {
  return chart({title, xLabel, values: bars.map((bar) => bar.value), yScale: {zero: true}}, (left, right, y) => {
    const slot = (right - left) / bars.length;
    const width = Math.min(0.8 * slot, 44);
    const centre = (at) => left + slot * (at + 0.5);
    const rectangle = ({value, text}, at) => {
      const height = value > 0 ? Math.max(1.5, y.place(0) - y.place(value)) : 0;
      return svg(
          "rect", {class: "bar", x: centre(at) - width / 2, y: y.place(0) - height, width, height, rx: 2},
          tooltip(text));
    };
    return [...bars.map(rectangle), ...axisLabels(bars.map((bar, at) => ({x: centre(at), text: bar.label})))];
  });
}
