// One incident's view.

import { offerActions } from './actions.js';
import { byId, facts, html, marked, panel, show, table } from './dom.js';
import { ask, state } from './link.js';
import { showPlot } from './plot.js';
import { ago, badge, bearing, clock, deliveryFacts, listed, newAlarm, place, secondsSince, shipFacts, span, stamp, what, who } from './words.js';

const refreshEvery = 2000;
const oldFixSeconds = 600;
/** The nearest vessels are those heard in this time. */
const nearbySeconds = 3600;

/** @type {{id: string, detail?: Detail, error?: string, askedAt: number, askedFor?: Incident, asking: boolean}} */
let current = { id: '', askedAt: 0, asking: false };

/** @type {(id: string) => void} */
export function showDetail(id) {
  if (current.id !== id) current = { id, askedAt: -Infinity, asking: false };
  const view = current;
  const news = state.open.get(id);
  if (state.connected && !view.asking && (news !== view.askedFor || performance.now() - view.askedAt > refreshEvery)) {
    Object.assign(view, { asking: true, askedAt: performance.now(), askedFor: news });
    ask(`incidents/${encodeURIComponent(id)}`)
      .then(detail => Object.assign(view, { detail, error: undefined }), error => { view.error = error.message; })
      .finally(() => { view.asking = false; if (current === view) showDetail(id); });
  }
  draw(view.detail ?? news, view.error);
}

/** @type {(detail: Detail | undefined, error?: string) => void} */
function draw(detail, error) {
  offerActions(detail);
  show(byId('headline'), detail && headline(detail), error && html('p', { class: 'bad' }, `This view is not current: ${error}.`));
  panel('position', detail?.ship_position ? 'Where the person went in' : 'Position', detail && position(detail));
  panel('casualty', 'Casualty', detail && casualty(detail));
  panel('ships', detail?.ships?.[1] ? 'Ships that claim it in the register' : 'Ship in the register', detail?.ships?.map(shipFacts));
  panel('heard', 'Heard', detail && heard(detail));
  panel('nearby', 'Nearest vessels, from the casualty', detail?.position && nearby(detail));
  panel('delivery', 'Told to', detail?.timeline && (detail.delivery ? deliveryFacts(detail.delivery) : marked('caution', 'No incident sink is configured.')));
  panel('timeline', 'Timeline', detail?.timeline && table(['Time', 'What'], detail.timeline.toReversed().map(moment =>
    [stamp(moment.time), [listed(moment.what, moment.station), moment.nmea?.map(sentence => html('code', {}, sentence))]])));
  showPlot(detail);
}

/** The name that was typed, and the one that the server knows. @type {(action: Action) => string} */
function byWhom({ by, user }) {
  if (by && user && by !== user) return ` by ${by} (signed in as ${user})`;
  return by || user ? ` by ${by || user}` : '';
}

/** @type {(label: string, action: Action) => string} */
const actionWords = (label, action) => `${label} ${clock(action.time)}${byWhom(action)}${action.reason ? `: ${action.reason}` : ''}.`;

/** @type {(detail: Detail) => Child} */
function headline(detail) {
  /** @type {(kind: string, text: string | false | undefined) => Child} */
  const line = (kind, text) => text && html('p', { class: kind }, text);
  return [
    html('div', {}, badge(detail), marked('quiet', ` ${detail.state} · opened ${clock(detail.opened)}, ${ago(detail.opened)}`)),
    html('h2', {}, `${what(detail)} · ${who(detail)}`),
    line(detail.acknowledged || detail.closed ? '' : `changed ${detail.level}`, newAlarm(detail)),
    line('caution', detail.doubt && `In doubt: ${detail.doubt}.`),
    line('caution', detail.late && `Received late: it was sent ${ago(detail.last_sent)}.`),
    line('caution', detail.state === 'silent' && 'No longer heard. That is no sign of a rescue: the beacon may have sunk.'),
    line('caution', detail.state === 'cancelled' && 'A cancel was heard. Anyone can send one, so confirm it before closing.'),
    line('', detail.acknowledged && actionWords('✓ Acknowledged', detail.acknowledged)),
    line('', detail.closed && actionWords('Closed', detail.closed)),
    line('caution', detail.muted_until && `Muted until ${detail.muted_until.slice(0, 10)} ${clock(detail.muted_until)}; ${detail.muted_signals ?? 0} signals so far.`),
  ];
}

