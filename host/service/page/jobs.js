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

const nameOf = (job) => job.name ?? job.graph_name;
const dateOf = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

function durationOf(seconds) {
  const units = [[86400, "day"], [3600, "hour"], [60, "minute"]];
  const [size, unit] = units.find(([size]) => seconds >= 2 * size) ?? [1, "second"];
  return counted(Math.round(seconds / size), unit);
}

function settingsOf({ method, options: { method: named, name, ...rest } }) {
  const setting = ([key, value]) => key.replaceAll("_", " ") + (optionSchemas[key]?.["x-upload"] ? "" : ` ${value}`);
  return [method, ...Object.entries(rest).map(setting)].join(", ");
}

function statusOf({ state, progress, summary, place_in_queue: place }) {
  if (state === "queued") return `Queued, in place ${place}`;
  if (state === "running" && progress) {
    const { phase, iteration, detail } = progress;
    return `Running: ${phase}${iteration ? `, iteration ${iteration}` : ""}${detail ? `: ${detail}` : ""}`;
  }
  if (state !== "done") return state[0].toUpperCase() + state.slice(1);
  const scores = { ami: "AMI", ari: "ARI", accuracy: "accuracy" };
  return [
    `${counted(summary.clusters, "cluster")} of ${counted(summary.nodes, "node")} in ${summary.seconds.toFixed(2)}\u00a0s`,
    ...Object.keys(scores).filter((key) => key in summary).map((key) => `${scores[key]} ${summary[key].toFixed(3)}`),
  ].join(", ");
}

function timesOf({ created, finished, progress }) {
  const times = [`Submitted ${dateOf(created)}`];
  if (finished) times.push(`ended ${dateOf(finished)}`);
  if (progress) times.push(`running for ${durationOf(progress.seconds)}`);
  if (progress?.seconds_left >= 1) times.push(`roughly ${durationOf(progress.seconds_left)} left`);
  return times.join(" · ");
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
      element("span", {}, nameOf(job)),
      element("span", { className: job.state }, job.state),
      element("small", {}, `${dateOf(job.created)} · ${settingsOf(job)}`),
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
  byId("job-times").textContent = timesOf(job);
  if (before?.id === job.id && before.state === job.state) return;
  byId("job-title").textContent = [job.name, job.graph_name, settingsOf(job)].filter(Boolean).join(" · ");
  byId("job-error").textContent = job.error ?? "";
  byId("warnings").replaceChildren(...job.warnings.map((warning) => element("li", {}, warning)));
  byId("working").hidden = byId("cancel").hidden = !isActive(job);
  byId("delete-job").hidden = isActive(job);
  byId("download").hidden = byId("save-report").hidden = job.state !== "done";
  byId("retry").hidden = isActive(job) || job.state === "done";
  const { option, preferred, values = [] } = job.summary?.sweep ?? {};
  byId("value").replaceChildren(...values.map((value) => new Option(`${option} ${value}`, value, false, value === preferred)));
  byId("value").hidden = values.length < 2;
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

function saveResult() {
  const query = new URLSearchParams(shown.options.output_format ? {} : { format: USUAL_FORMAT });
  if (!byId("value").hidden) query.set("value", byId("value").value);
  return save(`result?${query}`, query.has("value") ? `-${query.get("value")}` : "");
}

async function save(part, mark = "") {
  const stem = shown.graph_name.replace(/(\.[^.]+)?(\.gz|\.zst|\.xz|\.bz2)?$/, "") + mark;
  const response = await call(`v1/jobs/${shown.id}/${part}`);
  const ending = response.headers.get("Content-Disposition")?.match(/"(.*)"/)[1] ?? "report.html";
  const href = URL.createObjectURL(new Blob([await response.blob()], { type: "application/octet-stream" }));
  element("a", { href, download: `${stem}.${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

byId("download").onclick = reporting("job-error", saveResult);
byId("retry").onclick = reporting("job-error", () => call(`v1/jobs/${shown.id}/retry`, "POST").finally(refresh));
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
