// One incident's view.

import { offerClose } from './closing.js';
import { byId, facts, html, marked, panel, show, table } from './dom.js';
import { ask, state } from './link.js';
import { hints, nearby } from './nearby.js';
import { showNotes } from './notes.js';
import { numbersToRing, shipFacts } from './ship.js';
import { where } from './where.js';
import { ago, badge, byWhom, clock, coarseness, deliveryFacts, listed, newAlarm, place, stamp, what, who } from './words.js';

const refreshEvery = 2000;

/** @type {(detail: Detail, numbers?: string[]) => string | undefined} */
const callers = ({ named_callers: named = [] }, numbers) =>
  numbers?.map(mmsi => `${named.find(caller => caller.mmsi === mmsi)?.name ?? ''} ${mmsi}`.trim()).join(', ');

/** @type {{id: string, detail?: Detail, error?: string, askedAt: number, askedFor?: Incident, asking: boolean}} */
let current = { id: '', askedAt: 0, asking: false };

/** Fetches the incident's history if that is due. @type {(changed: () => void) => void} */
function refresh(changed) {
  const view = current;
  const news = state.open.get(view.id);
  const isDue = news !== view.askedFor || performance.now() - view.askedAt > refreshEvery;
  if (!state.connected || view.asking || !isDue) return;
  Object.assign(view, { asking: true, askedAt: performance.now(), askedFor: news });
  ask(`incidents/${encodeURIComponent(view.id)}`)
    .then(detail => Object.assign(view, { detail, error: undefined }), error => { view.error = error.message; })
    .finally(() => {
      view.asking = false;
      changed();
    });
}

/** Where the two differ about the alarm, the news wins, since the banner is drawn from it. @type {(detail?: Detail, news?: Incident) => Detail | undefined} */
function reconciled(detail, news) {
  if (!detail || !news) return detail ?? news;
  if (detail.alarm === news.alarm && !detail.acknowledged === !news.acknowledged) return detail;
  const { meaning, listened_seconds, track, came_from_track, notes, timeline, delivery } = detail;
  return { ...news, meaning, listened_seconds, track, came_from_track, notes, timeline, delivery };
}

/** Draws an incident, and gives what it drew. It calls changed when there is more to draw. @type {(id: string, changed: () => void) => Detail | undefined} */
export function showDetail(id, changed) {
  if (current.id !== id) {
    current = { id, askedAt: -Infinity, asking: false };
    byId('detail').scrollTop = 0;
  }
  refresh(changed);
  const detail = reconciled(current.detail, state.open.get(id));
  offerClose(detail);
  show(byId('headline'), detail && headline(detail), current.error && html('p', { class: 'bad' }, `This view is not current: ${current.error}.`));
  show(byId('where'), detail && where(detail));
  show(byId('ring'), detail && numbersToRing(detail));
  panel('hints', 'Hints from the tracks, to be checked', detail && hints(detail));
  panel('nearby', 'Nearest vessels, from the casualty', detail?.position && nearby(detail));
  panel('ships', detail?.ships?.[1] ? 'Ships that claim it in the register' : 'Ship in the register', detail?.ships?.map(shipFacts));
  panel('casualty', 'Casualty', detail && casualty(detail));
  showNotes(detail, () => {
    current.askedAt = -Infinity;
    changed();
  });
  panel('hand-on', 'Hand on', detail && handOn(detail));
  panel('heard', 'Heard', detail && heard(detail));
  panel('delivery', 'Told to', detail?.timeline && (detail.delivery ? deliveryFacts(detail.delivery) : marked('caution', 'No incident sink is configured.')));
  panel('timeline', 'Timeline', detail?.timeline && table(['Time', 'What'], detail.timeline.toReversed().map(moment =>
    [stamp(moment.time), [listed(moment.what, moment.station), moment.nmea?.map(sentence => html('code', {}, sentence))]])));
  return detail;
}

/** Each opens beside the console, which must go on standing the watch. @type {(detail: Detail) => Child} */
function handOn({ id }) {
  const forms = { sitrep: 'SITREP', report: 'Report to print', gpx: 'GPX', geojson: 'GeoJSON' };
  return html('div', { class: 'actions' }, Object.entries(forms).map(([form, label]) =>
    html('a', { class: 'button', href: `api/v1/incidents/${encodeURIComponent(id)}/${form}`, target: '_blank' }, label)));
}

