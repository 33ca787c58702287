// The page is drawn from the studio's state, and from which patient its address names.

import { showAdding } from "./adding.js";
import { showAssessment } from "./assessment.js";
import { ask } from "./dialog.js";
import { byId, element, field } from "./elements.js";
import { showPatient, showPatients } from "./patient.js";
import { showPrepared } from "./prepared.js";
import { post, request, showError, watch } from "./requests.js";
import { showSettings } from "./settings.js";
import { showUnsorted } from "./unsorted.js";

const NOTHING = { patients: [], unsorted: [], sticks: [], notices: [], added: { refusals: [] } };
// Each draws its parts of the open patient's page, or empties them if no patient is open.
const PATIENT_SECTIONS = [showPatient, showSettings, showAssessment, showPrepared];

let latest = NOTHING;

function show(state) {
  latest = state ?? NOTHING;
  byId("ended").hidden = Boolean(state);
  byId("main").hidden = byId("end").hidden = !state;
  if (!state) byId("dialog").close();
  const { patients } = latest;
  if (!location.hash && patients.length === 1) history.replaceState(null, "", `#${patients[0].id}`);
  const open = patients.find((patient) => `#${patient.id}` === location.hash) ?? null;
  showAdding(latest);
  showUnsorted(latest);
  showPatients(patients, open);
  byId("patient").hidden = !open;
  for (const section of PATIENT_SECTIONS) section(open, latest);
}

byId("create").onclick = () => ask("Add a patient",
  ["Give the name that they have on the speller.", field("Name", element("input", { name: "name", required: true, maxLength: 80 }))],
  "Add", async ({ name }) => (location.hash = (await request("create", { name })).patient));

byId("end").onclick = () => {
  const passing = latest.patients.filter((patient) => !patient.kept).map((patient) => patient.name);
  const content = [
    passing.length ? `Not kept on this laptop, and so deleted with their models and reports: ${passing.join(", ")}.` : "",
    latest.unsorted.length ? "The files that you have not given to a patient are deleted from the studio." : "",
    "Your own files and sticks stay as they are.",
  ];
  ask("End the studio?", content, "End the studio", () => post("end", ""));
};

window.onhashchange = () => {
  showError("");
  if (latest !== NOTHING) show(latest);
};

watch(show);
