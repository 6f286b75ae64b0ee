// The vessels around a casualty: the nearest ones, and the hints that their tracks and its own give.

import { showVessel } from './chart/chart.js';
import { byId, facts, html, marked, table } from './dom.js';
import { bearing, clock, listed, miles, place, span, vesselRole } from './words.js';

/** The nearest vessels are those heard in this time. */
const nearbySeconds = 3600;
const freshSeconds = 60;
/** An older position no longer shows that a vessel is under way there. */
const currentSeconds = 600;
const stoppedKnots = 1;

/** @type {(vessel: {mmsi: string}, name: string) => HTMLElement} */
const chartLink = ({ mmsi }, name) =>
  html('button', { type: 'button', class: 'link', title: 'Show on the chart', 'data-mmsi': mmsi }, name);

/** @type {Record<Origin['since'], string>} */
const progress = {
  sailed_on: 'It has sailed on, so its crew may not know.',
  turned: 'It has since turned.',
  stopped: 'It is now stopped.',
  unheard: 'It has not been heard lately.',
  too_soon: 'It may still be close by.',
};

/** @type {(origin: Origin, rank: number) => HTMLElement} */
const originWords = (origin, rank) => html('p', {},
  rank > 0 && 'Or, less likely: ',
  chartLink(origin, origin.name ?? origin.mmsi),
  `${origin.name ? ` (${origin.mmsi})` : ''}${origin.invalid_identity ? ' (invalid identity)' : ''}, which was ${origin.distance_m}\u00a0m away at ${clock(origin.time)}. `,
  marked(rank === 0 && origin.since === 'sailed_on' ? 'caution' : '', progress[origin.since]));

/** @type {(detail: Detail) => Child} */
export function hints({ came_from: origins, drift, estimate, moving_with: companion }) {
  if (!origins && !drift && !estimate && !companion) return undefined;
  return facts([
    ['Moving with', companion && [
      chartLink(companion, companion.name ?? companion.mmsi),
      '. The casualty may have been recovered, or the beacon was set off aboard. Ask the vessel before you close.',
    ]],
    ['May have come from', origins?.map(originWords)],
    ['Drift', drift && `About ${drift.speed.toFixed(1)} kn towards ${bearing(drift.course)} true`],
    ['Estimate, not a fix', estimate && [
      `Within ${estimate.radius_nm.toFixed(1)} nm of `, marked('whole', place(estimate)), ` at ${clock(estimate.time)}, if the drift has held`,
    ]],
  ]);
}

/** @type {(detail: Detail) => Child} */
export function nearby(detail) {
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
  return [vesselTable(detail.nearby), html('p', { class: 'footnote' }, `There may be others: ${listening}.`)];
}

/** @type {(first: Child, second: Child) => Child} */
const twoLines = (first, second) => [marked('whole', first), html('small', { class: 'whole' }, second)];

/** @type {(minutes: number) => string} */
const timeAway = minutes => minutes < 1 ? 'under 1 min' : span(minutes * 60);

/** @type {(vessel: Nearby) => boolean} */
const isStopped = ({ speed }) => speed !== undefined && speed < stoppedKnots;

/** The order of a page: those under way, then the others, and last those in distress. @type {(vessel: Nearby) => number} */
function minutesNeeded({ in_distress: inDistress, minutes_away: minutes, age_seconds: age }) {
  if (inDistress) return Number.MAX_SAFE_INTEGER;
  if (minutes === undefined) return Number.MAX_SAFE_INTEGER - 1;
  return minutes + (age > currentSeconds ? Math.floor(age / 60) : 0);
}

/** @type {(vessel: Nearby) => Child} */
function awayWords(vessel) {
  if (isStopped(vessel)) return marked('whole caution', 'Stopped');
  return twoLines(vessel.minutes_away === undefined ? '–' : timeAway(vessel.minutes_away), vessel.speed !== undefined && `${vessel.speed.toFixed(1)} kn`);
}

/** @type {(vessels: Nearby[]) => Child} */
function vesselTable(vessels) {
  const soonestFirst = [...vessels].sort((a, b) => minutesNeeded(a) - minutesNeeded(b) || a.range_nm - b.range_nm);
  const rows = soonestFirst.map(vessel => [
    [
      chartLink(vessel, vessel.name ?? 'No name heard'), ' ', vesselRole(vessel),
      html('small', {}, listed(!vessel.lifeboat && vessel.ship_type, vessel.mmsi, vessel.invalid_identity && 'invalid identity', vessel.callsign)),
      vessel.age_seconds >= freshSeconds && html('small', {}, `Position ${span(vessel.age_seconds)} old`),
    ],
    twoLines(miles(vessel.range_nm), bearing(vessel.bearing)),
    vessel.course_to_steer !== undefined && !isStopped(vessel) && marked('whole', bearing(vessel.course_to_steer)),
    awayWords(vessel),
  ]);
  return [
    table(['Vessel', 'Range', 'Steer', 'Away'], rows),
    html('p', { class: 'footnote' }, 'The soonest first. True courses, for a straight run at the present speed. Land and tide are not allowed for.'),
  ];
}

byId('detail').addEventListener('click', ({ target }) => {
  const mmsi = target instanceof HTMLElement && target.dataset.mmsi;
  if (mmsi) showVessel(mmsi);
});
