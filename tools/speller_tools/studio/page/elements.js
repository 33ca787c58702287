// Building the page. Text is only ever set as text, so a name cannot become markup.

export const byId = (id) => document.getElementById(id);

// An element. Children that are false, null or empty are left out.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat(Infinity).filter(Boolean));
  return made;
}

export const paragraph = (text, className = "") => text && element("p", { className }, text);
export const row = (...children) => element("div", { className: "row" }, children);
export const field = (label, control) => element("label", { className: "field" }, label, control);
export const submit = (text, properties = {}) => element("button", properties, text);
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

// The second click of a double click is ignored: it may land on a button that has just appeared.
export function button(text, action, properties = {}) {
  const onclick = (event) => event.detail > 1 || action();
  return element("button", { type: "button", onclick, ...properties }, text);
}

export function form(action, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    action(Object.fromEntries(new FormData(event.target)), event.target);
  };
  return element("form", { onsubmit, autocomplete: "off" }, children);
}

// A box for something that the studio decides. It changes only once the studio has changed.
export function tick(id, checked, action, properties = {}) {
  const onclick = (event) => {
    event.preventDefault();
    if (event.detail < 2) action(!checked);
  };
  return element("input", { type: "checkbox", id, checked, onclick, ...properties });
}

export function progress({ stage, share }) {
  return [paragraph(`${stage}…`), element("progress", { ariaLabel: "Progress", ...(share ? { value: share } : {}) })];
}

export function dayInWords(day) {
  const date = new Date(`${day}T12:00`);
  return isNaN(date) ? "an unknown day" : date.toLocaleDateString("en-GB", { dateStyle: "long" });
}

export const timeInWords = (time) => `${dayInWords(time.slice(0, 10))}, ${time.slice(11, 16)}`;

const drawnFrom = new Map();

// Draw a part of the page from `facts`, and from nothing else. While they stay the same it is left
// alone, so that typing and scrolling are not disturbed.
export function draw(id, facts, build) {
  const key = JSON.stringify(facts);
  if (drawnFrom.get(id) === key) return;
  drawnFrom.set(id, key);
  const part = byId(id);
  const focused = part.contains(document.activeElement) && document.activeElement.id;
  const opened = [...part.querySelectorAll("details[open]")].map((each) => each.id);
  const scrolled = [...part.querySelectorAll("ul[id]")].map((each) => [each.id, each.scrollTop]);
  part.replaceChildren(...[facts && build(facts)].flat(Infinity).filter(Boolean));
  for (const each of opened) byId(each)?.setAttribute("open", "");
  for (const [each, top] of scrolled) byId(each)?.scrollTo(0, top);
  if (focused) byId(focused)?.focus({ preventScroll: true });
}
