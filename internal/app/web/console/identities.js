// The Identities tab: lookups, and the numbers that are invalid or shared.

import { byId, facts, field, html, marked, panel, show, table } from './dom.js';
import { ask } from './link.js';
import { shipFacts } from './ship.js';
import { ago, counted, country, listed, miles, place } from './words.js';

const mostShown = 500;

/** @type {(error: Error) => Child} */
const failure = error => marked('bad', `No answer: ${error.message}.`);

/** @type {() => Promise<void>} */
export async function showIdentities() {
  /** @type {(list: Invalid[]) => Child} */
  const rows = list => list.length ? [
    table(['Identity', 'Messages', 'Names heard', 'Call signs suggest', 'Why it is invalid', 'Last position', 'Last heard'], list.slice(0, mostShown).map(entry => [
      entry.mmsi, entry.count, entry.names?.join(', '), entry.suggested_flags?.map(country).join(', '), entry.reason,
      marked('whole', entry.position && place(entry.position)), marked('whole', ago(entry.last_heard)),
    ])),
    list.length > mostShown && marked('quiet', `The ${mostShown} most heard, of ${list.length}.`),
  ] : marked('quiet', 'None.');
  panel('shared', 'Numbers that two transmitters used at once', await ask('shared-identities').then(sharedRows, failure));
  panel('invalid', 'Invalid identities heard since the daemon started', await ask('invalid-identities').then(rows, failure));
  panel('mismatches', 'Notice: a valid identity, but another country’s call sign', await ask('callsign-mismatches').then(mismatchRows, failure));
}

/** @type {(list: Shared[]) => Child} */
const sharedRows = list => list.length > 0 && table(['Identity', 'Names heard', 'Last positions', 'Apart'], list.map(number => [
  number.mmsi, number.names?.join(', '),
  number.places.map(at => html('div', {}, marked('whole', place(at)), html('small', {}, listed(counted(at.count, 'report'), ago(at.last_heard))))),
  marked('whole', miles(number.apart_nm)),
]));

/** @type {(list: Mismatch[]) => Child} */
const mismatchRows = list => list.length > 0 && table(['Identity', 'Call sign', 'Name', 'Last heard'], list.map(ship => [
  listed(ship.mmsi, country(ship.country)), listed(ship.callsign, country(ship.callsign_country)), ship.name, marked('whole', ago(ship.last_heard)),
]));

/** @type {(found: Lookup) => Child} */
const explained = found => [
  facts([
    ['Identity', found.mmsi],
    ['Meaning', found.readings?.map(reading => html('div', {}, reading.meaning))],
    ['Take care', found.hint && marked('caution', found.hint)],
    ['On AIS', listed(found.vessel?.name, found.vessel?.callsign, ...found.invalid?.names ?? [])],
    ['Last position', found.position && `${place(found.position)}, ${ago(found.position.time)}`],
  ]),
  found.heard?.map(({ mmsi, name, callsign, position }) => facts([
    ['On AIS', html('strong', {}, listed(name, callsign, mmsi))],
    ['Last position', position && `${place(position)}, ${ago(position.time)}`],
  ])),
  found.ships?.map(shipFacts),
];

byId('lookup').onsubmit = async event => {
  event.preventDefault();
  const route = `identities/${encodeURIComponent(field('query').value)}${field('inmarsat').checked ? '?inmarsat' : ''}`;
  show(byId('lookup-result'), await ask(route).then(explained, error => marked('bad', `${error.message}.`)));
};
