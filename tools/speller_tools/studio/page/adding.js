// Adding files: the drop area, and what the studio says of the last files that it was given.

import { button, byId, counted, draw, element, paragraph, progress } from "./elements.js";
import { act, post, refresh, showError } from "./requests.js";

let nUploads = 0;  // that this tab is sending

export function showAdding({ adding, added, notices }) {
  const sending = nUploads ? { stage: "Adding the files" } : null;
  draw("adding", adding ?? sending, (job) => element("section", {}, progress(job)));
  draw("added", { added, notices }, () => [notices.map((text) => paragraph(text, "bad")), outcome(added)]);
}

function outcome({ refusals, notices = [], n_known, n_passed_over, passed_over }) {
  if (!refusals.length && !notices.length && !n_known && !n_passed_over) return null;
  const others = passed_over.join(", ") + (n_passed_over > passed_over.length ? " and more" : "");
  const lines = [
    refusals.map((text) => paragraph(`Not added: ${text}`, "problem")),
    notices.map((text) => paragraph(text, "problem")),
    n_known && paragraph(`Already here, and not added again: ${counted(n_known, "item")}.`, "quiet"),
    n_passed_over && paragraph(`Passed over: ${others}. Add any recording among them by itself. Phrases, words and a voice are added on the patient's page, under “Phrases, words and voice”.`, "quiet"),
  ];
  const dismiss = button("OK", () => act("dismiss"), { className: "plain", id: "dismiss" });
  return element("section", { className: "spread" }, element("div", {}, lines), dismiss);
}

// A dropped folder gives its files by their paths.
async function filesOf(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((ok, fail) => entry.file(ok, fail))]];
  const reader = entry.createReader();
  const entries = [];
  // Windows lets nobody read some folders of a stick.
  const more = () => new Promise((ok) => reader.readEntries(ok, () => ok([])));
  for (let batch; (batch = await more()).length;) entries.push(...batch);
  return (await Promise.all(entries.map(filesOf))).flat();
}

// A Mac and Windows both put files of their own on a stick.
const isWanted = ([path]) => !/(^|\/)(\.|System Volume Information\/|\$RECYCLE\.BIN\/)/i.test(path);

// A stick that is chosen whole has a name such as "E:", or none, which no folder could have.
const withPlainTop = (path) => path.replace(/^[^/]*(?=\/)/, (top) => top.replace(/[\\:*?"<>|]|^\.+|[. ]+$/g, "") || "stick");

// In one request, so that the files of a recording are kept together or not at all.
async function upload(chosen) {
  nUploads++;
  try {
    const files = (await chosen).map(([path, file]) => [withPlainTop(path), file]).filter(isWanted);
    const listing = JSON.stringify(files.map(([path, file]) => [path, file.size]));
    await post("add", new Blob([listing, "\n", ...files.map(([, file]) => file)]));
  } catch (error) {
    showError(error.message);
  }
  nUploads--;
  await refresh();
}

byId("chooser").onchange = byId("folders").onchange = async ({ target }) => {
  await upload([...target.files].map((file) => [file.webkitRelativePath || file.name, file]));
  target.value = "";
};

document.ondragover = document.ondragleave = document.ondrop = (event) => {
  event.preventDefault();
  byId("drop").classList.toggle("over", event.type === "dragover");
  if (event.type !== "drop") return;
  const dropped = [...event.dataTransfer.items].filter((item) => item.kind === "file").map((item) => {
    const entry = item.webkitGetAsEntry();
    const file = item.getAsFile();
    return entry?.isDirectory ? filesOf(entry) : [[file.name, file]];
  });
  if (dropped.length) upload(Promise.all(dropped).then((files) => files.flat()));
};
