// The nodes' names: a line for each cluster, with a tab before each name. They are unpacked when first wanted.

const NAME_COUNT = Number(byId("names-data").dataset.count);
const MOST_MATCHES = 1000;

class NameIndex {
  constructor(text) {
    this.text = text;
    this.starts = [0];
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) this.starts.push(at + 1);
  }

  membersOf(cluster) {
    if (cluster >= this.starts.length) return [];
    const end = cluster + 1 < this.starts.length ? this.starts[cluster + 1] - 1 : this.text.length;
    return this.text.slice(this.starts[cluster], end).split("\t").slice(1);
  }

  clusterAt(offset) {
    let [low, high] = [0, this.starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] <= offset)
        low = middle;
      else
        high = middle;
    }
    return low;
  }

  // The names that hold the query in any case, as a Map from their clusters. Whole names come first.
  find(query) {
    const literal = query.replaceAll("\t", " ").replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    const nameEnd = /[\t\n]|$/g;
    const seen = new Set();
    const matches = new Map();
    for (const pattern of [new RegExp(`\t${literal}(?![^\t\n])`, "gi"), new RegExp(literal, "gi")]) {
      for (let match; seen.size < MOST_MATCHES && (match = pattern.exec(this.text));) {
        const start = this.text.lastIndexOf("\t", match.index) + 1;
        nameEnd.lastIndex = start;
        pattern.lastIndex = nameEnd.exec(this.text).index;
        if (seen.has(start)) continue;
        seen.add(start);
        const cluster = this.clusterAt(start);
        if (!matches.has(cluster)) matches.set(cluster, []);
        matches.get(cluster).push(this.text.slice(start, pattern.lastIndex));
      }
    }
    return {matches, count: seen.size};
  }
}

async function unpackNames() {
  const binary = atob(byId("names-data").textContent);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; ++at) bytes[at] = binary.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new NameIndex(await new Response(stream).text());
}

let unpacking = null;
const nameIndex = () => (unpacking ??= unpackNames());
