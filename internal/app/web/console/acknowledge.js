// The Acknowledge button and its key. Neither acts on an alarm that the operator has had no time to see.

import { byId, marked, show } from './dom.js';
import { ask } from './link.js';
import { who } from './words.js';

/** How long an alarm must have been on view before it can have been seen. */
const timeToSee = 1000;
/** The key counts only when it stands alone: with other letters this soon before or after, it is part of a word. */
const quietBefore = 1500;
const quietAfter = 400;
const chartInUseFor = 5000;

/** The alarm that Acknowledge means. @type {Incident | undefined} */
let offered;
/** The alarm that waits while another incident, or another tab, is on view. @type {Incident | undefined} */
let elsewhere;
let offeredAt = Infinity;
/** When the button last came up unasked, where a click may have been meant for another button or for the chart. */
let surprisedAt = -Infinity;
/** The incident that the operator has just clicked in the list or the banner. */
let clickedLink = '';
let chartPressedAt = -Infinity;
let typedAt = -Infinity;
/** @type {number | undefined} */
let pendingKey;

/** @type {(a?: Incident, b?: Incident) => boolean} */
const isSameAlarm = (a, b) => a?.id === b?.id && a?.alarm === b?.alarm;

/** @type {(onView: Incident | undefined, inHand: Incident | undefined) => void} */
export function offerAcknowledge(onView, inHand) {
  const hadButton = !!offered || !!elsewhere;
  elsewhere = inHand?.id === onView?.id ? undefined : inHand;
  const next = onView && !onView.acknowledged && !elsewhere ? onView : undefined;
  if (!isSameAlarm(next, offered)) {
    offeredAt = performance.now();
    const wasAskedFor = clickedLink === `#incident/${next?.id}`;
    const handWasThere = hadButton || offeredAt - chartPressedAt < chartInUseFor;
    surprisedAt = next && handWasThere && !wasAskedFor ? offeredAt : -Infinity;
    show(byId('action-note'));
  }
  offered = next;
  clickedLink = '';
  byId('ack').hidden = !offered;
  byId('next-alarm').hidden = !elsewhere;
  show(byId('next-level'), elsewhere?.level);
}

/** @type {() => void} */
function askToRead() {
  show(byId('action-note'), marked('caution', 'Not acknowledged: this alarm has only just come on view. Read it, then press again.'));
}

/** @type {(incident: Incident) => void} */
function acknowledge(incident) {
  location.hash = `incident/${incident.id}`; // it stays on view, though it is no longer the most urgent
  ask(`incidents/${encodeURIComponent(incident.id)}/ack`, { alarm: incident.alarm }).then(
    () => { if (document.activeElement === byId('ack')) byId('detail').focus({ preventScroll: true }); },
    error => show(byId('action-note'), marked('bad', `Not acknowledged (${who(incident)}): ${error.message}.`)));
}

/** @type {() => void} */
function showElsewhere() {
  if (elsewhere) location.hash = `incident/${elsewhere.id}`;
}

/** @type {() => boolean} */
function headlineIsOnScreen() {
  const box = byId('headline').querySelector('h2')?.getBoundingClientRect();
  return !!box && byId('headline').contains(document.elementFromPoint(box.left + 5, box.top + box.height / 2));
}

/** Decides what the key does by what is on the screen as it goes down. @type {() => () => void} */
function meaningOfKey() {
  const incident = offered;
  if (!incident) return showElsewhere;
  if (!headlineIsOnScreen()) {
    return () => {
      byId('headline').scrollIntoView({ block: 'center' });
      offeredAt = performance.now();
      askToRead();
    };
  }
  if (performance.now() - offeredAt < timeToSee) return askToRead;
  return () => isSameAlarm(incident, offered) ? acknowledge(incident) : askToRead();
}

addEventListener('keydown', event => {
  const isInField = event.target instanceof Element && !!event.target.closest('input, textarea, select');
  const isTheKey = event.key?.toLowerCase() === 'a' && !event.ctrlKey && !event.metaKey && !event.altKey;
  if (isInField || !isTheKey) {
    if (!/^[\p{L}\p{N} ]$/u.test(event.key)) return;
    clearTimeout(pendingKey);
    // Whoever has left a field has finished typing in it.
    if (!isInField) typedAt = performance.now();
    return;
  }
  if (event.repeat || document.querySelector('dialog[open]')) return;
  clearTimeout(pendingKey);
  if (performance.now() - typedAt < quietBefore) typedAt = performance.now();
  else pendingKey = setTimeout(meaningOfKey(), quietAfter);
});

addEventListener('click', ({ target }) => {
  const link = target instanceof Element && target.closest('a');
  if (link) clickedLink = link.hash;
});

byId('plot').addEventListener('pointerdown', () => { chartPressedAt = performance.now(); });

// Nothing was seen while the page was hidden, and a key may have been meant for the window that it covers.
for (const name of ['visibilitychange', 'focus']) addEventListener(name, () => { offeredAt = performance.now(); });

byId('ack').onclick = () => {
  if (performance.now() - surprisedAt < timeToSee) askToRead();
  else if (offered) acknowledge(offered);
};
byId('next-alarm').onclick = showElsewhere;
