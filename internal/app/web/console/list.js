// The open incidents, the most urgent on top.

import { byId, html, marked, show } from './dom.js';
import { badge, levelOf, newAlarm, place, secondsSince, span, what, who } from './words.js';

const mostShown = 2000;
const ranks = { distress: 0, suspect: 1, drill: 2, test: 3, active: 0, silent: 1, cancelled: 2, closed: 3 };

/** @type {(a: Incident, b: Incident) => number} */
export const byUrgency = (a, b) => ranks[levelOf(a)] - ranks[levelOf(b)] || Number(!!a.acknowledged) - Number(!!b.acknowledged) ||
  ranks[a.state] - ranks[b.state] || Date.parse(b.opened) - Date.parse(a.opened) || a.id.localeCompare(b.id);

/** What each card was last drawn from. @type {Map<string, {item: HTMLElement, incident?: Incident, heard?: string}>} */
const cards = new Map();

/** @type {(incident: Incident) => string} */
function heardWords(incident) {
  // Repeats are told only once a minute, so seconds would mislead here.
  const seconds = secondsSince(incident.last_heard);
  const heard = seconds < 120 ? 'heard just now' : `heard ${span(seconds)} ago`;
  return incident.state === 'active' ? heard : `${incident.state}, ${heard}`;
}

/** @type {(incident: Incident, heard: string) => HTMLElement} */
const card = (incident, heard) => html('a', { class: `card ${levelOf(incident)}`, href: `#incident/${incident.id}` },
  marked('line', badge(incident), incident.acknowledged ? marked('quiet', '✓ acknowledged') : incident.level !== 'test' && marked('new', 'NOT ACKNOWLEDGED')),
  html('strong', {}, what(incident)),
  html('span', {}, who(incident)),
  !incident.acknowledged && incident.alarm > 1 && marked('new', newAlarm(incident)),
  marked('line quiet', marked('where', incident.position ? place(incident.position) : 'no position'), marked('', heard)),
  incident.position_doubt && marked('line caution', 'Position in doubt', incident.other_position && marked('where', `or ${place(incident.other_position)}`)));

/** @type {(sorted: Incident[], chosen?: string) => void} */
export function showList(sorted, chosen) {
  const list = byId('incidents');
  const shown = sorted.slice(0, mostShown);
  const ids = new Set(shown.map(incident => incident.id));
  for (const [id, { item }] of cards) {
    if (!ids.has(id)) { item.remove(); cards.delete(id); }
  }
  const focused = document.activeElement?.closest('#incidents li');
  let next = list.firstElementChild;
  for (const incident of shown) {
    const drawn = cards.get(incident.id) ?? { item: html('li') };
    const heard = heardWords(incident);
    if (drawn.incident !== incident || drawn.heard !== heard) show(drawn.item, card(incident, heard));
    cards.set(incident.id, { item: drawn.item, incident, heard });
    if (drawn.item === next) next = next.nextElementSibling;
    else list.insertBefore(drawn.item, next);
  }
  list.querySelector('[aria-current]')?.removeAttribute('aria-current');
  cards.get(chosen ?? '')?.item.firstElementChild?.setAttribute('aria-current', 'true');
  if (!focused?.contains(document.activeElement)) focused?.querySelector('a')?.focus({ preventScroll: true });
  byId('overflow').hidden = shown.length === sorted.length;
  show(byId('overflow'), `${sorted.length - shown.length} more are open. 'shorewatch incidents' lists them all.`);
}

byId('incidents').onkeydown = event => {
  const item = document.activeElement?.closest('li');
  const other = { ArrowDown: item?.nextElementSibling, ArrowUp: item?.previousElementSibling }[event.key];
  if (!other) return;
  event.preventDefault();
  other.querySelector('a')?.focus();
};
