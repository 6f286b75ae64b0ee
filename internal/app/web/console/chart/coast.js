// The built-in coastline. Its file's form is described in coastline/main.go.

import { camera, middle, pixelsPerMile, toPoint } from './camera.js';
import { worldX, worldY } from './geo.js';

const retryAfter = 5000;
/** A point closer than this many pixels to the one before adds nothing that can be seen. */
const finestDetail = 1.5;
/** The coastline can be a mile out. It fades between these many pixels to a mile, before it puts a harbour's ships on dry land. */
const fadesFrom = 45;
const goneAt = 90;

/** An island or a continent, as pairs of world x and y. @typedef {{points: Float32Array, west: number, east: number, north: number, south: number}} Ring */

/** @type {Ring[]} */
const rings = [];

/** @type {() => boolean} */
export const hasCoast = () => rings.length > 0;

/** How strongly the coastline is drawn at this scale, from 0 to 1. @type {() => number} */
export function coastOpacity() {
  const faded = (pixelsPerMile(toPoint(middle()).lat) - fadesFrom) / (goneAt - fadesFrom);
  return 1 - Math.max(0, Math.min(1, faded));
}

/** @type {(data: ArrayBuffer) => void} */
function parse(data) {
  const view = new DataView(data);
  const [lonScale, latScale, lonOrigin, latOrigin] = [0, 8, 16, 24].map(at => view.getFloat64(at, true));
  let at = 32;
  const readVarint = () => {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = view.getUint8(at++);
      value |= (byte & 127) << shift;
      if (byte < 128) return (value >>> 1) ^ -(value & 1);
    }
  };
  while (at < data.byteLength) {
    const ring = { points: new Float32Array(2 * readVarint()), west: Infinity, east: -Infinity, north: Infinity, south: -Infinity };
    let column = 0;
    let row = 0;
    for (let i = 0; i < ring.points.length; i += 2) {
      column += readVarint();
      row += readVarint();
      const x = worldX(lonOrigin + lonScale * column);
      const y = worldY(latOrigin + latScale * row);
      ring.points[i] = x;
      ring.points[i + 1] = y;
      ring.west = Math.min(ring.west, x);
      ring.east = Math.max(ring.east, x);
      ring.north = Math.min(ring.north, y);
      ring.south = Math.max(ring.south, y);
    }
    rings.push(ring);
  }
}

/** Tries until it has the file: a chart without its land would show open sea. @type {(loaded: () => void) => void} */
export function loadCoast(loaded) {
  fetch(new URL('console/coastline.bin', location.origin + location.pathname))
    .then(response => response.ok ? response.arrayBuffer() : Promise.reject(new Error(response.statusText)))
    .then(data => { parse(data); loaded(); }, () => setTimeout(loadCoast, retryAfter, loaded));
}

/** Gives a bit for each edge of the chart that a pixel lies beyond. @type {(x: number, y: number) => number} */
const edgesPassed = (x, y) => (x < -2 ? 1 : 0) | (x > camera.width + 2 ? 2 : 0) | (y < -2 ? 4 : 0) | (y > camera.height + 2 ? 8 : 0);

/** Adds a ring to the path, with the world's corner at this pixel. @type {(context: CanvasPath, ring: Ring, corner: Pixel) => void} */
function trace(context, { points }, corner) {
  const { scale } = camera;
  let lastX = corner.x + points[0] * scale;
  let lastY = corner.y + points[1] * scale;
  let lastEdges = edgesPassed(lastX, lastY);
  context.moveTo(lastX, lastY);
  for (let i = 2; i < points.length; i += 2) {
    const x = corner.x + points[i] * scale;
    const y = corner.y + points[i + 1] * scale;
    if (Math.abs(x - lastX) + Math.abs(y - lastY) < finestDetail) continue;
    const edges = edgesPassed(x, y);
    const next = (i + 2) % points.length;
    // A point beyond the same edge as both its neighbours changes nothing in view.
    if (lastEdges & edges & edgesPassed(corner.x + points[next] * scale, corner.y + points[next + 1] * scale)) continue;
    context.lineTo(x, y);
    lastX = x;
    lastY = y;
    lastEdges = edges;
  }
  context.lineTo(corner.x + points[0] * scale, corner.y + points[1] * scale);
}

/** @type {(pen: import('./pen.js').Pen) => void} */
export function drawCoast(pen) {
  const { scale, width, height } = camera;
  pen.context.beginPath();
  for (const turn of [-1, 0, 1]) {
    const corner = { x: width / 2 + (turn - camera.x) * scale, y: height / 2 - camera.y * scale };
    for (const ring of rings) {
      const northWest = edgesPassed(corner.x + ring.west * scale, corner.y + ring.north * scale);
      const southEast = edgesPassed(corner.x + ring.east * scale, corner.y + ring.south * scale);
      const size = (ring.east - ring.west + ring.south - ring.north) * scale;
      if (!(northWest & southEast) && size > 2 * finestDetail) trace(pen.context, ring, corner);
    }
  }
  pen.faintly(coastOpacity(), () => {
    pen.fill('land');
    pen.stroke({ colour: 'shore' });
  });
}
