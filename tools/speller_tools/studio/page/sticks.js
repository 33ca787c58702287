// Choosing a stick, writing to it, and saying how that went.

import { button, counted, element, paragraph, progress, row } from "./elements.js";
import { act, latestState } from "./requests.js";
import { allTyped } from "./typing.js";

// The facts that `stickControls` draws from.
export const stickFacts = (patient, { sticks, stick_faults }) => ({ sticks, faults: stick_faults, isBusy: Boolean(patient.writing?.is_going_on) });

// A row with the choice of stick. `buttons` is given a function that makes a button to write with.
export function stickControls(facts, choiceId, buttons) {
  const { choice, writeButton, notes } = stickParts(facts, choiceId);
  return [row(choice, buttons(writeButton)), notes];
}

export function stickParts({ id, basis, sticks, faults, isBusy }, choiceId) {
  const usable = sticks.filter((each) => !faults[each]);
  const options = usable.map((each) => new Option(each, each, false, each === chosen));
  const choice = element("select", { id: choiceId, ariaLabel: "USB stick", hidden: usable.length < 2, onchange: () => (chosen = choice.value) }, options);
  async function write(model) {
    const stick = choice.value;
    if (!(await allTyped())) return;
    const prepared = latestState().patients.find((each) => each.id === id)?.prepared.version;
    await act("write", { patient: id, basis, prepared, model, stick });
  }
  const writeButton = (text, model, properties) => button(text, () => write(model), { disabled: isBusy || !usable.length, ...properties });
  const notes = [
    !sticks.length && paragraph("Put in a USB stick to write to.", "quiet"),
    usable.length === 1 && paragraph(`The stick is ${usable[0]}`, "quiet"),
    sticks.map((each) => paragraph(faults[each], usable.length ? "quiet" : "note")),
  ];
  return { choice, writeButton, notes };
}

let chosen = "";  // it outlasts a redrawing, which would otherwise change the stick unseen

export function written({ is_going_on, file, folder, n_moved, error }) {
  if (is_going_on) return progress({ stage: "Writing and checking. Leave the stick in" });
  if (error) return paragraph(`The last attempt to write failed. ${error}`, "bad");
  const what = [file, folder && `the folder ${folder}`].filter(Boolean).join(" and ");
  return [
    paragraph(`Wrote and checked ${what}. Eject the stick, and plug it into the speller.`, "good"),
    n_moved > 0 && paragraph(`That folder already had ${counted(n_moved, "other file")}, now kept inside it under “earlier”.`, "quiet"),
  ];
}
