// Asking whose files these are, when their name, or the lack of one, leaves it in doubt.

import { ask } from "./dialog.js";
import { draw, element, form, paragraph, row, submit } from "./elements.js";
import { byDay, inWords, itemRow, move, patientChoice, removeButton } from "./items.js";
import { showError } from "./requests.js";

export function showUnsorted({ unsorted, patients }) {
  const names = patients.map(({ id, name }) => ({ id, name }));
  draw("unsorted", { unsorted, names }, () => unsorted.map((group) => question(group, names)));
}

function question({ person, folder, items, namesakes }, patients) {
  const from = folder ? ` from ${folder.slice(0, -1)}` : "";
  const title = namesakes.length ? `Which ${person} is this?` : "Whose are these?";
  const doubt = namesakes.length
    ? "which a patient here has too. Two people may share a name."
    : "which no patient here has. One of them may have had that name, or this may be a new patient.";
  const reason = person
    ? `${inWords(items)}${from} under the name ${person}, ${doubt}`
    : `${inWords(items)}${from}, with no name in the files. If they are of several people, tick one person's at a time.`;
  const isNamesake = (patient) => namesakes.includes(patient.id);
  const ordered = [...patients.filter(isNamesake), ...patients.filter((patient) => !isNamesake(patient))];

  function give(fields) {
    const ticked = items.filter((item) => fields[item.id]);
    const target = patients.find((patient) => patient.id === fields.to);
    if (person && target && !isNamesake(target)) {
      const warning = [`The files say ${person}. A model trained on two people serves neither.`];
      ask(`Are ${person} and ${target.name} one person?`, warning, "Yes, one person", () => move("unsorted", ticked, fields, true));
    } else {
      move("unsorted", ticked, fields, false).catch((error) => showError(error.message));
    }
  }

  return element("section", { className: "asking" }, form(give,
    element("h3", {}, title),
    paragraph(reason),
    byDay(items).map(day),
    patientChoice(ordered, person),
    row(submit("Add to this patient"), removeButton("unsorted", items, "Remove these"))));
}

function day([heading, items]) {
  const boxes = items.map((item) => element("input", { type: "checkbox", name: item.id, checked: true }));
  const all = element("input", { type: "checkbox", checked: true, ariaLabel: `All of ${heading}` });
  all.onchange = () => boxes.forEach((box) => { box.checked = all.checked; });
  for (const box of boxes) box.onchange = () => { all.checked = boxes.every((each) => each.checked); };
  const rows = items.map((item, place) => itemRow(item, element("label", {}, boxes[place], item.name), removeButton("unsorted", [item])));
  return element("details", { id: `unsorted-${items[0].id}`, open: items.length < 3 },
    element("summary", {}, all, `${heading}: ${inWords(items)}`),
    element("ul", { className: "items" }, rows));
}
