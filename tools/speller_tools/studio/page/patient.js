// The list of patients, and the open patient's name, recordings, models and earlier reports.

import { ask } from "./dialog.js";
import { button, dayInWords, draw, element, field, paragraph, tick, timeInWords } from "./elements.js";
import { byDay, inWords, itemRow, moveButton, removeButton } from "./items.js";
import { inBrief } from "./prepared.js";
import { act, request } from "./requests.js";
import { stickFacts, stickParts, written } from "./sticks.js";

const ALREADY_THERE = "The speller does not offer a model that it already has as the patient's present one, or the one before. "
  + "To go back to that one, choose Patient, Restore earlier model on the speller.";

export function showPatients(patients, open) {
  const facts = patients.length ? { names: patients.map(({ id, name }) => ({ id, name })), openId: open?.id } : null;
  draw("patients", facts, ({ names, openId }) => [
    element("strong", {}, openId ? "Patients" : "Choose a patient"),
    names.map(({ id, name }) => element("a", { id: `open-${id}`, href: `#${id}`, ariaCurrent: id === openId ? "page" : null }, name)),
  ]);
}

export function showPatient(patient, state) {
  const { id, name, basis, kept, recordings, trends, models, earlier, writing } = patient ?? {};
  const others = state.patients.filter((each) => each.id !== id).map((each) => ({ id: each.id, name: each.name }));
  draw("heading", patient && { id, name, kept, store: state.store }, heading);
  draw("recordings", patient && { id, name, others, recordings, trends }, recordingsByDay);
  draw("history", patient && { id, name, basis, others, models, earlier, writing, prepared: inBrief(patient.prepared), ...stickFacts(patient, state) }, history);
}

export const modelName = (model) => (model.trained_here
  ? `Trained here on ${timeInWords(model.trained_here)}`
  : `${model.name}, trained on ${dayInWords(model.day)}`);

// The other person's name in a disputed recording, or in one that a model or a report rests on.
const otherName = (item) => item.other_names.join(" and ");

function heading({ id, name, kept, store }) {
  const rename = () => ask("Correct the name",
    ["The reports show this name. It must be the patient's name on the speller, so if that differs, choose Patient, Rename there too.", field("Name", element("input", { name: "name", value: name, required: true, maxLength: 80 }))],
    "Correct it", (fields) => request("rename", { patient: id, name: fields.name }));
  const remove = () => ask(`Delete ${name}?`,
    ["Their recordings, models and reports are deleted from the studio, and cannot be brought back. Your own files and sticks stay as they are."],
    "Delete", () => request("delete", { patient: id }));
  const keep = tick("keep", kept, (wanted) => act("keep", { patient: id, kept: wanted }), { disabled: !store });
  let meaning = kept ? "They will be here at the next visit." : "Otherwise all that is here of them is deleted when the studio ends.";
  if (!store) meaning = "Another studio is open, and has the kept patients. End both and start one, to keep a patient.";
  return [
    element("div", { className: "spread" }, element("h2", {}, name), element("span", { className: "actions" },
      button("Correct the name", rename, { className: "link", id: "rename" }),
      button("Delete this patient", remove, { className: "link", id: "delete" }))),
    element("p", {}, element("label", {}, keep, `Keep ${name} on this laptop.`), " ", element("span", { className: "quiet" }, meaning)),
  ];
}

function recordingsByDay(patient) {
  const { id, name, others, recordings, trends } = patient;
  const canBeUsed = (item) => item.usable && !otherName(item);
  const claim = (item) => ask(`Are ${otherName(item)} and ${name} one person?`, ["A model trained on two people serves neither."],
    "Yes, one person", () => request("claim", { patient: id, items: [item.id] }));
  const dispute = (item) => otherName(item) && paragraph(`Its files name ${otherName(item)}, so it is left out. If that is somebody else, choose Move.`, "note");
  const actions = (item) => [
    otherName(item) && button(`It is ${name}'s`, () => claim(item), { className: "link claim" }),
    item.answered && button("Answer again", () => act("forget-answers", { patient: id, items: [item.id] }), { className: "link" }),
    moveButton(patient, [item], others),
    removeButton(id, [item]),
  ];
  function useBox(boxId, items, ariaLabel) {
    const usable = items.filter(canBeUsed);
    const nUsed = usable.filter((item) => item.used).length;
    const choose = (used) => act("choose", { patient: id, items: usable.map((item) => item.id), used });
    return tick(boxId, nUsed > 0, choose, { ariaLabel, indeterminate: nUsed > 0 && nUsed < usable.length });
  }
  const title = (item) => element("label", { title: item.files.join(", ") }, canBeUsed(item) && useBox(`use-${item.id}`, [item], `Use ${item.name}`), item.name);
  const day = ([heading, items]) => {
    const nUsed = items.filter((item) => item.used).length;
    const canBeTicked = items.some(canBeUsed);
    const isWhole = nUsed === items.filter((item) => item.kind === "recording").length;
    const used = isWhole || !canBeTicked ? "" : ` (${nUsed || "none"} ticked)`;
    return element("details", { id: `${id}-${heading}`, open: items.some((item) => item.problem || otherName(item)) || recordings.length < 3 },
      element("summary", {}, canBeTicked && useBox(`use-${id}-${heading}`, items, `Use all of ${heading}`), `${heading}: ${inWords(items)}${used}`),
      element("ul", { className: "items", id: `list-${id}-${heading}` }, items.map((item) => itemRow(item, title(item), actions(item), dispute(item)))),
      items.length > 1 && [moveButton(patient, items, others, "Move all of these"), removeButton(id, items, "Remove all of these")]);
  };
  const ticks = recordings.some(canBeUsed) ? "The ticked ones are used. " : "";
  const trend = (item) => itemRow(item, `Daily use, up to ${dayInWords(item.day)}`, actions(item));
  return [
    element("h3", {}, "Recordings"),
    paragraph(recordings.length ? `${ticks}Open a day to check that each was read as you recorded it.` : "There are none yet.", "quiet"),
    byDay(recordings).map(day),
    trends.length > 0 && element("ul", { className: "items" }, trends.map(trend)),
  ];
}

function history(patient) {
  const { id, name, others, models, earlier, writing, prepared } = patient;
  const { choice, writeButton, notes } = stickParts(patient, "models-sticks");
  const dispute = (item) => otherName(item) && paragraph(`This rests on a recording that names ${otherName(item)}. Do not use it unless that is ${name}.`, "note");
  const model = (item) => itemRow(item, modelName(item), [
    !otherName(item) && [
      writeButton("Write to the stick", item.id, { className: "link write" }),
      element("a", { href: item.address, className: "link", download: "" }, "Save"),
    ],
    !item.trained_here && moveButton(patient, [item], others),
    removeButton(id, [item]),
  ], dispute(item), writing?.model === item.id && written(writing));
  const report = (result) => element("li", {},
    element("a", { href: result.report, target: "_blank" }, timeInWords(result.created)),
    paragraph(result.recommendation || result.verdict, "quiet"),
    dispute(result));
  return [
    models.length > 0 && [
      element("h3", {}, "Models"),
      choice,
      notes,
      prepared && paragraph(`Writing a model also writes ${prepared}.`, "quiet"),
      element("ul", { className: "items", id: "models" }, models.map(model)),
      paragraph(ALREADY_THERE, "quiet"),
    ],
    earlier.length > 0 && [element("h3", {}, "Earlier reports"), element("ul", { className: "items", id: "earlier" }, earlier.map(report))],
  ];
}
