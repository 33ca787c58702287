// Talking to the studio.

import { byId } from "./elements.js";

let onState = () => {};
let nAsked = 0;
let nShown = 0;
let shown = null;

export const latestState = () => shown;

// Call `show` with the studio's state twice a second, or with null if the studio has ended.
export function watch(show) {
  onState = show;
  const poll = () => refresh().finally(() => setTimeout(poll, 500));
  poll();
  document.onvisibilitychange = refresh;  // a browser seldom runs a hidden tab's timers
}

// An address that is refused belongs to a studio that has ended, and whose port another has taken.
const stateNow = () => fetch("state").then((response) => (response.status === 403 ? null : response.json()));

export async function refresh() {
  const number = ++nAsked;
  // A change of the laptop's network can break one request, though the studio still runs.
  const state = await stateNow().catch(stateNow).catch(() => null);
  if (number < nShown) return;  // a later answer has overtaken this one
  nShown = number;
  if (state?.error) showError(state.error);
  else onState((shown = state));
}

export function showError(text) {
  byId("error").textContent = text;
  byId("error").hidden = !text;
}

// Send a request, and show the state that it leaves. Throws the studio's refusal.
export async function post(route, body) {
  showError("");
  try {
    const response = await fetch(route, { method: "POST", body }).catch(() => {
      throw new Error("That did not reach the studio. If it was a file, check that its stick is still in, and try again.");
    });
    const reply = await response.json();
    if (!response.ok) throw new Error(reply.error);
    return reply;
  } finally {
    await refresh();
  }
}

export const request = (action, details) => post(`do/${action}`, JSON.stringify(details));

// As `request`, but a refusal is shown at the top of the page.
export function act(action, details = {}) {
  return request(action, details).catch((error) => showError(error.message));
}
