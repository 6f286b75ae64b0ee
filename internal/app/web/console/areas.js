// The operator's areas, and the choice of one to show. The choice narrows only the list: the sound and the banners are for everything.

import { byId, html, marked, remembered, show } from './dom.js';
import { ask, state } from './link.js';

/** A reload can change the areas. */
const fetchEvery = 60_000;
const retryAfter = 5000;

/** @type {Area[]} */
export let areas = [];
let chosenName = remembered.get('area');
let fetchAt = -Infinity;

/** An area that is no longer there hides nothing. @type {() => Area | undefined} */
export const chosenArea = () => areas.find(area => area.name === chosenName);

/** @type {(incident: Incident, name: string) => boolean} */
const isIn = (incident, name) => !name || !!incident.areas?.includes(name);

/** @type {(incidents: Incident[]) => Incident[]} */
export const inChosenArea = incidents => incidents.filter(incident => isIn(incident, chosenArea()?.name ?? ''));

/** @type {(changed: () => void) => void} */
function refresh(changed) {
  if (!state.connected) fetchAt = -Infinity;
  if (!state.connected || performance.now() < fetchAt) return;
  fetchAt = performance.now() + fetchEvery;
  ask('areas').then(fetched => {
    areas = /** @type {Area[]} */ (fetched);
    changed();
  }, () => { fetchAt = performance.now() + retryAfter; });
}

/** @type {(incidents: Incident[]) => Child} */
function counts(incidents) {
  const waiting = incidents.filter(incident => !incident.acknowledged && incident.level !== 'test');
  const isGrave = waiting.some(incident => incident.level === 'distress');
  return [incidents.length > 0 && ` (${incidents.length})`,
    waiting.length > 0 && marked(isGrave ? 'waiting distress' : 'waiting', `${isGrave ? '▲' : '◆'} ${waiting.length} waiting`)];
}

/** Every area's button counts its incidents, whichever is chosen. @type {(all: Incident[], changed: () => void) => void} */
export function showAreas(all, changed) {
  refresh(changed);
  const bar = byId('areas');
  bar.hidden = !areas.length;
  const shown = chosenArea()?.name ?? '';
  const hadFocus = bar.contains(document.activeElement);
  show(bar, ['', ...areas.map(area => area.name)].map(name =>
    html('button', { type: 'button', value: name, 'aria-pressed': String(name === shown) }, name || 'Everywhere', counts(all.filter(incident => isIn(incident, name))))));
  if (hadFocus && !bar.contains(document.activeElement)) [...bar.querySelectorAll('button')].find(button => button.value === shown)?.focus();
  bar.onclick = event => {
    const button = /** @type {Element} */ (event.target).closest('button');
    if (!button) return;
    chosenName = button.value;
    remembered.set('area', chosenName);
    location.hash = 'watch';
    changed();
  };
}
