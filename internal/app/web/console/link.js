// The connection to the daemon, and the open incidents as it tells them.

import { onWatch } from './onwatch.js';
import { setClock } from './words.js';

/** The daemon sends its status every 2 s. */
const silenceLimit = 7000;
const reconnectAfter = 1000;
const relistEvery = 30_000;
const requestLimit = 20_000;

export const state = {
  /** Set only while the stream is live and the list is complete. */
  connected: false,
  /** @type {Status | undefined} */
  status: undefined,
  /** @type {Map<string, Incident>} */
  open: new Map(),
};

/**
 * @template T
 * @param {string} route
 * @param {{by?: string, reason?: string, mute?: string, text?: string, alarm?: number}} [action] makes it a POST
 * @returns {Promise<T>}
 */
export async function ask(route, action) {
  // Built from the origin, since fetch refuses an address that has a password in it.
  const response = await fetch(new URL(`api/v1/${route}`, location.origin + location.pathname), {
    signal: AbortSignal.timeout(requestLimit),
    ...action && { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify({ by: onWatch(), ...action }) },
  }).catch(() => { throw new Error('the daemon did not answer'); });
  if (response.ok) return response.json();
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.error ?? `the daemon answered ${response.status}`);
}

/** @type {(incident: Incident) => void} */
function take(incident) {
  if (incident.state === 'closed') state.open.delete(incident.id);
  else state.open.set(incident.id, incident);
}

/** Follows the daemon for ever, calling changed after each piece of news. @type {(changed: () => void) => void} */
export function follow(changed) {
  const stream = new EventSource('api/v1/events?status');
  /** Events that came while the list was on its way. @type {Incident[] | undefined} */
  let meanwhile;
  let listedAt = -Infinity;
  let ended = false;
  let watchdog = setTimeout(lose, silenceLimit);

  function lose() {
    if (ended) return;
    ended = true;
    stream.close();
    clearTimeout(watchdog);
    state.connected = false;
    changed();
    setTimeout(() => follow(changed), reconnectAfter);
  }

  async function list() {
    listedAt = performance.now();
    meanwhile = [];
    /** @type {Incident[]} */
    const incidents = await ask('incidents');
    if (ended) return;
    state.open.clear();
    [...incidents, ...meanwhile].forEach(take);
    meanwhile = undefined;
    state.connected = true;
    changed();
  }

  /** @type {(name: string, handle: (data: string) => void) => void} */
  const on = (name, handle) => stream.addEventListener(name, message => {
    clearTimeout(watchdog);
    watchdog = setTimeout(lose, silenceLimit);
    handle(message.data);
    changed();
  });

  stream.onerror = lose;
  on('status', data => {
    const status = state.status = /** @type {Status} */ (JSON.parse(data));
    setClock(status.time);
    // The count guards against an event that this page has somehow missed.
    const differs = [...state.open.values()].filter(incident => !incident.drill).length !== status.open_incidents;
    if (!meanwhile && (!state.connected || (differs && performance.now() - listedAt > relistEvery))) list().catch(lose);
  });
  for (const type of ['opened', 'updated', 'silent', 'cancelled', 'acknowledged', 'closed']) {
    on(`incident.${type}`, data => {
      const incident = /** @type {{data: Incident}} */ (JSON.parse(data)).data;
      take(incident);
      meanwhile?.push(incident);
    });
  }
}
