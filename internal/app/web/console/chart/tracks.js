// Fetches the tracks of the open incidents in view, which the list of incidents does not carry.

import { ask, state } from '../link.js';

const mostTracks = 100;
const refreshEvery = 30_000;

/** @type {Map<string, {track: Fix[], askedAt: number, askedFor: Incident}>} */
const known = new Map();
let isAsking = false;

/** @type {(incident: Incident) => Fix[]} */
export const trackOf = incident => known.get(incident.id)?.track ?? [];

/** @type {(incident: Incident) => boolean} */
function isDue(incident) {
  const entry = known.get(incident.id);
  return !entry || (entry.askedFor !== incident && performance.now() - entry.askedAt > refreshEvery);
}

/** Asks for one track at a time, the most urgent first. @type {(inView: Incident[], changed: () => void) => Promise<void>} */
export async function refreshTracks(inView, changed) {
  for (const id of known.keys()) {
    if (!state.open.has(id)) known.delete(id);
  }
  const incident = inView.slice(0, mostTracks).find(isDue);
  if (!incident || isAsking || !state.connected) return;
  isAsking = true;
  const entry = { track: trackOf(incident), askedAt: performance.now(), askedFor: incident };
  known.set(incident.id, entry);
  try {
    /** @type {Detail} */
    const detail = await ask(`incidents/${encodeURIComponent(incident.id)}`);
    entry.track = detail.track ?? [];
  } catch {
    entry.askedFor = { ...incident }; // which makes it due again
  }
  isAsking = false;
  if (entry.track.length > 1) changed();
}
