// The lines of latitude and longitude, and the scale bar.

import { camera, middle, pixelsPerMile, toPixel, toPoint } from './camera.js';

/** @typedef {import('./pen.js').Pen} Pen */

/** The spacings of the lines, in minutes of arc. */
const spacings = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600];
const leastPixelsApart = 130;
const roundMiles = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000];

/** The longest round distance that fits in so many pixels. @type {(pixels: number, lat: number) => number} */
export const milesWithin = (pixels, lat) => roundMiles.findLast(miles => miles * pixelsPerMile(lat) <= pixels) ?? roundMiles[0];

/** @type {(minutes: number, sides: string) => string} */
function angleWords(minutes, sides) {
  const tenths = Math.round(Math.abs(minutes) * 10);
  const rest = tenths % 600 / 10;
  return `${Math.floor(tenths / 600)}°${rest ? `${rest < 10 ? '0' : ''}${rest}'` : ''}${sides[minutes < 0 ? 1 : 0]}`;
}

/** @type {(pixelsPerMinute: number) => number} */
const spacingFor = pixelsPerMinute => spacings.find(minutes => minutes * pixelsPerMinute >= leastPixelsApart) ?? 3600;

/** @type {(pen: Pen) => void} */
export function drawGrid(pen) {
  const { width, height } = camera;
  const northWest = toPoint({ x: 0, y: 0 });
  const south = toPoint({ x: 0, y: height }).lat;

  const latSpacing = spacingFor(pixelsPerMile(toPoint(middle()).lat));
  for (let line = Math.ceil(south * 60 / latSpacing); line * latSpacing < northWest.lat * 60; line++) {
    const y = Math.round(toPixel({ lat: line * latSpacing / 60, lon: 0 }).y) + 0.5;
    pen.path([{ x: 0, y }, { x: width, y }]).stroke({ colour: 'grid' });
    if (y > 36 && y < height - 36) pen.text({ x: 4, y: y - 8 }, angleWords(line * latSpacing, 'NS'), 'quiet');
  }

  const pixelsPerMinute = camera.scale / (360 * 60);
  const lonSpacing = spacingFor(pixelsPerMinute);
  const west = northWest.lon * 60;
  for (let line = Math.ceil(west / lonSpacing); (line * lonSpacing - west) * pixelsPerMinute < width; line++) {
    const minutes = line * lonSpacing;
    const x = Math.round((minutes - west) * pixelsPerMinute) + 0.5;
    pen.path([{ x, y: 0 }, { x, y: height }]).stroke({ colour: 'grid' });
    pen.text({ x: x + 4, y: 10 }, angleWords(minutes > 180 * 60 ? minutes - 360 * 60 : minutes, 'EW'), 'quiet');
  }
}

/** The bar is true at the latitude of the chart's centre. @type {(pen: Pen) => void} */
export function drawScale(pen) {
  const { lat } = toPoint(middle());
  const miles = milesWithin(140, lat);
  const left = 12;
  const right = left + miles * pixelsPerMile(lat);
  const y = camera.height - 12;
  pen.path([{ x: left, y: y - 6 }, { x: left, y }, { x: right, y }, { x: right, y: y - 6 }]);
  pen.stroke({ colour: 'sea', width: 5 });
  pen.stroke({ colour: 'ink', width: 2 });
  pen.text({ x: right + 6, y: y - 3 }, `${miles} nm`, 'ink', true);
}
