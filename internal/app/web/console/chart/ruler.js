// Measures a range and bearing between two positions.

import { rangeAndBearing } from '../words.js';
import { toPixel } from './camera.js';
import { offset } from './geo.js';

/** @type {{isOn: boolean, from?: Point, to?: Point}} */
export const ruler = { isOn: false };

/** @type {(isOn: boolean) => void} */
export function switchRuler(isOn) {
  ruler.isOn = isOn;
  ruler.from = undefined;
  ruler.to = undefined;
}

/** The first point starts a line, the second ends it, and a third starts another. @type {(at: Point) => void} */
export function addRulerPoint(at) {
  if (ruler.from && !ruler.to) {
    ruler.to = at;
  } else {
    ruler.from = at;
    ruler.to = undefined;
  }
}

/** Until the line has its end, it follows the cursor. @type {(cursor?: Point) => string} */
export function rulerWords(cursor) {
  const to = ruler.to ?? cursor;
  if (!ruler.from) return 'Choose the point to measure from.';
  return to ? rangeAndBearing(offset(ruler.from, to)) : 'Choose the point to measure to.';
}

/** @type {(pen: import('./pen.js').Pen, cursor?: Point) => void} */
export function drawRuler(pen, cursor) {
  if (!ruler.from) return;
  const to = ruler.to ?? cursor;
  const ends = to ? [ruler.from, to] : [ruler.from];
  pen.track(ends);
  pen.stroke({ colour: 'sea', width: 4 });
  pen.stroke({ colour: 'ink', width: 1.5 });
  for (const end of ends) pen.circle(toPixel(end), 3.5).fill('ink');
  if (to) pen.label(toPixel(to), rulerWords(cursor), 'ink', { isBold: true });
}
