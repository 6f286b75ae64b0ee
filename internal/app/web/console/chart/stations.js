// Draws a hub's stations, so that an operator sees which waters may be unwatched.

import { faultsOfStation } from '../faults.js';
import { isInView, toPixel } from './camera.js';

/** With more in view than this, only those with a fault are named. */
const mostNamed = 30;

/** @type {(pen: import('./pen.js').Pen, stations: Station[]) => void} */
export function drawStations(pen, stations) {
  const marks = stations.flatMap(station => (station.position ? [{ station, at: toPixel(station.position) }] : [])).filter(({ at }) => isInView(at));
  for (const { station, at: { x, y } } of marks) {
    const hasFault = faultsOfStation(station).length > 0;
    const colour = hasFault ? 'alarm' : 'good';
    pen.path([{ x, y: y - 7 }, { x: x + 6, y: y + 5 }, { x: x - 6, y: y + 5 }, { x, y: y - 7 }]);
    if (hasFault) pen.stroke({ colour, width: 2 });
    else pen.fill(colour);
    pen.reserve({ x, y }, 7);
    if (hasFault) pen.label({ x, y }, `✗ ${station.name}: ${station.up ? 'fault' : 'quiet'}`, colour, { isBold: true });
    else if (marks.length <= mostNamed) pen.label({ x, y }, station.name, colour);
  }
}
