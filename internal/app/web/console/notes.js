// The incident's log: what the operators have written.

import { byId, field, html, marked, show } from './dom.js';
import { ask } from './link.js';
import { byWhom, stamp } from './words.js';

/** What has been typed for each incident and not yet added, so that it can never go into another's log. @type {Map<string, string>} */
const drafts = new Map();
let onView = '';
let added = () => {};

/** @type {(detail: Detail | undefined, refresh: () => void) => void} */
export function showNotes(detail, refresh) {
  added = refresh;
  const id = detail?.id ?? '';
  if (id !== onView) {
    onView = id;
    field('note').value = drafts.get(id) ?? '';
    show(byId('note-error'));
  }
  byId('log').hidden = !detail;
  show(byId('notes'), detail?.notes?.toReversed().map(note =>
    html('li', {}, marked('quiet', stamp(note.time), byWhom(note), note.station && ` at ${note.station}`), html('p', {}, note.text))));
}

// While a note is being written, no other incident may take this one's place.
field('note').onfocus = () => history.replaceState(null, '', `#incident/${onView}`);

field('note').oninput = () => drafts.set(onView, field('note').value);

byId('note-form').onsubmit = async event => {
  event.preventDefault();
  const id = onView;
  const text = field('note').value;
  if (!text.trim() || field('note').readOnly) return;
  field('note').readOnly = true;
  try {
    await ask(`incidents/${encodeURIComponent(id)}/notes`, { text });
    drafts.delete(id);
    if (id === onView) field('note').value = '';
    show(byId('note-error'));
    added();
  } catch (error) {
    show(byId('note-error'), `The note was not added: ${/** @type {Error} */ (error).message}.`);
  }
  field('note').readOnly = false;
};
