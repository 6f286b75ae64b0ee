// Draws a hub's stations, so that an operator sees which waters may be unwatched.
// A station is a square, and never red, so that none can be taken for a casualty or a vessel.

import { faultsOfStation } from '../faults.js';
import { state } from '../link.js';
import { isInView, toPixel } from './camera.js';

/** With more in view than this, only those with a fault are named. */
const mostNamed = 30;

/** @type {() => Point[]} */
export const stationPositions = () => (state.status?.stations ?? []).flatMap(station => station.position ?? []);

/** @type {(pen: import('./pen.js').Pen) => void} */
export function drawStations(pen) {
  const marks = (state.status?.stations ?? [])
    .flatMap(station => (station.position ? [{ name: station.name, fault: faultsOfStation(station)[0], at: toPixel(station.position) }] : []))
    .filter(({ at }) => isInView(at));
  const well = marks.filter(({ fault }) => !fault);
  const faulty = marks.filter(({ fault }) => fault);

  for (const { at } of well) square(pen, at, 4).fill('ink');
  for (const { at } of faulty) drawCrossedSquare(pen, at);
  // No label is bold, since a casualty's must get its place first.
  for (const { at, name, fault } of faulty) pen.label(at, `Station ${name}: ${fault.brief}`, 'caution', { gap: 13 });
  if (marks.length > mostNamed) return;
  for (const { at, name } of well) pen.label(at, `Station ${name}`, 'ink');
}

/** @type {(pen: import('./pen.js').Pen, at: Pixel) => void} */
function drawCrossedSquare(pen, { x, y }) {
  square(pen, { x, y }, 8).fill('caution');
  for (const slope of [-4, 4]) pen.path([{ x: x - 4, y: y - slope }, { x: x + 4, y: y + slope }]).stroke({ colour: 'sea', width: 2 });
}

/** Starts a square, and keeps labels off it. @type {(pen: import('./pen.js').Pen, at: Pixel, half: number) => import('./pen.js').Pen} */
function square(pen, { x, y }, half) {
  pen.reserve({ x, y }, half + 1);
  return pen.path([{ x: x - half, y: y - half }, { x: x + half, y: y - half }, { x: x + half, y: y + half }, { x: x - half, y: y + half }]);
}
