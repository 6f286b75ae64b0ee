// Which part of the world the chart shows. Pixels are CSS pixels from the chart's top left corner.

import { milesRound, shortWay, worldPoint, worldX, worldY } from './geo.js';

/** The closest view has about half a metre to a pixel. */
const largestScale = 2 ** 26;
/** The share of the chart that framed points may fill, which leaves room for their names. */
const framedShare = 0.7;

/** The centre in world coordinates, the world's width in pixels, and the chart's size. */
export const camera = { x: 0.5, y: 0.4, scale: 1024, width: 0, height: 0 };

/** @type {(x: number) => number} */
export const pixelX = x => shortWay(x - camera.x) * camera.scale + camera.width / 2;

/** @type {(y: number) => number} */
export const pixelY = y => (y - camera.y) * camera.scale + camera.height / 2;

/** @type {(at: Point) => Pixel} */
export const toPixel = at => ({ x: pixelX(worldX(at.lon)), y: pixelY(worldY(at.lat)) });

/** @type {(pixel: Pixel) => Point} */
export const toPoint = ({ x, y }) =>
  worldPoint(camera.x + (x - camera.width / 2) / camera.scale, camera.y + (y - camera.height / 2) / camera.scale);

/** @type {() => Pixel} */
export const middle = () => ({ x: camera.width / 2, y: camera.height / 2 });

/** A negative margin asks whether it is that far inside the edge. @type {(pixel: Pixel, margin?: number) => boolean} */
export const isInView = ({ x, y }, margin = 0) =>
  x >= -margin && x <= camera.width + margin && y >= -margin && y <= camera.height + margin;

/** @type {(lat: number) => number} */
export const pixelsPerMile = lat => camera.scale / milesRound(lat);

/** The world is never narrower than the chart, so that nothing shows twice. @type {(scale: number) => void} */
function setScale(scale) {
  camera.scale = Math.max(camera.width, camera.height, Math.min(largestScale, scale));
}

/** @type {(x: number, y: number) => void} */
function setCentre(x, y) {
  const halfHeight = camera.height / 2 / camera.scale;
  camera.x = x - Math.floor(x);
  camera.y = Math.max(halfHeight, Math.min(1 - halfHeight, y));
}

/** @type {(width: number, height: number) => void} */
export function resize(width, height) {
  camera.width = width;
  camera.height = height;
  setScale(camera.scale);
  setCentre(camera.x, camera.y);
}

/** Moves the view right and down by so many pixels. @type {(right: number, down: number) => void} */
export function pan(right, down) {
  setCentre(camera.x + right / camera.scale, camera.y + down / camera.scale);
}

/** Zooms, and keeps what is at one pixel in its place. @type {(factor: number, about: Pixel) => void} */
export function zoom(factor, about) {
  const before = camera.scale;
  setScale(before * factor);
  const growth = camera.scale / before - 1;
  pan((about.x - camera.width / 2) * growth, (about.y - camera.height / 2) * growth);
}

/** Shows all these points, and at least so many miles across. @type {(points: Point[], leastMiles: number) => void} */
export function frame(points, leastMiles) {
  if (!points.length) return;
  const firstX = worldX(points[0].lon);
  const box = { west: Infinity, east: -Infinity, north: Infinity, south: -Infinity };
  for (const point of points) {
    const x = firstX + shortWay(worldX(point.lon) - firstX);
    const y = worldY(point.lat);
    box.west = Math.min(box.west, x);
    box.east = Math.max(box.east, x);
    box.north = Math.min(box.north, y);
    box.south = Math.max(box.south, y);
  }
  const fitting = framedShare * Math.min(camera.width / (box.east - box.west), camera.height / (box.south - box.north));
  const closest = Math.min(camera.width, camera.height) * milesRound(points[0].lat) / leastMiles;
  setScale(Math.min(fitting, closest));
  setCentre((box.west + box.east) / 2, (box.north + box.south) / 2);
}
