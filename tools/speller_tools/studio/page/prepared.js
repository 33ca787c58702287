// The patient's phrases, words and voice, each beside what the speller will make of it.

import { ask } from "./dialog.js";
import { button, byId, counted, draw, element, field, paragraph, row } from "./elements.js";
import { act, post, refresh, request, showError } from "./requests.js";
import { stickControls, stickFacts, written } from "./sticks.js";
import { allTyped, typedBox } from "./typing.js";

const showPhrasesText = typedBox("phrases");
const showWordsText = typedBox("words");
const checking = new Set();  // the patients' parts whose files this tab is sending
let openId;

export function showPrepared(patient, state) {
  const { id, name, basis, prepared = {}, writing } = patient ?? {};
  const { language, phrases = "", topics, comments, phrases_problem, words = "", typed_words, words_problem, word_list, voice, recordings } = prepared;
  if (id !== openId) byId("prepared").open = false;
  openId = id;
  showPhrasesText(id, phrases);
  showWordsText(id, words);
  const part = (kind, facts, build) => draw(`${kind}-read`, patient && { id, isChecking: checking.has(`${id}/${kind}`), ...facts }, build);
  draw("prepared-summary", patient && inBrief(prepared), (text) => element("strong", {}, `: ${text}`));
  draw("prepared-for", patient && { id, name, language, languages: state.languages }, introduction);
  part("phrases", { topics, comments, problem: phrases_problem }, phrasesRead);
  part("words", { typed: typed_words, problem: words_problem, list: word_list }, wordsRead);
  part("voice", { voice, language }, voiceRead);
  part("recordings", { recordings }, recordingsRead);
  draw("prepared-carry", patient && prepared.version && { id, basis, ...stickFacts(patient, state) }, carry);
  draw("prepared-writing", writing && !writing.has_model && writing, written);
}

// Such as "12 phrases and a voice", or an empty string if nothing has been prepared.
export function inBrief({ topics, phrases_problem, typed_words, words_problem, word_list, voice, recordings }) {
  const nPhrases = topics.flatMap((topic) => topic.phrases).length;
  const parts = [
    phrases_problem ? "phrases to correct" : nPhrases && counted(nPhrases, "phrase"),
    words_problem ? "words to correct" : typed_words.words.length && counted(typed_words.words.length, "word"),
    word_list && "a file of words",
    voice && "a voice",
    recordings.length && counted(recordings.length, "recorded phrase"),
  ];
  return new Intl.ListFormat("en-GB").format(parts.filter(Boolean));
}

function introduction({ id, name, language, languages }) {
  const options = languages.map(([code, label]) => new Option(label, code, false, code === language));
  async function onchange({ target }) {
    const wanted = target.value;
    target.value = language;  // it changes only once the studio has changed
    await act("set-language", { patient: id, language: wanted });
  }
  return [
    paragraph(`The speller offers these only to a patient who is called ${name} there, and asks before it uses each. What you leave empty stays as it is on the speller.`, "quiet"),
    field("The speller's language", element("select", { id: "language", onchange }, !language && new Option("Choose…", ""), options)),
  ];
}

function phrasesRead({ id, isChecking, topics, comments, problem }) {
  const leftOut = comments.map((line) => paragraph(`“${line}” is left out, as the speller takes it for a comment. To keep it, begin it with a word.`, "problem"));
  if (problem) return [paragraph(problem, "problem"), leftOut];
  if (!topics.length) {
    return row(button("Start from the built-in phrases", () => allTyped().then(() => act("built-in-phrases", { patient: id })), { id: "built-in", className: "plain" }),
      chooser(id, "phrases", "Start from a file", isChecking, { accept: ".txt,.csv" }));
  }
  const topic = ({ heading, phrases, calls_for_help }) => element("li", {},
    element("strong", {}, heading), calls_for_help && " (these call for help)",
    element("div", { className: "chips" }, phrases.map((phrase) => element("span", {}, phrase))));
  return [
    leftOut,
    !topics.some((each) => each.calls_for_help) && paragraph("None of these calls for help. Put the urgent ones under a line that reads [Urgent].", "note"),
    element("ul", { className: "items", id: `topics-${id}` }, topics.map(topic)),
  ];
}

function wordsRead({ id, isChecking, typed, problem, list }) {
  const file = list && [
    element("p", {}, `In place of the built-in words: the ${list.n_words.toLocaleString("en-GB")} of ${list.source}, such as ${list.commonest.join(", ")}. `,
      removal(id, list.source, [list.compiled])),
    list.notices.map((text) => paragraph(text, "note")),
  ];
  return [
    paragraph(problem, "problem"),
    element("div", { className: "chips" }, typed.words.map((word) => element("span", {}, word))),
    typed.left_out.length > 0 && paragraph(`Left out, as the speller cannot suggest them: ${typed.left_out.join(" ")}`, "problem"),
    file || [
      paragraph("A long text that the patient wrote, or a whole list of words, can take the place of the built-in words.", "quiet"),
      row(chooser(id, "words", "Use a text or a list", isChecking, { multiple: true })),
    ],
  ];
}

function voiceRead({ id, isChecking, voice, language }) {
  if (!voice) return row(chooser(id, "voice", "Add a voice's two files", isChecking, { multiple: true }));
  return [
    element("p", {}, `The voice is called ${voice.name}. `, removal(id, `the voice ${voice.name}`, voice.files)),
    language && voice.language !== language && paragraph("It is made for another language than the speller's.", "note"),
  ];
}

function recordingsRead({ id, isChecking, recordings }) {
  const hear = (file) => new Audio(`patients/${id}/sounds/${file.digest}`).play().catch(() => showError("This browser could not play it."));
  const stem = (file) => file.name.replace(/\.wav$/, "");
  const line = (file) => element("li", {},
    element("div", { className: "spread" }, file.phrase || stem(file), element("span", { className: "actions" },
      button("Hear it", () => hear(file), { className: "link" }), removal(id, `the recording “${stem(file)}”`, [file]))),
    !file.phrase && paragraph("No phrase here takes this file. The speller will play it, and ask which phrase it is.", "quiet"));
  return [
    recordings.length > 0 && element("ul", { className: "items", id: `sounds-${id}` }, recordings.map(line)),
    row(chooser(id, "recordings", "Add recordings", isChecking, { multiple: true })),
  ];
}

const carry = (facts) => stickControls(facts, "prepared-sticks", (writeButton) => writeButton("Write these to the stick, without a model", "", { id: "write-prepared" }));

function removal(id, what, files) {
  const remove = () => request("remove-prepared", { patient: id, items: files.map((file) => file.digest) });
  return button("Remove", () => ask(`Remove ${what}?`, ["Your own file stays as it is, and so does any copy on a stick or a speller."], "Remove", remove), { className: "link" });
}

function chooser(id, part, text, isChecking, properties) {
  if (isChecking) return element("span", { className: "quiet" }, "Checking…");
  async function onchange({ target }) {
    const files = [...target.files];
    if (!files.length) return;
    const key = `${id}/${part}`;
    const listing = JSON.stringify(files.map((file) => [file.name, file.size]));
    checking.add(key);
    await refresh();
    await allTyped();
    await post(`prepare/${key}`, new Blob([listing, "\n", ...files])).catch((error) => showError(error.message));
    checking.delete(key);
    await refresh();
  }
  return element("label", { className: "button plain" }, text, element("input", { type: "file", id: `add-${part}`, onchange, ...properties }));
}
