// Calls to the server, and the making of elements. Text from outside only ever becomes a text node.
const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

class Refusal extends Error {
  constructor(status, body) {
    super(body?.error ?? `the server answered ${status}`);
    this.status = status;
    if (status === 401) askForToken();
  }
}

function askForToken() {
  byId("token-problem").textContent = sessionStorage.token ? "That is not the token." : "";
  byId("sign-in").hidden = false;
  document.querySelector("main").hidden = true;
  byId("token").focus();
}

const credentials = () => (sessionStorage.token ? { Authorization: `Bearer ${sessionStorage.token}` } : {});

async function call(path, method = "GET", body = undefined) {
  const headers = { ...credentials(), ...(body && { "Content-Type": "application/json" }) };
  const response = await fetch(path, { method, headers, body: JSON.stringify(body) });
  if (!response.ok) throw new Refusal(response.status, await response.json().catch(() => null));
  return response;
}

const callForJson = async (...request) => (await call(...request)).json();

// fetch() doesn't tell how much has been sent.
function upload(file, onProgress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", `v1/graphs?name=${encodeURIComponent(file.name)}`);
    request.responseType = "json";
    for (const header of Object.entries(credentials())) request.setRequestHeader(...header);
    request.upload.onprogress = (event) => onProgress(event.loaded / (event.total || 1));
    request.onerror = () => reject(new Error("the upload broke off; check that it is a file and within the server's limit"));
    request.onload = () =>
      request.status === 201 ? resolve(request.response) : reject(new Refusal(request.status, request.response));
    request.send(file);
  });
}

// An event handler that shows its failure in the element `place`.
function reporting(place, action) {
  return async (event) => {
    event.preventDefault();
    byId(place).textContent = "";
    try {
      await action(event);
    } catch (error) {
      byId(place).textContent = error.message;
    }
  };
}

