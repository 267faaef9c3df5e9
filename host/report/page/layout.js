// A force layout with no randomness, so that a report always looks the same.

const LAYOUT_STEPS = 240;

// Bodies repel each other, and overlapping ones are moved apart outright. The push fades beyond `reach`, or else
// unlinked pieces would be driven far out.
function pushApart(bodies, push, gap, reach) {
  for (let first = 0; first < bodies.length; ++first) {
    const a = bodies[first];
    for (let second = first + 1; second < bodies.length; ++second) {
      const b = bodies[second];
      const dx = b.x - a.x || 0.01;
      const dy = b.y - a.y;
      const squared = dx * dx + dy * dy;
      const least = a.radius + b.radius + gap;
      const overlap = squared < least * least ? (least / Math.sqrt(squared) - 1) / 2 : 0;
      const share = push / Math.max(squared, least * least) / (1 + squared / (reach * reach)) + overlap;
      a.x -= dx * share;
      a.y -= dy * share;
      b.x += dx * share;
      b.y += dy * share;
    }
  }
}

function pullAlongLinks(links, heat, gap) {
  for (const {a, b, pull} of links) {
    const [dx, dy] = [b.x - a.x, b.y - a.y];
    const distance = Math.hypot(dx, dy) || 1;
    const share = (heat * pull * (distance - 1.6 * (a.radius + b.radius) - gap)) / distance;
    a.x += (dx * share) / a.links;
    a.y += (dy * share) / a.links;
    b.x -= (dx * share) / b.links;
    b.y -= (dy * share) / b.links;
  }
}

function pullTowards(bodies, x, y, xShare, yShare) {
  for (const body of bodies) {
    body.x += (x - body.x) * xShare;
    body.y += (y - body.y) * yShare;
  }
}

// Gives x and y to each of `bodies` ({ radius, cluster }), in a cloud wider than it is high. `links` are
// { a, b, pull }, with pull from 0 to 1.
function layOut(bodies, links, {gap, repulsion, reach}) {
  const groups = [];
  for (const body of bodies) {
    (groups[body.cluster] ??= []).push(body);
    body.links = 0;
  }
  for (const {a, b} of links) {
    ++a.links;
    ++b.links;
  }
  const spiral = (turn, distance) => [distance * Math.cos(2.4 * turn), distance * Math.sin(2.4 * turn)];
  let placed = 0;
  groups.forEach((group, cluster) => {
    const isAlone = group.every((body) => body.links === 0);  // it starts outside, so as not to be caught among others
    const [x, y] = spiral(cluster, 4 * gap * Math.sqrt(isAlone ? placed + 4 * bodies.length : placed));
    group.forEach((body, at) => {
      const [dx, dy] = spiral(at, gap * Math.sqrt(at));
      Object.assign(body, {x: x + dx, y: y + dy});
    });
    placed += group.length;
  });

  for (let step = 0; step < LAYOUT_STEPS; ++step) {
    const heat = (1 - step / LAYOUT_STEPS) ** 2;
    pullAlongLinks(links, heat, gap);
    for (const group of groups) {
      const mean = (axis) => group.reduce((sum, body) => sum + body[axis], 0) / group.length;
      pullTowards(group, mean("x"), mean("y"), 0.12 * heat, 0.12 * heat);
    }
    pullTowards(bodies, 0, 0, 0.03 * heat, 0.06 * heat);
    pushApart(bodies, repulsion * heat, gap, reach);
  }
}

// Moves the bodies to fill a frame. Their radii shrink with the distances, but grow by no more than `mostGrowth`.
function fitInto(bodies, width, height, margin, mostGrowth) {
  const extent = (axis) =>
      [Math.min(...bodies.map((body) => body[axis] - body.radius)),
       Math.max(...bodies.map((body) => body[axis] + body.radius)),
  ];
  const [[left, right], [top, bottom]] = [extent("x"), extent("y")];
  const zoom = Math.min((width - 2 * margin) / (right - left), (height - 2 * margin) / (bottom - top), 4);
  const xZoom = Math.min((width - 2 * margin) / (right - left), 1.3 * zoom);
  for (const body of bodies) {
    body.x = width / 2 + (body.x - (left + right) / 2) * xZoom;
    body.y = height / 2 + (body.y - (top + bottom) / 2) * zoom;
    body.radius *= Math.min(zoom, mostGrowth);
  }
}
