// Draws what is not sure about a place: how coarse it is, where else the casualty may be, and where positions are false.

import { miles } from '../words.js';
import { pixelsPerMile, toPixel } from './camera.js';

/** @typedef {import('./pen.js').Pen} Pen */
/** @typedef {import('./pen.js').Colour} Colour */

/** A smaller circle would lie under the casualty's own ring. */
const smallestRadius = 16;

/** @type {(pen: Pen, centre: Point, radiusMiles: number, colour: Colour, text: string) => void} */
function drawArea(pen, centre, radiusMiles, colour, text) {
  const at = toPixel(centre);
  const radius = radiusMiles * pixelsPerMile(centre.lat);
  pen.circle(at, radius);
  pen.faintly(0.07, () => pen.fill(colour));
  pen.stroke({ colour, width: 1.5, dash: [3, 4] });
  if (radius > smallestRadius) pen.label({ x: at.x, y: at.y + radius + 9 }, text, colour, { gap: -40 });
}

/** @type {(pen: Pen, incident: Incident, colour: Colour) => void} */
export function drawDoubt(pen, { position, other_position: other }, colour) {
  for (const fix of [position, other]) {
    if (fix?.accuracy_nm) drawArea(pen, fix, fix.accuracy_nm, colour, `Within ${miles(fix.accuracy_nm)}`);
  }
  if (!position || !other) return;
  const at = toPixel(other);
  pen.track([other, position]).stroke({ colour: 'caution', width: 1, dash: [2, 6] });
  pen.circle(at, 14).stroke({ colour, width: 2, dash: [4, 3] });
  pen.reserve(at, 15);
  pen.label(at, 'Or here', colour, { isBold: true, gap: 19 });
}

/** @type {(pen: Pen, area: FalsePositions) => void} */
export function drawFalsePositions(pen, area) {
  drawArea(pen, area.position, area.radius_nm, 'caution', 'False positions');
}
