// What the studio has to be told about files that do not explain themselves.

import { counted, draw, element, field, form, paragraph, row, submit } from "./elements.js";
import { act } from "./requests.js";

const FIELDS = [
  ["targets", "Target markers", "Such as 2, or S 6"],
  ["nontargets", "Non-target markers", "All others of that kind"],
  ["names", "Channel names", "Fz, Cz, Pz, … in the file's order"],
  ["rate", "Rate", "Hz"],
  ["channels", "Only these channels", "Cz, Pz, …"],
  ["scale", "Scale", "What to multiply the EEG by"],
  ["board", "Board or stream", "BrainFlow's board, or an XDF file's EEG stream"],
];

export function showSettings(patient) {
  const { id, name, settings, markers, recordings = [] } = patient ?? {};
  const asked = recordings.filter((item) => item.question);
  const isUndecided = recordings.some((item) => item.problem && Object.keys(item.markers).length);
  draw("questions", asked.length ? { id, asked } : null, question);
  draw("markers", isUndecided ? { id, settings, markers } : null, markersQuestion);
  draw("settings", patient && { id, name, settings, markers, isUndecided }, settingsForm);
}

// One recording's question at a time. Others that ask the same may share the answer.
function question({ id, asked }) {
  const [first] = asked;
  const { hint, text, preview, suggested, choices } = first.question;
  const alike = asked.filter(({ question: other }) => other.text === text && other.suggested.length === suggested.length);
  const columns = suggested.map((value, place) => element("input", { value, required: true, ariaLabel: `Column ${place + 1}` }));
  const answerField = {
    names: () => element("div", { className: "wide" }, element("table", {},
      element("tr", {}, columns.map((input) => element("th", {}, input))),
      preview.map((cells) => element("tr", {}, cells.map((cell) => element("td", {}, cell)))))),
    rate: () => field("Rate, in Hz", element("input", { name: "rate", required: true, inputMode: "decimal" })),
    board: () => field("Board or stream", element("select", { name: "board" }, choices.map((each) => new Option(each, each)))),
  }[hint];
  function answer({ forAll, ...fields }) {
    const items = (forAll ? alike : [first]).map((item) => item.id);
    const names = hint === "names" ? columns.map((input) => input.value.replaceAll(",", " ").trim()).join(",") : "";
    act("answer", { patient: id, items, names, ...fields });
  }
  const forAll = element("label", {}, element("input", { type: "checkbox", name: "forAll" }),
    `The same goes for ${counted(alike.length - 1, "other recording")} with this question`);
  return form(answer,
    element("h3", {}, `A question about ${first.name}`),
    paragraph(text),
    first.answered && hint === "names" && paragraph("Those names did not fit. Give each electrode a name that no other has.", "problem"),
    answerField(),
    row(submit("Read it", { id: "answer" }), alike.length > 1 && forAll));
}

function markerFields({ roles }, markers) {
  return markers.map(({ name, count }, place) => {
    const role = element("select", { name: `marker-${place}` },
      new Option("Not a flash", ""), new Option("Target", "targets"), new Option("Non-target", "nontargets"));
    role.value = Object.hasOwn(roles, name) ? roles[name] : "";
    return field(`${name} (${count}×)`, role);
  });
}

// Whatever a form does not show stays as it is.
const saving = ({ id, settings, markers }) => (fields) => act("settings", {
  ...Object.fromEntries(FIELDS.map(([key]) => [key, settings[key] ?? ""])),
  ...Object.fromEntries(markers.map(({ name }, place) => [`marker-${place}`, settings.roles[name] ?? ""])),
  ...fields,
  patient: id,
  markers: markers.map((marker) => marker.name),
});

function markersQuestion(facts) {
  return form(saving(facts),
    element("h3", {}, "Which markers are the flashes that the patient attended to?"),
    paragraph("Mark those as Target, and the other flashes as Non-target."),
    markerFields(facts.settings, facts.markers),
    row(submit("Use these markers", { id: "use-markers" })));
}

function settingsForm(facts) {
  const { id, name, settings, markers, isUndecided } = facts;
  const inForce = FIELDS.filter(([key]) => settings[key]).map(([key, label]) => `${label}: ${settings[key]}`);
  return element("details", { id: `settings-${id}` },
    element("summary", {}, "Settings for files from other software", inForce.length > 0 && element("strong", {}, ` (${inForce.join("; ")})`)),
    form(saving(facts),
      paragraph(`These hold for all of ${name}'s recordings, and for nobody else's.`, "quiet"),
      !isUndecided && markerFields(settings, markers),
      FIELDS.map(([key, label, placeholder]) => field(label, element("input", { name: key, placeholder, value: settings[key] ?? "" }))),
      row(submit("Read the recordings again", { id: "apply" }))));
}
