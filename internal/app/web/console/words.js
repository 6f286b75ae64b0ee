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

/** @type {(angle: number, width: number, sides: string) => string} */
function degreesAndMinutes(angle, width, sides) {
  const hundredths = Math.round(Math.abs(angle) * 6000);
  const minutes = (hundredths % 6000 / 100).toFixed(2).padStart(5, '0');
  return `${String(Math.floor(hundredths / 6000)).padStart(width, '0')}°${minutes}'${sides[angle < 0 ? 1 : 0]}`;
}

/** @type {(at: Point) => string} */
export const place = at => `${degreesAndMinutes(at.lat, 2, 'NS')} ${degreesAndMinutes(at.lon, 3, 'EW')}`;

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
