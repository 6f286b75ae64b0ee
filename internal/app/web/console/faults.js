// The station's faults: which there are, their banner, and whether one should sound.

import { byId, show } from './dom.js';
import { state } from './link.js';

/** A fault that is over sooner than this, such as an input that reconnects, makes no sound. */
const soundAfter = 5_000;
/** A fault that comes back within this time is the same one, and stays silenced. */
const forgetAfter = 60_000;

/** The faults seen lately, by their keys. @type {Map<string, {since: number, lastSeen: number, present: boolean, silenced: boolean}>} */
const seen = new Map();

/**
 * A fault's key stays the same while its text changes.
 * @typedef {{kind: string, key: string, text: string}} Fault
 */

/** @type {(owner: Status | Station) => Fault[]} */
const problemsOf = ({ problems = [], problem_keys: keys = [] }) =>
  keys.map(({ kind, name = '' }, i) => ({ kind, key: `${kind} ${name}`, text: problems[i] }));

/**
 * Gives what could keep a station from passing on a distress. Each is also put in brief, for the chart.
 * @type {(station: Station) => (Fault & {brief: string})[]}
 */
export function faultsOfStation(station) {
  /** @type {(key: string, brief: string, text: string) => Fault & {brief: string}} */
  const fault = (key, brief, text) => ({ kind: 'station', key: `station ${station.name}: ${key}`, brief, text });
  if (!station.up) return [fault('quiet', 'gone quiet', `station ${station.name} has gone quiet`)];
  if (!station.listening) return [fault('deaf', 'not listening', `station ${station.name} is not listening`)];
  const sharedName = station.shared_name ? [fault('name', 'two have this name', `two stations are named ${station.name}`)] : [];
  const inputsDown = problemsOf(station).filter(({ kind }) => kind === 'input' || kind === 'stuck');
  return [...sharedName, ...inputsDown.map(({ key, text }) => fault(key, 'an input is down', `at station ${station.name}, ${text}`))];
}

/** @type {() => Fault[]} */
export const faults = () => state.status ? [...problemsOf(state.status), ...(state.status.stations ?? []).flatMap(faultsOfStation)] : [];

/** Takes in the latest status, and tells whether a fault should sound. @type {() => boolean} */
export function trackFaults() {
  const now = performance.now();
  const present = new Set(faults().map(({ key }) => key));
  for (const [key, fault] of seen) {
    if (present.has(key)) continue;
    fault.present = false;
    if (now - fault.lastSeen > forgetAfter) seen.delete(key);
  }
  for (const key of present) {
    const fault = seen.get(key) ?? { since: now, lastSeen: now, present: true, silenced: false };
    if (!fault.present) fault.since = now;
    fault.present = true;
    fault.lastSeen = now;
    seen.set(key, fault);
  }
  return [...seen.values()].some(fault => fault.present && !fault.silenced && now - fault.since >= soundAfter);
}

/** Silences the present faults. Another one sounds again. @type {() => void} */
export function silenceFaults() {
  for (const fault of seen.values()) fault.silenced ||= fault.present;
}

/** @type {(fault: Fault) => boolean} */
const isSilenced = fault => seen.get(fault.key)?.silenced ?? false;

/** Names first a fault that has not been silenced. @type {() => void} */
export function showFaults() {
  const [first, ...more] = faults().toSorted((a, b) => Number(isSilenced(a)) - Number(isSilenced(b)));
  byId('problems').hidden = !first || !state.connected;
  if (!first) return;
  byId('silence-fault').hidden = isSilenced(first);
  show(byId('first-problem'), `✗ ${first.text}${more.length ? ` (and ${more.length} more)` : ''}`);
}
