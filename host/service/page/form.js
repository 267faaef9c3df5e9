// The form for a new job. Its fields are the options that /openapi.json lists.
const MAIN_OPTIONS = ["method", "resolution", "clusters", "inflation"];
// In place of labels, whose names a spreadsheet would take for formulas. The server converts them on the way.
const USUAL_FORMAT = "csv";
const form = byId("new-job");
let optionSchemas = {};

function control(name, schema) {
  if (schema.type === "boolean") return element("input", { name, type: "checkbox" });
  if (schema["x-upload"]) return element("select", { name, className: "upload" });
  if (!schema.enum) return element("input", { name, placeholder: schema.default ?? "", autocomplete: "off" });
  const choices = schema.default === undefined ? ["", ...schema.enum] : schema.enum;
  const options = choices.map((choice) => new Option(choice, choice, false, choice === schema.default));
  return element("select", { name }, ...options);
}

function buildForm(api) {
  const { graph, quiet, ...schemas } = api.components.schemas.JobRequest.properties;
  optionSchemas = schemas;
  schemas.output_format.default = USUAL_FORMAT;
  const main = [];
  const groups = {};
  for (const [name, schema] of Object.entries(schemas)) {
    const caption = name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
    const field = element("label", { title: schema.description }, caption, control(name, schema));
    (MAIN_OPTIONS.includes(name) ? main : (groups[schema["x-group"]] ??= [])).push(field);
  }
  byId("main-options").replaceChildren(...main);
  byId("more-options").replaceChildren(
    ...Object.entries(groups).map(([title, fields]) =>
      element("fieldset", {}, element("legend", {}, title), element("div", { className: "fields" }, ...fields)),
    ),
  );
  showOptionsOfMethod();
}

function showOptionsOfMethod() {
  const method = form.elements.namedItem("method").value;
  byId("purpose").textContent = optionSchemas.method["x-purposes"][method] ?? "";
  for (const [name, schema] of Object.entries(optionSchemas)) {
    form.elements.namedItem(name).parentElement.hidden = schema["x-methods"]?.includes(method) === false;
  }
}

// What differs from the defaults. Text that should be a number and isn't is sent as it is, for the server to explain.
function chosenOptions() {
  const options = {};
  for (const [name, schema] of Object.entries(optionSchemas)) {
    const input = form.elements.namedItem(name);
    const takesNumber = [schema.type].flat()[0] !== "string";
    let value = input.type === "checkbox" ? input.checked || "" : input.value.trim();
    if (value === "" || input.parentElement.hidden) continue;
    if (value !== true && takesNumber && Number.isFinite(Number(value))) value = Number(value);
    if (value !== schema.default || name === "method") options[name] = value;
  }
  return options;
}

async function listGraphs(selected) {
  const { graphs } = await callForJson("v1/graphs?limit=500");
  byId("graph").replaceChildren(...graphs.map(({ id, name }) => new Option(name, id, false, id === selected)));
  for (const select of form.querySelectorAll(".upload")) {
    const files = graphs.map(({ id, name }) => new Option(name, id, false, id === select.value));
    select.replaceChildren(new Option("", ""), ...files);
  }
  byId("run").disabled = byId("delete-graph").disabled = graphs.length === 0;
}

async function addGraph(file) {
  if (!file) return;
  const bar = Object.assign(byId("upload"), { hidden: false, value: 0 });
  byId("run").disabled = true;
  let selected = byId("graph").value;
  try {
    selected = (await upload(file, (share) => (bar.value = share))).id;
  } finally {
    bar.hidden = true;
    byId("file").value = "";
    byId("run").disabled = byId("graph").length === 0;
  }
  await listGraphs(selected);
}

form.onchange = showOptionsOfMethod;
form.onsubmit = reporting("problem", async () => {
  const job = await callForJson("v1/jobs", "POST", { graph: byId("graph").value, ...chosenOptions() });
  cursors.length = 0;
  location.hash = job.id;
  byId("job").scrollIntoView({ block: "nearest" });
});
byId("file").onchange = reporting("problem", (event) => addGraph(event.target.files[0]));
byId("delete-graph").onclick = reporting("problem", async () => {
  if (!confirm(`Delete ${byId("graph").selectedOptions[0].text}?`)) return;
  await call(`v1/graphs/${byId("graph").value}`, "DELETE");
  await listGraphs();
});

// The whole window takes a drop: a near miss would otherwise open the file in place of the page.
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = () => document.body.classList.remove("dragging");
document.ondrop = reporting("problem", (event) => {
  document.body.classList.remove("dragging");
  return addGraph(event.dataTransfer.files[0]);
});

