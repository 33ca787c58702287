// The patient's next step: training or judging a model, its report, and taking a model to the bedside.

import { button, counted, draw, element, field, form, paragraph, progress, row, submit } from "./elements.js";
import { modelName } from "./patient.js";
import { inBrief } from "./prepared.js";
import { act } from "./requests.js";
import { stickControls, stickFacts, written } from "./sticks.js";

const RESTORE = "If the speller installed its own new model at this calibration, it will not offer the existing one from a stick. "
  + "To go back to the existing one, choose Patient, Restore earlier model on the speller.";
const NOTHING_NEW = "To judge a model, add or tick a recording that it was not trained on.";
const NOTHING_LATER = "By their dates, the ticked recordings that are new to the model are older than its training, so they cannot show how it does now. "
  + "If the speller's date was wrong, judge it all the same.";

export function showAssessment(patient, state) {
  const { id, name, basis, job, result, writing, n_chosen, has_daily_use, models = [], to_judge = [], to_judge_all_the_same = [], recordings = [] } = patient ?? {};
  const modelOf = (modelId) => models.find((model) => model.id === modelId);
  const choices = {
    id,
    n_chosen,
    has_daily_use,
    canTick: recordings.some((item) => item.usable && !item.other_names.length),
    hasModel: models.some((model) => !model.other_names.length),
    n_waiting: recordings.filter((item) => item.problem || item.other_names.length).length,
    toJudge: to_judge.map(modelOf),
    toJudgeAllTheSame: to_judge_all_the_same.map(modelOf),
  };
  const offered = result ? [result.recommended, result.trained, result.judged] : [];
  const usable = [...new Set(offered)].map(modelOf).filter(Boolean);
  draw("next", patient && { job, result, choices: !result && choices }, nextStep);
  draw("carry", result && { id, basis, result, usable, prepared: inBrief(patient.prepared), ...stickFacts(patient, state) }, carry);
  draw("writing", writing?.has_model && offered.includes(writing.model) && writing, written);
  draw("again", result && n_chosen > 0 && choices, (facts) => element("details", { id: `again-${id}` },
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

function start({ id, n_chosen, has_daily_use, canTick, hasModel, n_waiting, toJudge, toJudgeAllTheSame }) {
  const waiting = n_waiting > 0 && paragraph(`${counted(n_waiting, "recording")} cannot be used yet. The list below says why.`, "note");
  const train = (text, className = "") => button(text, () => act("assess", { patient: id }), { id: "train", className });
  if (!n_chosen) {
    return [
      waiting || paragraph(`To ${hasModel ? "judge a model or train one" : "train a model"}, add a calibration of this patient${canTick ? ", or tick one below" : ""}.`),
      hasModel && paragraph("To write a model to a stick as it is, see Models below.", "quiet"),
      has_daily_use && row(train("Report on daily use", "plain")),
    ];
  }
  const judging = (models, ...children) => form(({ model }) => act("assess", { patient: id, model }),
    field("Model to judge", element("select", { name: "model" }, models.map((model) => new Option(modelName(model), model.id)))),
    children);
  if (!toJudge.length) {
    return [
      element("h3", {}, "Next: train a model"),
      waiting,
      row(train("Train"), `on ${counted(n_chosen, "recording")}`),
      toJudgeAllTheSame.length
        ? [
          paragraph(NOTHING_LATER, "note"),
          judging(toJudgeAllTheSame, row(submit("Judge it all the same", { id: "judge-all-the-same", className: "plain" }))),
        ]
        : hasModel && paragraph(NOTHING_NEW, "quiet"),
    ];
  }
  return [
    element("h3", {}, "Next: see whether the model still fits"),
    paragraph("The studio tries the model on the recordings that came after its training, trains a new one to compare, and says which to use."),
    waiting,
    judging(toJudge, row(submit("Judge the model", { id: "judge" }), train(`Only train a new one, on ${counted(n_chosen, "recording")}`, "plain"))),
  ];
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
