"use strict";

const byId = (id) => document.getElementById(id);
let complaint = "";  // about the user's last action; training has its own
let uploading = "";

async function ask(route, body) {
  const response = await fetch(route, body === undefined ? {} : { method: "POST", body }).catch(() => {
    throw new Error("The studio has stopped, or cannot read that file. Start speller studio again.");
  });
  const reply = await response.json();
  if (!response.ok) throw new Error(reply.error);
  return reply;
}

// Only when it changes, or an open list would close under the pointer.
function fill(parent, tag, texts) {
  if ([...parent.children].map((child) => child.textContent).join("\n") === texts.join("\n")) return;
  parent.replaceChildren(...texts.map((textContent) => Object.assign(document.createElement(tag), { textContent })));
}

function showEarlier(results) {
  const link = (textContent, href, target = "") => Object.assign(document.createElement("a"), { textContent, href, target });
  const list = byId("results");
  byId("earlier").hidden = !results.length;
  for (let index = list.children.length; index < results.length; index++) {
    const { name, usable } = results[index];
    const model = usable ? link(name, `earlier/${index}/model`) : "No usable response";
    list.appendChild(document.createElement("li")).append(model, " · ", link("its report", `earlier/${index}/report`, "_blank"));
  }
}

// A list is made afresh only for other items, so that its choices and its scrolling stay.
const shown = {};
function isNew(list, items) {
  const before = shown[list];
  shown[list] = JSON.stringify(items);
  return shown[list] !== before;
}

function showMarkers(markers) {
  if (!isNew("markers", markers)) return;
  byId("markers").hidden = !markers.length;
  byId("roles").replaceChildren(...markers.map(({ name, count }, place) => {
    const role = Object.assign(document.createElement("select"), { name: `marker-${place}` });
    role.append(new Option("Not a flash", ""), new Option("Target", "targets"), new Option("Non-target", "nontargets"));
    const row = document.createElement("label");
    row.append(`${name} (${count}×)`, role);
    return row;
  }));
}

function showRead(read) {
  if (!isNew("read", read)) return;
  byId("read").hidden = !read.length;
  byId("recordings").replaceChildren(...read.map(({ summary, notices }) => {
    const row = document.createElement("li");
    row.append(summary, ...notices.map((textContent) => Object.assign(document.createElement("p"), { textContent, className: "quiet" })));
    return row;
  }));
}

function show(status) {
  const busy = status.working || Boolean(uploading);
  fill(byId("files"), "li", status.files);
  fill(byId("sticks"), "option", status.sticks.length ? status.sticks : ["Put in a USB stick"]);
  byId("clear").hidden = !status.files.length || busy;
  byId("train").disabled = !status.files.length || busy;
  byId("export").disabled = !status.sticks.length;
  byId("working").hidden = !busy;
  byId("stage").textContent = uploading || status.stage || "";
  byId("share").value = status.share || 0;
  showEarlier(status.earlier);
  showMarkers(status.markers);
  showRead(status.read);
  showError(complaint || status.error);
  byId("verdict").textContent = status.verdict || "";
  byId("carrying").hidden = !status.usable;
  if (status.verdict && byId("result").hidden) {
    byId("exported").textContent = "";
    byId("report").src = "report";
    byId("result").hidden = false;
    byId("result").scrollIntoView();
  }
  byId("result").hidden = !status.verdict;
}

function showError(text = "") {
  if (text === byId("error").textContent) return;
  byId("error").textContent = text;
  byId("error").hidden = !text;
  if (text.includes("“")) byId("more").open = true;  // it names one of the fields there
  if (text) byId("error").scrollIntoView({ block: "nearest" });
}

const refresh = () => ask("status").then(show, (error) => showError(error.message));

async function attempt(action) {
  complaint = "";
  try {
    await action();
  } catch (error) {
    complaint = error.message;
  }
  uploading = "";
  await refresh();
}

// A dropped folder gives its files by their paths.
async function filesOf(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((ok, fail) => entry.file(ok, fail))]];
  const reader = entry.createReader(), entries = [];
  for (let more; (more = await new Promise((ok, fail) => reader.readEntries(ok, fail))).length;) entries.push(...more);
  return (await Promise.all(entries.map(filesOf))).flat();
}

// A Mac adds hidden files, and a folder may hold empty ones.
const isWanted = ([path, file]) => !/(^|\/)\./.test(path) && (file.size || !path.includes("/"));

// In one request, so that the files of a recording are kept together or not at all.
const upload = (chosen) => attempt(async () => {
  const files = (await chosen).filter(isWanted);
  uploading = files.length === 1 ? `Adding ${files[0][0]}` : `Adding ${files.length} files`;
  const listing = JSON.stringify(files.map(([path, file]) => [path, file.size]));
  await ask("files", new Blob([listing, "\n", ...files.map(([, file]) => file)]));
});

byId("chooser").onchange = byId("folders").onchange = async ({ target }) => {
  await upload([...target.files].map((file) => [file.webkitRelativePath || file.name, file]));
  target.value = "";
};
document.ondragover = document.ondragleave = document.ondrop = (event) => {
  event.preventDefault();
  byId("drop").classList.toggle("over", event.type === "dragover");
  if (event.type !== "drop") return;
  const dropped = [...event.dataTransfer.items].filter((item) => item.kind === "file").map((item) => {
    const entry = item.webkitGetAsEntry(), file = item.getAsFile();
    return entry?.isDirectory ? filesOf(entry) : [[file.name, file]];
  });
  upload(Promise.all(dropped).then((files) => files.flat()));
};
byId("clear").onclick = () => attempt(() => ask("clear", ""));
byId("form").onsubmit = (event) => {
  event.preventDefault();
  byId("result").hidden = true;
  attempt(() => ask("train", JSON.stringify(Object.fromEntries(new FormData(event.target)))));
};
byId("export").onclick = () => attempt(async () => {
  const { file } = await ask("export", JSON.stringify({ stick: byId("sticks").selectedOptions[0].textContent }));
  byId("exported").textContent = `Wrote and checked ${file}. Eject the stick, and plug it into the speller.`;
});

refresh();
setInterval(refresh, 500);
