// Lists of recordings, models and trends, and moving or removing them.

import { ask } from "./dialog.js";
import { button, counted, dayInWords, element, field, paragraph } from "./elements.js";
import { request } from "./requests.js";

const NOUNS = { recording: "recording", model: "model", trend: "trend", presses: "switch session" };

export function inWords(items) {
  const counts = Object.entries(NOUNS).map(([kind, noun]) => [items.filter((item) => item.kind === kind).length, noun]);
  return counts.filter(([count]) => count).map((each) => counted(...each)).join(", ");
}

// The items under a heading for each day. Those with no day go by how they were added.
export function byDay(items) {
  const days = new Map();
  for (const item of items) {
    const from = item.folder ? ` from ${item.folder.slice(0, -1)}` : "";
    const heading = item.day ? dayInWords(item.day) : `Undated, added${from} on ${dayInWords(item.added)}`;
    days.set(heading, [...(days.get(heading) ?? []), item]);
  }
  return [...days];
}

export function itemRow(item, title, actions, ...notes) {
  return element("li", {},
    element("div", { className: "spread" }, title, element("span", { className: "actions" }, actions)),
    paragraph(item.summary, "quiet"),
    item.notices.map((text) => paragraph(text, "quiet")),
    paragraph(item.question ? "It needs an answer before it can be read." : item.problem, "problem"),
    notes);
}

// A list of patients that ends in "A new patient", and the field for the new one's name.
export function patientChoice(patients, newName = "") {
  const name = element("input", { name: "name", value: newName, maxLength: 80 });
  const nameField = field("Their name", name);
  const choice = element("select", { name: "to", required: true },
    patients.length > 0 && new Option("Choose…", ""),
    patients.map((patient) => new Option(patient.name, patient.id)),
    new Option("A new patient", "new"));
  choice.onchange = () => {
    name.required = choice.value === "new";
    nameField.hidden = !name.required;
  };
  choice.onchange();
  const choiceField = field("Patient", choice);
  choiceField.hidden = !patients.length;
  return [choiceField, nameField];
}

// Move items to the patient that a `patientChoice` gave, and open that patient.
export async function move(from, items, { to, name }, knowingly) {
  const ids = items.map((item) => item.id);
  const reply = await request("move", { patient: from, items: ids, to: to === "new" ? "" : to, name, knowingly });
  location.hash = reply.patient;
}

const nameOf = (items) => (items.length === 1 ? items[0].name : inWords(items));

// What is deleted when these items leave their patient, in a sentence, or else an empty string.
function alsoDeleted(items) {
  const count = (key) => new Set(items.flatMap((item) => item[key])).size;
  const counts = [[count("its_models"), "model"], [count("its_reports"), "report"]].filter(([n]) => n);
  const made = counts.map((each) => counted(...each)).join(" and ");
  return made && `This deletes what the studio made from ${items.length === 1 ? "it" : "them"}: ${made}. Copies on a stick or on the speller stay.`;
}

export function moveButton(patient, items, others, text = "Move") {
  const content = () => [
    `Do this only if it was filed under ${patient.name} by mistake. A model trained on two people serves neither.`,
    alsoDeleted(items),
    ...patientChoice(others),
  ].filter(Boolean);
  const action = (fields) => move(patient.id, items, fields, true);
  const open = () => ask(`Move ${nameOf(items)} to another patient?`, content(), "Move", action);
  return button(text, open, { className: "link move", ariaLabel: `Move ${nameOf(items)}` });
}

export function removeButton(patientId, items, text = "Remove") {
  const content = [
    "The studio's copy is deleted. Your own files stay as they are.",
    alsoDeleted(items),
    items.some((item) => item.its_models.length) && "To leave a recording out and keep all that, untick it instead.",
  ].filter(Boolean);
  const action = () => request("remove", { patient: patientId, items: items.map((item) => item.id) });
  const open = () => ask(`Remove ${nameOf(items)}?`, content, "Remove", action);
  return button(text, open, { className: "link remove", ariaLabel: `Remove ${nameOf(items)}` });
}
