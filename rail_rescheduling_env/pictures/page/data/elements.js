// Making elements. Names reach the page only as text nodes and canvas text, never as markup.

function byId(id) {
  return document.getElementById(id);
}

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function button(className, onClick, ...children) {
  const node = element("button", className, ...children);
  node.onclick = onClick;
  return node;
}

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// A sample of a line or a mark, for a legend. The style sheet draws each `shape`.
function swatch(shape, colour) {
  const key = element("i", `key ${shape}`);
  if (colour) key.style.setProperty("--colour", colour);
  return key;
}

// Writing the same text again would make the browser lay the page out at every frame.
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// Remembers what a part of the page was last drawn from, so that it is drawn again only when that changes.
class ChangeWatch {
  last = null;

  hasChanged(...inputs) {
    const key = inputs.join();
    const changed = key !== this.last;
    this.last = key;
    return changed;
  }
}

// The style sheet takes its colours from the palette of the other pictures.
for (const [name, colour] of Object.entries(colours)) {
  document.documentElement.style.setProperty(`--${name}`, colour);
}