/** @type {(label: string, action: Action) => string} */
const actionWords = (label, action) => `${label} ${clock(action.time)}${byWhom(action)}${action.reason ? `: ${action.reason}` : ''}.`;

/** Only an operator's closing says that it is over. @type {(closed: Closing) => Child} */
function closing(closed) {
  if (closed.same_as) {
    return html('p', { class: 'caution' }, 'NOT over: this seems to be an earlier incident’s beacon, moved here by GPS jamming. It goes on as ',
      html('a', { href: `#incident/${closed.same_as}` }, closed.same_as), '.');
  }
  const words = actionWords('Closed', closed);
  return closed.expired ? html('p', { class: 'caution' }, `${words} That is no sign of a rescue.`) : html('p', {}, words);
}

/** @type {(detail: Detail) => Child} */
function headline(detail) {
  /** @type {(kind: string, text: string | false | undefined) => Child} */
  const line = (kind, text) => text && html('p', { class: kind }, text);
  return [
    html('div', {}, badge(detail), marked('quiet', ` ${detail.state} · opened ${ago(detail.opened)}`)),
    html('h2', {}, what(detail), ' ', marked('who', who(detail))),
    line(detail.acknowledged || detail.closed ? '' : `changed ${detail.level}`, newAlarm(detail)),
    line('caution', detail.doubt && `In doubt: ${detail.doubt}.`),
    line('caution', detail.late && `Received late: it was sent ${ago(detail.last_sent)}.`),
    line('caution', detail.state === 'silent' && 'No longer heard. That is no sign of a rescue: the beacon may have sunk.'),
    line('caution', detail.state === 'cancelled' && 'A cancel was heard. Anyone can send one, so confirm it before closing.'),
    line('', detail.acknowledged && actionWords('✓ Acknowledged', detail.acknowledged)),
    detail.closed && closing(detail.closed),
    line('caution', detail.muted_until && `Muted until ${detail.muted_until.slice(0, 10)} ${clock(detail.muted_until)}; ${detail.muted_signals ?? 0} signals so far.`),
  ];
}

/** @type {(detail: Detail) => Child} */
function casualty(detail) {
  const { position: fix, ship_position: ship } = detail;
  return facts([
    ['Identity', detail.mmsi ? listed(detail.mmsi, detail.meaning) : 'Not given in the call'],
    ['On AIS', listed(detail.vessel?.name, detail.vessel?.callsign)],
    ['Device', listed(...detail.device_ids ?? [], detail.hex_id)],
    ['Coded for', listed(detail.coded_ship?.mmsi, detail.coded_ship?.callsign, detail.coded_ship?.flag)],
    ['Persons', detail.persons],
    ['Text', detail.text],
    ['Fix', fix && listed(`${fix.lat.toFixed(5)}, ${fix.lon.toFixed(5)}`, coarseness(fix), detail.position_doubt && 'in doubt', fix.time && clock(fix.time))],
    ['The ship', ship && listed(place(ship), coarseness(ship), ship.time && ago(ship.time))],
  ]);
}

/** @type {(detail: Detail) => Child} */
const heard = detail => facts([
  ['Opened', stamp(detail.opened)],
  ['Last', `${ago(detail.last_heard)}; signals so far: ${detail.signals}`],
  ['By', detail.heard_by?.join(', ')],
  ['May be in', detail.areas?.join(', ')],
  ['Relayed by', callers(detail, detail.relayed_by)],
  ['DSC answer by', callers(detail, detail.acked_by)],
  ['Reported by', callers(detail, detail.reported_by)],
]);

// A wide screen has room for the log under the list, where it needs no scrolling.
const isWide = matchMedia('(min-width: 1301px)');
isWide.onchange = () => {
  if (isWide.matches) byId('desk').append(byId('hand-on'), byId('log'));
  else byId('nearby').after(byId('log'), byId('hand-on'));
};
isWide.dispatchEvent(new Event('change'));
