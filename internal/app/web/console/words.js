// Puts records into words.

import { facts, html, marked } from './dom.js';

/** Ages go by the daemon's clock, since the browser's may be wrong. */
let daemonTime = Date.now() - performance.now();

/** @type {(time: string) => void} */
export function setClock(time) { daemonTime = Date.parse(time) - performance.now(); }

/** @type {(time: string) => number} */
export const secondsSince = time => Math.max(0, (daemonTime + performance.now() - Date.parse(time)) / 1000);

/** @type {(seconds: number) => string} */
export function span(seconds) {
  const minutes = Math.floor(seconds / 60);
  if (minutes < 1) return `${Math.floor(seconds)} s`;
  if (minutes < 60) return `${minutes} min`;
  return minutes < 48 * 60 ? `${Math.floor(minutes / 60)} h ${minutes % 60} min` : `${Math.floor(minutes / 1440)} days`;
}

/** @type {(time?: string) => string} */
export const ago = time => time ? `${span(secondsSince(time))} ago` : 'never';

/** @type {(time: string) => string} */
export const clock = time => `${time.slice(11, 19)} UTC`;

/** @type {(time: string) => HTMLElement} */
export const stamp = time => html('time', {}, `${time.slice(0, 10)} ${clock(time)}`);

/** @type {(angle: number, width: number, sides: string, decimals: number) => string} */
function degreesAndMinutes(angle, width, sides, decimals) {
  const perDegree = 60 * 10 ** decimals;
  const steps = Math.round(Math.abs(angle) * perDegree);
  const minutes = (steps % perDegree / 10 ** decimals).toFixed(decimals).padStart(decimals ? 3 + decimals : 2, '0');
  return `${String(Math.floor(steps / perDegree)).padStart(width, '0')}°${minutes}'${sides[angle < 0 ? 1 : 0]}`;
}

/** A position that can be a mile out gets no decimals, which would make it look exact. @type {(at: Fix) => string} */
export function place(at) {
  const decimals = (at.accuracy_nm ?? 0) >= 1 ? 0 : 2;
  return `${degreesAndMinutes(at.lat, 2, 'NS', decimals)} ${degreesAndMinutes(at.lon, 3, 'EW', decimals)}`;
}

/** @type {(fix: Fix) => string | false} */
export const coarseness = fix => !!fix.accuracy_nm && `only to within ${miles(fix.accuracy_nm)}`;

/** @type {(degrees: number) => string} */
export const bearing = degrees => `${String(Math.round(degrees) % 360).padStart(3, '0')}°`;

/** @type {(range: number) => string} */
export const miles = range => `${range.toFixed(range < 1 ? 2 : 1)} nm`;

/** @type {(offset: Offset) => string} */
export const rangeAndBearing = offset => `${miles(offset.range_nm)}, ${bearing(offset.bearing)} true`;

/** @type {(count: number, thing: string) => string} */
export const counted = (count, thing) => `${count.toLocaleString('en')} ${thing}${count === 1 ? '' : 's'}`;

/** @type {(...parts: (string | false | undefined)[]) => string} */
export const listed = (...parts) => parts.filter(Boolean).join(' · ');

/** @type {(incident: Incident) => 'drill' | Incident['level']} */
export const levelOf = incident => incident.drill ? 'drill' : incident.level;

const badges = { distress: '▲ DISTRESS', suspect: '◆ SUSPECT', test: '○ TEST', drill: 'DRILL' };

/** @type {(incident: Incident) => HTMLElement} */
export const badge = incident => marked(`badge ${levelOf(incident)}`, badges[levelOf(incident)]);

/** @type {Record<string, string>} */
const kinds = { sart: 'AIS-SART', mob: 'Man overboard', epirb: 'EPIRB', dsc: 'DSC call', text: 'AIS text' };

/** @type {(incident: Incident) => string} */
export function what(incident) {
  if (incident.drill) return 'Exercise';
  if (incident.urgency) return 'DSC urgency call (PAN PAN)';
  const kind = kinds[incident.kind] ?? incident.kind;
  if (incident.level === 'suspect' && incident.text) return `${kind}: “${incident.text}”`;
  const nature = (incident.nature ?? 'unknown').replaceAll('_', ' ');
  return nature === 'unknown' || nature === kind.toLowerCase() ? kind : `${kind}: ${nature}`;
}

/** Says what has changed, from the second alarm on. @type {(incident: Incident) => string | false} */
export const newAlarm = incident => incident.alarm > 1 && `Alarm ${incident.alarm}: ${incident.alarm_reason}`;

/** @type {(incident: Incident) => string} */
export function who(incident) {
  if (incident.drill) return 'Nobody is in distress';
  const ships = incident.ships?.map(ship => ship.name ?? ship.callsign).join(' or ');
  const isDevice = incident.ships?.every(ship => ship.mmsi !== incident.mmsi);
  if (ships && isDevice) return `${incident.mmsi} of ${ships}`;
  const codedShip = incident.coded_ship && (incident.vessel?.name ?? incident.coded_ship.callsign ?? incident.coded_ship.mmsi);
  if (codedShip) return `${incident.mmsi} of ${codedShip}`;
  return listed(ships || incident.vessel?.name, incident.mmsi) || 'Unknown vessel';
}

const regions = new Intl.DisplayNames('en', { type: 'region' });

/** @type {(code: string) => string} */
export const country = code => regions.of(code) ?? code;

/** @type {(vessel: Roles) => Child} */
export function vesselRole(vessel) {
  if (vessel.distress_unconfirmed) return marked('role bad', 'MAY BE IN DISTRESS');
  if (vessel.in_distress) return marked('role bad', 'IN DISTRESS');
  if (vessel.aircraft) return marked('role good', 'Rescue aircraft');
  return vessel.lifeboat && marked('role good', 'Lifeboat');
}

/** The name that was typed, and the one that the server knows. @type {(author: Author) => string} */
export function byWhom({ by, user }) {
  if (by && user && by !== user) return ` by ${by} (signed in as ${user})`;
  return by || user ? ` by ${by || user}` : '';
}

/** @type {Record<string, [string, string]>} */
const deliveries = {
  delivered: ['good', '✓ delivered'], pending: ['caution', '… not delivered yet'], failed: ['bad', '✗ FAILED'], not_sent: ['quiet', 'not for this sink'],
};

/** @type {(links: Delivery[]) => HTMLElement} */
export const deliveryFacts = links => facts(links.map(link => [link.sink, [marked(...deliveries[link.state]), link.reason && ` ${link.reason}`]]));
