// Text boxes whose text goes to the studio as it is typed, so that there is nothing to save.

import { byId } from "./elements.js";
import { refresh, request, showError } from "./requests.js";

const PAUSE_MS = 400;
const MOST_BYTES = 250_000;  // that the studio takes in one request
const boxes = [];
let sending = Promise.resolve(true);  // one request after another; whether the last was taken

// A box for the patient's `part`. It shows the studio's text, except while its own is on the way.
export function typedBox(part) {
  const area = byId(`${part}-text`);
  let patient = null;
  let before = "";  // the text that the next request replaces
  let isEdited = false;
  let nOnTheWay = 0;
  let timer;

  function send() {
    clearTimeout(timer);
    if (!isEdited) return;
    const details = { patient, text: area.value, before };
    before = area.value;
    isEdited = false;
    nOnTheWay++;
    sending = sending.then(async () => {
      const isTaken = await deliver(`set-${part}`, details);
      nOnTheWay--;
      await refresh();
      return isTaken;
    });
  }

  function show(patientId, text) {
    const isAnother = patientId !== patient;
    if (isAnother) send();  // what was typed belongs to the patient who was open
    patient = patientId;
    if (!isAnother && (isEdited || nOnTheWay)) return;
    before = text;
    if (isAnother || area.value !== text) area.value = text;
  }

  area.oninput = () => {
    isEdited = true;
    clearTimeout(timer);
    timer = setTimeout(send, PAUSE_MS);
  };
  area.onblur = send;
  boxes.push({ send, isBusy: () => isEdited || nOnTheWay > 0 });
  return show;
}

// Wait until the studio has all that was typed. The result is false if it refused that.
export async function allTyped() {
  if (!boxes.some((box) => box.isBusy())) return sending.then(() => true);
  for (const box of boxes) box.send();
  return sending;
}

async function deliver(action, details) {
  try {
    if (new Blob([JSON.stringify(details)]).size > MOST_BYTES) throw new Error("That text is too long for this box. Add it as a file.");
    await request(action, details);
    return true;
  } catch (error) {
    showError(error.message);
    return false;
  }
}
