// Closing an incident.

import { byId, field, show } from './dom.js';
import { ask, state } from './link.js';
import { onWatch } from './onwatch.js';
import { newAlarm } from './words.js';

const dialog = /** @type {HTMLDialogElement} */ (byId('closing'));

/** @type {Incident | undefined} */
let onView;
/** The incident that the open dialog is about. @type {Incident | undefined} */
let closing;

/** @type {(incident?: Incident) => void} */
export function offerClose(incident) {
  if (incident?.id !== onView?.id) show(byId('action-note'));
  onView = incident;
  byId('close').hidden = !incident || incident.state === 'closed';
}

byId('close').onclick = () => {
  closing = onView;
  /** @type {HTMLFormElement} */ (byId('closing-form')).reset();
  field('operator').value = onWatch();
  field('mute').disabled = !closing?.mmsi || !!closing.identity?.problem || !!closing.drill;
  show(byId('closing-summary'), closing?.summary);
  show(byId('closing-error'));
  dialog.showModal();
};

byId('keep-open').onclick = () => dialog.close();

byId('closing-form').onsubmit = event => {
  event.preventDefault();
  const now = state.open.get(closing?.id ?? '');
  if (now && closing && now.alarm > closing.alarm) {
    closing = now;
    show(byId('closing-summary'), now.summary);
    show(byId('closing-error'), `Not closed. ${newAlarm(now)}. Read it again first.`);
    return;
  }
  const action = { by: field('operator').value, alarm: closing?.alarm, reason: field('reason').value, mute: field('mute').value };
  ask(`incidents/${closing?.id}/close`, action).then(
    () => { dialog.close(); location.hash = 'watch'; },
    error => show(byId('closing-error'), `Not closed: ${error.message}.`));
};
