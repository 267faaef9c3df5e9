// The table of clusters: sorting, paging, the members of a cluster, and the search for a node.

const PAGE_ROWS = 15;
const MORE_ROWS = 100;
const MOST_MEMBERS_LISTED = 2000;
const MOST_MATCHES_IN_A_ROW = 20;

const table = {
  rows: [],
  shown: 0
};

function rowFor(cluster, matches) {
  const [inner, outer, share, hubs] = details.rows[cluster] ?? [];
  return {
    cluster,
    size: sizeOf(cluster),
    inner,
    outer,
    share: inner + outer > 0 ? share : undefined,
    names: matches ?? hubs
  };
}

function nameList(names, most, total = names.length) {
  const listed = names.slice(0, most).map((name) => html("bdi", {}, name));
  return total > listed.length ?
      [...listed, html("span", {class: "note"}, `and ${whole(total - listed.length)} more`)] :
      listed;
}

async function toggleMembers(line, {cluster, size}) {
  const isOpen = line.ariaExpanded === "true";
  line.ariaExpanded = String(!isOpen);
  if (isOpen) return line.nextSibling.remove();
  const list = html("div");
  line.after(html("tr", {class: "members"}, html("td", {class: "text", colspan: 6}, list)));
  list.append(...nameList((await nameIndex()).membersOf(cluster), MOST_MEMBERS_LISTED, size));
}

function lineOfTable(row) {
  const cell = (value, format) => html("td", {}, value === undefined ? "–" : format(value));
  const line = html(
      "tr", {class: "cluster", tabindex: 0, "aria-expanded": false, "data-cluster": row.cluster},
      html("td", {}, html("span", {class: "swatch", style: `background: ${colourOf(row.cluster)}`}), row.cluster),
      [row.size, row.inner, row.outer].map((value) => cell(value, whole)),
      cell(row.share, (share) => `${(100 * share).toFixed(1)}%`),
      html("td", {class: "text"}, nameList(row.names, MOST_MATCHES_IN_A_ROW)));
  line.addEventListener("click", () => toggleMembers(line, row));
  line.addEventListener("keydown", (event) => event.key === "Enter" && line.click());
  return line;
}

function showMoreRows(count) {
  byId("rows").append(...table.rows.slice(table.shown, table.shown + count).map(lineOfTable));
  table.shown += count;
  byId("more").hidden = table.shown >= table.rows.length;
}

function showRows(rows, count = PAGE_ROWS) {
  Object.assign(table, {rows, shown: 0});
  for (const heading of byId("clusters").querySelectorAll("th")) heading.removeAttribute("aria-sort");
  byId("rows").replaceChildren();
  showMoreRows(count);
}

function showAllClusters(count) {
  const isWhole = details.rows.length === summary.clusters;
  const which = isWhole ? counted(summary.clusters, "cluster") :
                          `The ${whole(details.rows.length)} largest of ${whole(summary.clusters)} clusters`;
  byId("table-note").textContent = `${which}. Click a row for its nodes, or a heading to sort.`;
  byId("names-heading").textContent = "Best-connected nodes";
  showRows(details.rows.map((_, cluster) => rowFor(cluster)), count);
  highlightOnMap(null);
}

function showCluster(cluster) {
  byId("search").value = "";
  showAllClusters(Math.max(PAGE_ROWS, cluster + 1));
  const line = byId("rows").children[cluster];
  line.click();
  line.scrollIntoView({block: "center"});
}

function sortBy(button) {
  const {key} = button.dataset;
  const heading = button.parentElement;
  const rises = heading.ariaSort ? heading.ariaSort === "descending" : key === "cluster";
  const order = (a, b) => (a[key] === undefined) - (b[key] === undefined) || (rises ? 1 : -1) * (a[key] - b[key]);
  showRows(table.rows.sort((a, b) => order(a, b) || a.cluster - b.cluster));
  heading.ariaSort = rises ? "ascending" : "descending";
}

async function search() {
  const index = await nameIndex();
  const query = byId("search").value.trim();
  if (query === "") return showAllClusters();
  const {matches, count} = index.find(query);
  const found = count === 0 ? "No node" : `${count === MOST_MATCHES ? "The first " : ""}${counted(count, "node")}`;
  const where = count === 0 ? "" : `, in ${counted(matches.size, "cluster")}`;
  const among =
      NAME_COUNT < summary.nodes ? ` This page holds only the ${whole(NAME_COUNT)} nodes with the most edges.` : "";
  byId("table-note").textContent = `${found} with “${query}” in the name${where}.${among}`;
  byId("names-heading").textContent = "Matching nodes";
  showRows([...matches].map(([cluster, names]) => rowFor(cluster, names)));
  highlightOnMap(matches);
}

function drawTable() {
  showAllClusters();
  byId("search").addEventListener("input", search);
  byId("more").addEventListener("click", () => showMoreRows(MORE_ROWS));
  for (const button of byId("clusters").querySelectorAll("th button"))
    button.addEventListener("click", () => sortBy(button));
  if (details.rows.length < summary.clusters) {
    omit(`The table has the ${whole(details.rows.length)} largest of ${
        whole(summary.clusters)} clusters. The search finds the others, without their edges.`);
  }
  if (summary.largest_cluster > MOST_MEMBERS_LISTED)
    omit(`A cluster's list of nodes stops at ${whole(MOST_MEMBERS_LISTED)}.`);
  if (NAME_COUNT < summary.nodes) {
    omit(`The search and the lists of nodes have the ${whole(NAME_COUNT)} nodes with the most edges, of ${
        whole(summary.nodes)}.`);
  }
}
