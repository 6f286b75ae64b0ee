// The Closed tab: past incidents, their search and their download.

import { byId, field, html, marked, show, table } from './dom.js';
import { ask } from './link.js';
import { badge, listed, stamp, what, who } from './words.js';

const mostShown = 500;
const typingPause = 300;

let asked = 0;
/** @type {number | undefined} */
let typing;

/** @type {() => URLSearchParams} */
const search = () => new URLSearchParams({
  state: 'closed', q: field('closed-words').value, since: field('closed-since').value, until: field('closed-until').value,
});

/** @type {(list: Incident[]) => Child} */
const rows = list => list.length ? [
  table(['Level', 'Incident', 'Closed', 'Why'], list.map(incident => [
    badge(incident), html('a', { href: `#incident/${incident.id}` }, `${what(incident)} · ${who(incident)}`), incident.closed && stamp(incident.closed.time),
    listed(incident.closed?.reason, incident.closed?.by, incident.muted_until && 'muted'),
  ])),
  list.length === mostShown && marked('quiet', `These are the latest ${mostShown}. The download has all.`),
] : marked('quiet', 'None.');

/** A search reads the whole store, so it is not repeated unasked. @type {() => boolean} */
export const isSearching = () => field('closed-words').value !== '' || field('closed-until').value !== '';

/** @type {() => Promise<void>} */
export async function showClosed() {
  const turn = ++asked;
  const found = await ask(`incidents?${search()}&limit=${mostShown}`).then(rows, error => marked('bad', `No answer: ${error.message}.`));
  if (turn === asked) show(byId('closed-list'), found);
}

byId('closed-search').oninput = () => {
  byId('closed-download').setAttribute('href', `api/v1/incidents.csv?${search()}`);
  clearTimeout(typing);
  typing = setTimeout(showClosed, typingPause);
};

byId('closed-search').onsubmit = event => {
  event.preventDefault();
  showClosed();
};
