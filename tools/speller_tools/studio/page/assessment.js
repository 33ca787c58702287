// The patient's next step: training or judging a model, its report, and taking a model to the bedside.

import { button, counted, draw, element, field, form, paragraph, progress, row, submit } from "./elements.js";
import { modelName } from "./patient.js";
import { inBrief } from "./prepared.js";
import { act } from "./requests.js";
import { stickControls, stickFacts, written } from "./sticks.js";

const RESTORE = "If the speller installed its own new model at this calibration, it will not offer the existing one from a stick. "
  + "To go back to the existing one, choose Patient, Restore earlier model on the speller.";
const NOTHING_LATER = "A model can be judged only on recordings that are later than those it was trained on, and by the files' dates no such recording is ticked. "
  + "A model from an earlier version knows its recordings only by their names, so give a new recording a name of its own.";

export function showAssessment(patient, state) {
  const { id, name, basis, job, result, writing, n_chosen, has_daily_use, models = [], to_judge = [], recordings = [] } = patient ?? {};
  const choices = {
    id,
    n_chosen,
    has_daily_use,
    canTick: recordings.some((item) => item.usable),
    hasModel: models.some((model) => model.usable),
    n_waiting: recordings.filter((item) => item.problem).length,
    toJudge: to_judge.map((modelId) => models.find((model) => model.id === modelId)),
  };
  const offered = result ? [result.recommended, result.trained, result.judged] : [];
  const usable = [...new Set(offered)].map((modelId) => models.find((model) => model.id === modelId)).filter(Boolean);
  draw("next", patient && { job, result, choices: !result && choices }, nextStep);
  draw("carry", result && { id, basis, result, usable, prepared: inBrief(patient.prepared), ...stickFacts(patient, state) }, carry);
  draw("writing", result && writing?.has_model && writing, written);
  draw("again", result && choices, (facts) => element("details", { id: `again-${id}` },
    element("summary", { className: "quiet" }, "Judge or train again"), start(facts)));
  draw("reading", result && { name, result }, report);
}

function nextStep({ job, result, choices }) {
  if (job && !job.error) return progress(job);
  if (!result) return [job && element("p", { className: "bad", id: "failure" }, job.error), start(choices)];
  return [
    element("p", { className: "lead", id: "verdict" }, result.recommendation || result.verdict),
    result.notices.map((text) => paragraph(text, "note")),
  ];
}

function start({ id, n_chosen, has_daily_use, canTick, hasModel, n_waiting, toJudge }) {
  const waiting = n_waiting > 0 && paragraph(`${counted(n_waiting, "recording")} cannot be used yet. The list below says why.`, "note");
  const train = (text, className = "") => button(text, () => act("assess", { patient: id }), { id: "train", className });
  if (!n_chosen) {
    return [
      waiting || paragraph(`To train a model, add a calibration of this patient${canTick ? ", or tick one below" : ""}.`),
      has_daily_use && row(train("Report on daily use", "plain")),
    ];
  }
  if (!toJudge.length) {
    return [
      element("h3", {}, "Next: train a model"),
      waiting,
      row(train("Train"), `on ${counted(n_chosen, "recording")}`),
      hasModel && paragraph(NOTHING_LATER, "quiet"),
    ];
  }
  const choice = element("select", { name: "model" }, toJudge.map((model) => new Option(modelName(model), model.id)));
  return form(({ model }) => act("assess", { patient: id, model }),
    element("h3", {}, "Next: see whether the model still fits"),
    paragraph("The studio tries the model on the recordings that came after its training, trains a new one to compare, and says which to use."),
    waiting,
    field("Model to judge", choice),
    row(submit("Judge the model", { id: "judge" }), train(`Only train a new one, on ${counted(n_chosen, "recording")}`, "plain")));
}

function carry(facts) {
  const { result, usable, prepared } = facts;
  if (!usable.length) return null;
  const which = (model) => (!result.judged ? "the model" : model.id === result.judged ? "the existing model" : "the new model");
  const best = usable.find((model) => model.id === result.recommended);
  const others = usable.filter((model) => model !== best);
  return [
    stickControls(facts, "sticks", (writeButton) => [
      best && writeButton(`Write ${which(best)} to the stick`, best.id, { id: "export" }),
      best && element("a", { id: "save", className: "button plain", href: best.address, download: "" }, "Save it as a file"),
      others.map((model) => writeButton(`Write ${which(model)} ${best ? "instead" : "all the same"}`, model.id, { className: "link" })),
    ]),
    result.judged && result.recommended === result.judged && paragraph(RESTORE, "note"),
    prepared && paragraph(`Writing a model also writes ${prepared}.`, "quiet"),
  ];
}

function report({ name, result }) {
  return [
    element("div", { className: "spread" }, element("h3", {}, "Report"), element("span", { className: "actions" },
      element("a", { className: "link", href: result.report, target: "_blank" }, "Open it to print"),
      element("a", { className: "link", id: "save-report", href: result.report, download: result.file_name }, "Save it"))),
    element("iframe", { id: "report", title: `Report for ${name}`, sandbox: "allow-downloads", src: result.report }),
  ];
}
