// Draws the operator's areas.

import { areas, chosenArea } from '../areas.js';
import { camera, isInView, pixelY, toPixel } from './camera.js';
import { destination, worldY } from './geo.js';

const cornersInCircle = 90;

/** Gives a circle on the globe, which a chart shows taller towards the pole. @type {(centre: Point, miles: number) => Point[]} */
const circle = (centre, miles) =>
  Array.from({ length: cornersInCircle + 1 }, (_, corner) => destination(centre, { range_nm: miles, bearing: 360 * corner / cornersInCircle }));

/** @type {(area: Area) => Point[][][]} */
const polygonsOf = area => area.position ? [[circle(area.position, area.radius_nm ?? 0)]] : area.polygons ?? [];

/** @type {(area: Area) => Point[]} */
export const cornersOf = area => polygonsOf(area).flatMap(([outline]) => outline);

/** A ring's longitudes run on past 180, so it is laid out from its middle, and does not jump. @type {(ring: Point[]) => Pixel[]} */
function pixelsOf(ring) {
  const middle = { lat: 0, lon: ring.reduce((sum, corner) => sum + corner.lon, 0) / ring.length };
  const { x } = toPixel(middle);
  return ring.map(corner => ({ x: x + (corner.lon - middle.lon) / 360 * camera.scale, y: pixelY(worldY(corner.lat)) }));
}

/** @type {(pen: import('./pen.js').Pen) => void} */
export function drawAreas(pen) {
  for (const area of areas) {
    const isChosen = area === chosenArea();
    for (const polygon of polygonsOf(area)) {
      const rings = polygon.map(pixelsOf);
      pen.context.beginPath();
      for (const ring of rings) {
        pen.context.moveTo(ring[0].x, ring[0].y);
        for (const { x, y } of ring) pen.context.lineTo(x, y);
      }
      pen.faintly(isChosen ? 0.1 : 0.04, () => pen.fill('good'));
      pen.stroke({ colour: 'good', width: isChosen ? 2.5 : 1.2 });
      const corner = rings[0].find(pixel => isInView(pixel, -20));
      if (corner) pen.label(corner, area.name, 'good', { gap: 6 });
    }
  }
}
