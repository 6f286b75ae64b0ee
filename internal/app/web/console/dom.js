// Builds elements. Nothing here, or anywhere in the console, parses text as HTML.

/** @type {(parent: Element, attributes: Record<string, string | number>, children: Child[]) => void} */
function complete(parent, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) parent.setAttribute(name, String(value));
  for (const child of children) {
    if (Array.isArray(child)) complete(parent, {}, child);
    else if (child instanceof Node) parent.append(child);
    else if (child || child === 0) parent.append(String(child));
  }
}

/** @type {(tag: string, attributes?: Record<string, string | number>, ...children: Child[]) => HTMLElement} */
export function html(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  complete(element, attributes, children);
  return element;
}

/** @type {(id: string) => HTMLElement} */
export const byId = id => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(id: string) => HTMLInputElement} */
export const field = id => /** @type {HTMLInputElement} */ (byId(id));

/**
 * Makes an element hold these children, changing only what differs, so that
 * focus, a selection and a scroll position survive each update.
 * @type {(target: Element, ...children: Child[]) => void}
 */
export function show(target, ...children) {
  patch(target, html('div', {}, children));
}

/** @type {(shown: Node, wanted: Node) => void} */
function patch(shown, wanted) {
  const nodes = [...wanted.childNodes];
  while (shown.childNodes.length > nodes.length) shown.lastChild?.remove();
  nodes.forEach((node, at) => {
    const old = shown.childNodes[at];
    if (!old) shown.appendChild(node);
    else if (!old.cloneNode().isEqualNode(node.cloneNode())) old.replaceWith(node);
    else if (!old.isEqualNode(node)) patch(old, node);
  });
}

/** @type {(headings: string[], rows: Child[][]) => HTMLElement} */
export const table = (headings, rows) => html('div', { class: 'scroll' }, html('table', {},
  html('thead', {}, html('tr', {}, headings.map(text => html('th', { scope: 'col' }, text)))),
  html('tbody', {}, rows.map(cells => html('tr', {}, cells.map((cell, at) => html('td', { 'data-heading': headings[at] }, cell)))))));

/** Leaves out the labels that have no value. @type {(rows: [string, Child][]) => HTMLElement} */
export const facts = rows => html('dl', {}, rows.map(([label, value]) => !!value && [html('dt', {}, label), html('dd', {}, value)]));

/** Fills a panel, which disappears if it has no content. @type {(id: string, title: string, content: Child) => void} */
export function panel(id, title, content) {
  show(byId(id), !!content && [html('h3', {}, title), content]);
}

/** @type {(kind: string, ...children: Child[]) => HTMLElement} */
export const marked = (kind, ...children) => html('span', { class: kind }, children);

/** Storage is refused in some private windows, and the page must work without it. */
export const remembered = {
  /** @type {(key: string) => string} */
  get(key) {
    try { return localStorage.getItem(key) ?? ''; } catch { return ''; }
  },
  /** @type {(key: string, value: string) => void} */
  set(key, value) {
    try { localStorage.setItem(key, value); } catch { /* it is only a convenience */ }
  },
};
