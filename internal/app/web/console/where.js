// Where the casualty is, and how sure that is.

import { offset } from './chart/geo.js';
import { byId, html, marked, show } from './dom.js';
import { ago, coarseness, listed, place, rangeAndBearing, secondsSince } from './words.js';

const oldFixSeconds = 600;

/** @type {Record<string, string>} */
const doubtfulSources = { relay: 'From a relay, not from the casualty', bad_checksum: 'From a sentence with a bad checksum' };

/** @type {(fix: Fix) => string | undefined} */
const weakness = fix => fix.stale ? 'STALE: the sender has no current fix' : doubtfulSources[fix.source ?? ''];

/** @type {(incident: Incident) => Child} */
function doubt({ position, position_doubt: why, other_position: other }) {
  return why && html('div', { id: 'position-doubt' },
    html('p', {}, marked('caution', 'Position in doubt: '), `${why}.`),
    other && html('p', {}, 'Or at ', html('strong', { class: 'whole' }, place(other)), html('small', {}, listed(
      position && `${rangeAndBearing(offset(position, other))} from the first`, other.time && ago(other.time), coarseness(other), weakness(other)))));
}

/** @type {(incident: Incident) => Child} */
export function where(incident) {
  const { position: fix, from_station: fromStation, ship_position: ship } = incident;
  if (!fix) return [marked('caution', 'Position unknown so far.'), doubt(incident)];
  const isOld = !!fix.time && secondsSince(fix.time) > oldFixSeconds;
  const age = fix.time && `${isOld ? 'OLD fix:' : 'Fix'} ${ago(fix.time)}`;
  return [
    ship && html('p', { class: 'quiet' }, 'Where the person went in'),
    html('div', { class: 'fix' }, html('span', { id: 'place' }, place(fix)), html('button', { id: 'copy', type: 'button' }, 'Copy')),
    coarseness(fix) && html('p', {}, `Known ${coarseness(fix)}`),
    html('p', { class: isOld ? 'caution' : 'quiet' }, listed(age, fromStation && `${rangeAndBearing(fromStation)} from here`)),
    weakness(fix) && html('p', { class: 'caution' }, weakness(fix)),
    doubt(incident),
  ];
}

byId('where').onclick = async event => {
  if (event.target !== byId('copy')) return;
  getSelection()?.selectAllChildren(byId('place'));
  // Whoever is sent the place must get the doubt with it.
  const doubtWords = document.getElementById('position-doubt')?.innerText;
  const text = [byId('place').textContent, doubtWords].filter(Boolean).join('\n');
  // The clipboard API is missing over plain HTTP.
  const copiedAll = await navigator.clipboard?.writeText(text).then(() => true, () => false);
  const outcome = copiedAll || document.execCommand('copy') ? 'Position copied.' : 'The position is selected: press Ctrl-C.';
  show(byId('action-note'), outcome, doubtWords && !copiedAll && ' Pass on the doubt too.');
};
