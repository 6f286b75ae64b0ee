// The station's faults: which there are, their banner, and whether one should sound.

import { byId, show } from './dom.js';
import { state } from './link.js';

/** A fault that is over sooner than this, such as an input that reconnects, makes no sound. */
const soundAfter = 5_000;
/** A fault that comes back within this time is the same one, and stays silenced. */
const forgetAfter = 60_000;

/** The faults seen lately, by the part that they concern. @type {Map<string, {since: number, lastSeen: number, present: boolean, silenced: boolean}>} */
const seen = new Map();

/** @type {(station: Station) => string[]} */
export function faultsOfStation(station) {
  if (!station.up) return [`station ${station.name} has gone quiet`];
  if (!station.listening) return [`station ${station.name} is not listening`];
  const inputsDown = (station.problems ?? []).filter(problem => problem.startsWith('input '));
  const sharedName = station.shared_name ? [`two stations are named ${station.name}`] : [];
  return [...sharedName, ...inputsDown.map(problem => `at station ${station.name}, ${problem}`)];
}

/** @type {() => string[]} */
export const faults = () => [...state.status?.problems ?? [], ...(state.status?.stations ?? []).flatMap(faultsOfStation)];

/** The cause comes after a colon, and can change while the fault lasts. @type {(fault: string) => string} */
const partOf = fault => fault.split(': ')[0];

/** Takes in the latest status, and tells whether a fault should sound. @type {() => boolean} */
export function trackFaults() {
  const now = performance.now();
  const present = new Set(faults().map(partOf));
  for (const [part, fault] of seen) {
    if (present.has(part)) continue;
    fault.present = false;
    if (now - fault.lastSeen > forgetAfter) seen.delete(part);
  }
  for (const part of present) {
    const fault = seen.get(part) ?? { since: now, lastSeen: now, present: true, silenced: false };
    if (!fault.present) fault.since = now;
    fault.present = true;
    fault.lastSeen = now;
    seen.set(part, fault);
  }
  return [...seen.values()].some(fault => fault.present && !fault.silenced && now - fault.since >= soundAfter);
}

/** Silences the present faults. Another one sounds again. @type {() => void} */
export function silenceFaults() {
  for (const fault of seen.values()) fault.silenced ||= fault.present;
}

/** @type {(fault: string) => boolean} */
const isSilenced = fault => seen.get(partOf(fault))?.silenced ?? false;

/** Names first a fault that has not been silenced. @type {() => void} */
export function showFaults() {
  const [first, ...more] = faults().toSorted((a, b) => Number(isSilenced(a)) - Number(isSilenced(b)));
  byId('problems').hidden = !first || !state.connected;
  if (!first) return;
  byId('silence-fault').hidden = isSilenced(first);
  show(byId('first-problem'), `✗ ${first}${more.length ? ` (and ${more.length} more)` : ''}`);
}
