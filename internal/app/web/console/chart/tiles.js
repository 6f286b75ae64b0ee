// The operator's chart tiles, drawn over the built-in coastline. Unless some are configured, none is asked for.

import { ask } from '../link.js';
import { camera } from './camera.js';

const tileSize = 256;
const deepestZoom = 18;
/** A missing tile is replaced by part of a coarser one, up to this many levels up. */
const mostLevelsUp = 6;
const mostKept = 400;
/** Tiles from a folder share the browser's few connections with Acknowledge, which must not wait behind them. */
const mostLoading = 3;
const loadLimit = 15_000;
const retryAfter = 60_000;

/** @typedef {{z: number, x: number, y: number}} Address */
/** @typedef {{image?: HTMLImageElement, failedAt?: number}} Tile */

/** @type {ChartSettings} */
export let tileSettings = {};
/** The least recently used comes first. @type {Map<string, Tile>} */
const kept = new Map();
/** How many tiles of each template are loading, so that a slow overlay holds up no chart. @type {Record<string, number>} */
const loading = {};
let redraw = () => {};

/** @type {(changed: () => void) => void} */
export function loadTileSettings(changed) {
  redraw = changed;
  ask('chart').then(settings => { tileSettings = settings; changed(); }, () => setTimeout(loadTileSettings, 5000, changed));
}

/** @type {(template: string, address: Address) => string} */
const urlOf = (template, { z, x, y }) => template
  .replaceAll('{z}', String(z)).replaceAll('{x}', String(x)).replaceAll('{y}', String(y)).replaceAll('{-y}', String(2 ** z - 1 - y));

/** @type {(template: string, url: string) => Tile} */
function load(template, url) {
  /** @type {Tile} */
  const tile = {};
  const image = new Image();
  /** @type {(isLoaded: boolean) => void} */
  const finish = isLoaded => {
    clearTimeout(timer);
    image.onload = null;
    image.onerror = null;
    loading[template]--;
    if (isLoaded) {
      tile.image = image;
    } else {
      tile.failedAt = performance.now();
      image.removeAttribute('src'); // ends a request that hangs
    }
    redraw();
  };
  const timer = setTimeout(finish, loadLimit, false);
  loading[template]++;
  image.onload = () => finish(true);
  image.onerror = () => finish(false);
  image.referrerPolicy = 'strict-origin'; // public tile servers refuse a page that does not say where it is
  image.src = url;
  return tile;
}

/** @type {(template: string, address: Address, mayLoad: boolean) => Tile | undefined} */
function find(template, address, mayLoad) {
  const url = urlOf(template, address);
  loading[template] ??= 0;
  let tile = kept.get(url);
  const isDue = !tile || performance.now() - (tile.failedAt ?? Infinity) > retryAfter;
  if (isDue && mayLoad && loading[template] < mostLoading) tile = load(template, url);
  if (!tile) return undefined;
  kept.delete(url);
  kept.set(url, tile);
  if (kept.size > mostKept) kept.delete(kept.keys().next().value ?? '');
  return tile;
}

/**
 * Fills one tile's square from the finest tile that there is. A coarser one is asked for only once the finer ones have failed.
 * @type {(context: CanvasRenderingContext2D, address: Address, square: DOMRect) => 'drawn' | 'loading' | 'missing'}
 */
function drawSquare(context, { z, x, y }, square) {
  let allFailed = true;
  for (let up = 0; up <= Math.min(z, mostLevelsUp); up++) {
    const tile = find(tileSettings.tiles ?? '', { z: z - up, x: x >> up, y: y >> up }, allFailed);
    if (tile?.image) {
      const parts = 2 ** up;
      const side = tile.image.naturalWidth / parts;
      context.drawImage(tile.image, x % parts * side, y % parts * side, side, side, square.x, square.y, square.width, square.height);
      return 'drawn';
    }
    if (tile?.failedAt === undefined) allFailed = false;
  }
  return allFailed ? 'missing' : 'loading';
}

/** Tells whether any part of the view has no tile. @type {(pen: import('./pen.js').Pen) => boolean} */
export function drawTiles({ context, colours }) {
  if (!tileSettings.tiles) return false;
  const z = Math.max(0, Math.min(deepestZoom, Math.round(Math.log2(camera.scale / tileSize))));
  const count = 2 ** z;
  const side = camera.scale / count;
  const left = camera.x * camera.scale - camera.width / 2;
  const top = camera.y * camera.scale - camera.height / 2;
  let hasGaps = false;
  context.fillStyle = colours['tile-veil'];
  for (let row = Math.max(0, Math.floor(top / side)); row < count && row * side < top + camera.height; row++) {
    for (let column = Math.floor(left / side); column * side < left + camera.width; column++) {
      // Whole pixels leave no seam between neighbours.
      const x = Math.round(column * side - left);
      const y = Math.round(row * side - top);
      const square = new DOMRect(x, y, Math.round((column + 1) * side - left) - x, Math.round((row + 1) * side - top) - y);
      const address = { z, x: (column + count) % count, y: row };
      const outcome = drawSquare(context, address, square);
      const overlay = tileSettings.overlay && find(tileSettings.overlay, address, true)?.image;
      if (overlay) context.drawImage(overlay, x, y, square.width, square.height);
      if (outcome === 'drawn') context.fillRect(x, y, square.width, square.height);
      if (outcome === 'missing') hasGaps = true;
    }
  }
  return hasGaps;
}
