// Fetches the vessels in and around the view, and keeps them fresh.

import { ask, state } from '../link.js';
import { camera, toPoint } from './camera.js';
import { shortWay, worldX, worldY } from './geo.js';

const refreshEvery = 3000;
/** A long list is fetched less often, to spare the station and its link: 10,000 vessels every 8 seconds. */
const extraWaitPerVessel = 0.5;
const soonestAfterMoving = 400;

export const traffic = {
  /** @type {Target[]} */
  vessels: [],
  /** When the list came, by performance.now(). */
  receivedAt: -Infinity,
  /** Why the last request failed, if it did. */
  error: '',
};

/** The view that was last asked for. The request covered twice its width and height. @type {typeof camera | undefined} */
let askedView;
let askedAt = -Infinity;
let isAsking = false;

/** @type {() => boolean} */
function viewIsCovered() {
  if (!askedView) return false;
  const spareX = askedView.width / askedView.scale - camera.width / 2 / camera.scale;
  const spareY = askedView.height / askedView.scale - camera.height / 2 / camera.scale;
  return Math.abs(shortWay(camera.x - askedView.x)) <= spareX && Math.abs(camera.y - askedView.y) <= spareY;
}

/** @type {() => string} */
function routeForView() {
  if (2 * camera.width >= camera.scale) return 'vessels';
  const southWest = toPoint({ x: -camera.width / 2, y: camera.height * 1.5 });
  const northEast = toPoint({ x: camera.width * 1.5, y: -camera.height / 2 });
  return `vessels?bbox=${[southWest.lon, southWest.lat, northEast.lon, northEast.lat].map(degrees => degrees.toFixed(5))}`;
}

/** Asks again if the list is old or the view has left it. @type {(changed: () => void) => Promise<void>} */
export async function refreshTraffic(changed) {
  const wait = viewIsCovered() ? refreshEvery + extraWaitPerVessel * traffic.vessels.length : soonestAfterMoving;
  if (isAsking || !state.connected || performance.now() - askedAt < wait) return;
  isAsking = true;
  askedView = { ...camera };
  try {
    /** @type {Traffic[]} */
    const vessels = await ask(routeForView());
    traffic.vessels = vessels.map(vessel => Object.assign(vessel, { x: worldX(vessel.lon), y: worldY(vessel.lat) }));
    traffic.receivedAt = performance.now();
    traffic.error = '';
  } catch (error) {
    traffic.error = /** @type {Error} */ (error).message;
  }
  askedAt = performance.now();
  isAsking = false;
  changed();
}

/** The age of a vessel's position now, which keeps growing while no new list comes. @type {(vessel: Traffic) => number} */
export const ageOf = vessel => vessel.age_seconds + (performance.now() - traffic.receivedAt) / 1000;
