// The one dialog, for what must be done knowingly.

import { button, byId, element, form, paragraph, row, submit } from "./elements.js";

// Ask, and call `action` with the fields. If the studio refuses, the dialog stays open and says why.
export function ask(title, content, yes, action) {
  const dialog = byId("dialog");
  const refusal = element("p", { className: "bad", role: "alert", hidden: true });
  const confirm = submit(yes, { id: "confirm" });
  const hasField = content.some((each) => each.querySelector?.("input, select"));
  const cancel = button("Cancel", () => dialog.close(), { className: "plain", autofocus: !hasField });
  async function carryOut(fields) {
    confirm.disabled = true;
    try {
      await action(fields);
      dialog.close();
    } catch (error) {
      Object.assign(refusal, { textContent: error.message, hidden: false });
      confirm.disabled = false;
    }
  }
  const parts = content.map((each) => (typeof each === "string" ? paragraph(each) : each));
  const heading = element("h3", { id: "dialog-title" }, title);
  dialog.replaceChildren(form(carryOut, heading, parts, refusal, row(confirm, cancel)));
  dialog.showModal();
}
