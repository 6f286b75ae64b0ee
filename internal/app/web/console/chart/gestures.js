// Turns the mouse, touch and keys into moves of the chart.

import { middle, pan, zoom } from './camera.js';

/** A press that moves less than this many pixels is a click. */
const clickSlack = 6;
const keyStep = 80;
const zoomStep = 2;

/**
 * @typedef {object} Listener
 * @property {() => void} moved the operator has panned or zoomed
 * @property {(at: Pixel, reach: number) => void} picked a click, a tap or Enter, which means anything within reach
 * @property {(at?: Pixel) => void} pointed the mouse or the keyboard's crosshair is here, or has left
 */

/** @type {(pixels: Pixel[]) => Pixel & {spread: number}} */
function grip([first, second = first]) {
  return { x: (first.x + second.x) / 2, y: (first.y + second.y) / 2, spread: Math.hypot(first.x - second.x, first.y - second.y) };
}

/** @type {(canvas: HTMLCanvasElement, listener: Listener) => void} */
export function followPointers(canvas, { moved, picked, pointed }) {
  /** @type {Map<number, Pixel>} */
  const pressed = new Map();
  let isClick = false;
  /** @type {(event: MouseEvent) => Pixel} */
  const pixelOf = event => ({ x: event.offsetX, y: event.offsetY });

  canvas.onpointerdown = event => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pixelOf(event));
    isClick = pressed.size === 1;
  };
  canvas.onpointermove = event => {
    const now = pixelOf(event);
    if (event.pointerType === 'mouse') pointed(now);
    const last = pressed.get(event.pointerId);
    if (!last || (isClick && Math.hypot(now.x - last.x, now.y - last.y) < clickSlack)) return;
    isClick = false;
    const before = grip([...pressed.values()]);
    pressed.set(event.pointerId, now);
    const after = grip([...pressed.values()]);
    pan(before.x - after.x, before.y - after.y);
    if (before.spread && after.spread) zoom(after.spread / before.spread, after);
    moved();
  };
  canvas.onpointerup = event => {
    const wasPressed = pressed.delete(event.pointerId);
    if (wasPressed && isClick) picked(pixelOf(event), event.pointerType === 'mouse' ? 12 : 24);
  };
  canvas.onpointercancel = event => pressed.delete(event.pointerId);
  canvas.onpointerleave = () => pointed(undefined);
  canvas.addEventListener('wheel', event => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * 40;
    // A pinch on a touchpad comes as a wheel with Ctrl, in much smaller steps.
    const steps = Math.max(-1, Math.min(1, -pixels / (event.ctrlKey ? 70 : 240)));
    zoom(zoomStep ** steps, pixelOf(event));
    moved();
  }, { passive: false });
}

/** @type {Record<string, () => void>} */
export const moves = {
  ArrowLeft: () => pan(-keyStep, 0),
  ArrowRight: () => pan(keyStep, 0),
  ArrowUp: () => pan(0, -keyStep),
  ArrowDown: () => pan(0, keyStep),
  '+': () => zoom(zoomStep, middle()),
  '=': () => zoom(zoomStep, middle()),
  '-': () => zoom(1 / zoomStep, middle()),
};

/** Commands are further keys, by their names in lower case. @type {(canvas: HTMLCanvasElement, listener: Listener, commands: Record<string, () => void>) => void} */
export function followKeys(canvas, { moved, picked, pointed }, commands) {
  canvas.onkeydown = event => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const move = moves[event.key];
    const command = commands[event.key.toLowerCase()];
    if (move) {
      move();
      moved();
    } else if (command) {
      command();
    } else if (event.key === 'Enter') {
      picked(middle(), keyStep * 0.75); // every point is this near to some step of the arrow keys
    } else {
      return;
    }
    event.preventDefault();
    pointed(middle());
  };
  canvas.onblur = () => pointed(undefined);
}