/** @type {Record<string, string>} */
const doubtfulSources = { relay: 'From a relay, not from the casualty', bad_checksum: 'From a sentence with a bad checksum' };

/** @type {(detail: Detail) => Child} */
function position({ position: fix, from_station: offset, ship_position: ship }) {
  if (!fix) return marked('caution', 'Unknown so far.');
  const isOld = !!fix.time && secondsSince(fix.time) > oldFixSeconds;
  const doubt = fix.stale ? 'STALE: the sender has no current fix' : doubtfulSources[fix.source ?? ''];
  return [
    html('div', { class: 'fix' }, html('span', { id: 'place' }, place(fix)), html('button', { id: 'copy', type: 'button' }, 'Copy')),
    facts([
      ['Fix', fix.time && marked(isOld ? 'caution' : '', `${isOld ? 'OLD: ' : ''}${ago(fix.time)}, at ${clock(fix.time)}`)],
      ['Take care', doubt && marked('caution', doubt)],
      ['Decimal', `${fix.lat.toFixed(5)}, ${fix.lon.toFixed(5)}`],
      ['The ship', ship && listed(place(ship), ship.time && ago(ship.time))],
      ['From here', offset && `${offset.range_nm.toFixed(1)} nm, ${bearing(offset.bearing)} true`],
    ]),
  ];
}

/** @type {(detail: Detail) => Child} */
const casualty = detail => facts([
  ['Identity', detail.mmsi ? listed(detail.mmsi, detail.meaning) : 'Not given in the call'],
  ['On AIS', listed(detail.vessel?.name, detail.vessel?.callsign)],
  ['Device', listed(...detail.device_ids ?? [], detail.hex_id)],
  ['Coded for', listed(detail.coded_ship?.mmsi, detail.coded_ship?.callsign, detail.coded_ship?.flag)],
  ['Persons', detail.persons],
  ['Text', detail.text],
]);

/** @type {(detail: Detail) => Child} */
const heard = detail => facts([
  ['Last', `${ago(detail.last_heard)}; signals so far: ${detail.signals}`],
  ['By', detail.heard_by?.join(', ')],
  ['Relayed by', detail.relayed_by?.join(', ')],
  ['DSC answer by', detail.acked_by?.join(', ')],
  ['Reported by', detail.reported_by?.join(', ')],
]);

/** @type {(detail: Detail) => Child} */
function nearby(detail) {
  const listened = detail.listened_seconds;
  // An event, or a closed incident, does not say for how long the station had listened.
  if (listened === undefined) return detail.nearby ? vesselTable(detail.nearby) : marked('quiet', 'None is on record.');
  if (listened >= nearbySeconds) {
    return detail.nearby ? vesselTable(detail.nearby) : marked('quiet', 'None heard on AIS in the last hour. Vessels out of radio range are not heard.');
  }
  const listening = listened > 0
    ? `this station has been listening to AIS for only ${span(listened)}`
    : 'this station has heard no AIS since it started, or an AIS input is down';
  if (!detail.nearby) return marked('caution', `${listened > 0 ? 'None heard yet' : 'Not known'}: ${listening}.`);
  return [vesselTable(detail.nearby), html('p', { class: 'quiet' }, `There may be others: ${listening}.`)];
}

/** @type {(vessels: Nearby[]) => Child} */
function vesselTable(vessels) {
  return table(['Vessel', 'Range', 'Bearing', 'Speed', 'Age'], vessels.map(vessel => [
    [vessel.name ?? 'No name heard', html('small', {}, listed(vessel.aircraft && 'Rescue aircraft', vessel.mmsi, vessel.callsign))],
    ...[`${vessel.range_nm.toFixed(1)} nm`, bearing(vessel.bearing), vessel.speed === undefined ? '' : `${vessel.speed.toFixed(1)} kn`,
      span(vessel.age_seconds)].map(text => marked('whole', text)),
  ]));
}

byId('position').onclick = async event => {
  if (event.target !== byId('copy')) return;
  getSelection()?.selectAllChildren(byId('place'));
  // The clipboard API is missing over plain HTTP.
  const copied = await navigator.clipboard?.writeText(byId('place').textContent ?? '').then(() => true, () => false) || document.execCommand('copy');
  show(byId('action-note'), copied ? 'Position copied.' : 'The position is selected: press Ctrl-C.');
};
