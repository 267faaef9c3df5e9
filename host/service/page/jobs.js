// The list of jobs, and the one whose id follows the # of the address.
const JOBS_PER_PAGE = 8;
const cursors = []; // of the pages up to the one that shows
let nextCursor = null;
let listed = "";
let shown = null;
let timer = 0;
let latestRefresh = 0;

const chosenId = () => location.hash.match(/^#([0-9a-f]{32})$/)?.[1];
const isActive = (job) => job.state === "queued" || job.state === "running";
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function settingsOf({ method, options: { method: named, ...rest } }) {
  return [method, ...Object.entries(rest).map(([name, value]) => `${name.replaceAll("_", " ")} ${value}`)].join(", ");
}

function statusOf({ state, progress, summary, place_in_queue: place }) {
  if (state === "queued") return `Queued, in place ${place}`;
  if (state === "running" && progress) {
    const { phase, iteration, detail } = progress;
    return `Running: ${phase}${iteration ? `, iteration ${iteration}` : ""}${detail ? `: ${detail}` : ""}`;
  }
  if (state !== "done") return state[0].toUpperCase() + state.slice(1);
  return `${counted(summary.clusters, "cluster")} of ${counted(summary.nodes, "node")} in ${summary.seconds.toFixed(2)}\u00a0s`;
}

function showList({ jobs, next }) {
  nextCursor = next;
  byId("no-jobs").hidden = jobs.length > 0;
  byId("older").hidden = next === null;
  byId("newer").hidden = cursors.length === 0;
  // Rebuilding an unchanged list would take the keyboard's focus away.
  const content = [chosenId(), ...jobs.map((job) => job.id + job.state)].join();
  if (content === listed) return;
  listed = content;
  const entry = (job) =>
    element(
      "button",
      { onclick: () => (location.hash = job.id), ariaCurrent: String(job.id === chosenId()) },
      element("span", {}, job.graph_name),
      element("span", { className: job.state }, job.state),
      element("small", {}, settingsOf(job)),
    );
  byId("jobs").replaceChildren(...jobs.map((job) => element("li", {}, entry(job))));
}

async function showReport(job) {
  const report = await (await call(`v1/jobs/${job.id}/report`)).text();
  if (shown?.id !== job.id) return;
  const frame = element("iframe", { src: "frame.html", title: "Report", sandbox: "allow-scripts" });
  frame.addEventListener("load", () => frame.contentWindow.postMessage(report, "*"), { once: true });
  byId("report").replaceChildren(frame);
}

function showJob(job) {
  const before = shown;
  shown = job;
  byId("no-job").hidden = job !== null;
  byId("job-view").hidden = job === null;
  if (job === null) return;
  byId("job-status").textContent = statusOf(job);
  if (before?.id === job.id && before.state === job.state) return;
  byId("job-title").textContent = `${job.graph_name} · ${settingsOf(job)}`;
  byId("job-error").textContent = job.error ?? "";
  byId("warnings").replaceChildren(...job.warnings.map((warning) => element("li", {}, warning)));
  byId("working").hidden = byId("cancel").hidden = !isActive(job);
  byId("delete-job").hidden = isActive(job);
  byId("download").hidden = byId("save-report").hidden = job.state !== "done";
  byId("report").replaceChildren();
  if (job.state === "done") showReport(job).catch((error) => (byId("job-error").textContent = error.message));
}

async function chosenJob() {
  try {
    return chosenId() ? await callForJson(`v1/jobs/${chosenId()}`) : null;
  } catch (error) {
    if (error.status === 404) return null;
    throw error;
  }
}

async function refresh() {
  clearTimeout(timer);
  const turn = ++latestRefresh;
  let pause = 2000;
  try {
    if (document.querySelector("main").hidden) await start();
    const after = cursors.length ? `&after=${cursors.at(-1)}` : "";
    const [page, job] = await Promise.all([callForJson(`v1/jobs?limit=${JOBS_PER_PAGE}${after}`), chosenJob()]);
    if (turn !== latestRefresh) return;
    showList(page);
    showJob(job);
    byId("offline").hidden = true;
    if ([job, ...page.jobs].some((each) => each && isActive(each))) pause = 300;
  } catch (error) {
    if (error.status === 401 || turn !== latestRefresh) return;
    byId("offline").textContent = error.status ? error.message : "The server doesn't answer; trying again";
    byId("offline").hidden = false;
  }
  timer = setTimeout(refresh, pause);
}

async function start() {
  buildForm(await callForJson("openapi.json"));
  await listGraphs();
  byId("sign-in").hidden = true;
  document.querySelector("main").hidden = false;
}

async function save(part) {
  const stem = shown.graph_name.replace(/(\.[^.]+)?(\.gz|\.zst)?$/, "");
  const response = await call(`v1/jobs/${shown.id}/${part}`);
  const ending = response.headers.get("Content-Disposition")?.match(/"(.*)"/)[1] ?? "report.html";
  const href = URL.createObjectURL(new Blob([await response.blob()], { type: "application/octet-stream" }));
  element("a", { href, download: `${stem}.${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

byId("download").onclick = reporting("job-error", () => save("result"));
byId("save-report").onclick = reporting("job-error", () => save("report"));
byId("cancel").onclick = reporting("job-error", () => call(`v1/jobs/${shown.id}/cancel`, "POST").finally(refresh));
byId("delete-job").onclick = reporting("job-error", async () => {
  if (!confirm("Delete this job and its results?")) return;
  await call(`v1/jobs/${shown.id}`, "DELETE");
  location.hash = "";
});
byId("older").onclick = () => {
  if (cursors.at(-1) !== nextCursor) cursors.push(nextCursor);
  refresh();
};
byId("newer").onclick = () => {
  cursors.pop();
  refresh();
};
byId("sign-in").onsubmit = reporting("token-problem", () => {
  if (!/^[ -~]+$/.test(byId("token").value)) throw new Error("That is not the token.");
  sessionStorage.token = byId("token").value.trim();
  byId("token").value = "";
  return refresh();
});
addEventListener("hashchange", refresh);
refresh();
