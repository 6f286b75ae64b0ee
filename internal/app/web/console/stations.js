// A hub's stations. There can be a thousand, so those with a fault come first, and the rest are found by name.

import { byId, field, html, marked, show, table } from './dom.js';
import { faultsOfStation } from './faults.js';
import { ago, counted, listed } from './words.js';

const pageSize = 50;
const byName = new Intl.Collator('en', { numeric: true });

/** @type {Station[]} */
let all = [];
let mostShown = pageSize;

/** @type {(station: Station) => {rank: number, kind: string, words: string}} */
function conditionOf(station) {
  if (!station.up) return { rank: 0, kind: 'bad', words: '✗ QUIET' };
  if (!station.listening) return { rank: 1, kind: 'bad', words: '✗ NOT LISTENING' };
  if (faultsOfStation(station).length) return { rank: 2, kind: 'bad', words: '✗ FAULT' };
  return { rank: station.problems ? 3 : 4, kind: 'good', words: '✓ up' };
}

/** @type {(stations?: Station[]) => void} */
export function showStations(stations = []) {
  all = stations;
  byId('stations').hidden = !all.length;
  const faulty = all.filter(station => faultsOfStation(station).length).length;
  show(byId('station-count'), marked(faulty ? 'bad' : 'good', listed(counted(all.length, 'station'), faulty ? `${faulty} with a fault` : 'all up')));

  const wanted = field('station-filter').value.trim().toLowerCase();
  const found = all
    .filter(station => station.name.toLowerCase().includes(wanted))
    .map(station => ({ station, ...conditionOf(station) }))
    .sort((a, b) => a.rank - b.rank || byName.compare(a.station.name, b.station.name));
  const rows = found.slice(0, mostShown).map(({ station, kind, words }) => [
    station.name, [marked(kind, words), station.problems?.map(text => html('small', {}, text))], ago(station.last_heard),
  ]);
  show(byId('station-list'), rows.length ? table(['Name', 'State', 'Last heartbeat'], rows) : marked('quiet', 'No station has that name.'));
  byId('more-stations').hidden = found.length <= mostShown;
  show(byId('more-stations'), `Show more (${found.length - mostShown} left)`);
}

field('station-filter').oninput = () => {
  mostShown = pageSize;
  showStations(all);
};
byId('more-stations').onclick = () => {
  mostShown *= 2;
  showStations(all);
};
