// Acknowledging and closing.

import { byId, field, marked, show } from './dom.js';
import { ask, state } from './link.js';
import { onWatch } from './onwatch.js';
import { newAlarm } from './words.js';

const dialog = /** @type {HTMLDialogElement} */ (byId('closing'));

/** The incident on view, and the one that the open dialog is about. @type {Incident | undefined} */
let onView;
/** @type {Incident | undefined} */
let closing;

/** @type {(incident?: Incident) => void} */
export function offerActions(incident) {
  const isSettled = incident?.acknowledged && !onView?.acknowledged;
  if (incident?.id !== onView?.id || isSettled) show(byId('action-note'));
  onView = incident;
  byId('close').hidden = !incident || incident.state === 'closed';
  byId('ack').hidden = byId('close').hidden || !!incident?.acknowledged;
}

byId('ack').onclick = () => {
  const id = onView?.id;
  location.hash = `incident/${id}`; // it stays on view, though it is no longer the most urgent
  ask(`incidents/${id}/ack`, { alarm: onView?.alarm }).then(
    () => byId('detail').focus({ preventScroll: true }),
    error => show(byId('action-note'), marked('bad', `Not acknowledged: ${error.message}.`)));
};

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
