// Draws on the chart's canvas in the colours of the page, and keeps labels clear of each other.

import { camera, isInView, toPixel } from './camera.js';
import { shortWay } from './geo.js';

const colourNames = /** @type {const} */ ([
  'sea', 'land', 'shore', 'grid', 'ink', 'quiet', 'accent', 'alarm', 'caution', 'good', 'vessel', 'hint', 'tile-veil',
]);
const lineHeight = 15;
const mostStepsInALeg = 50;

/** @typedef {typeof colourNames[number]} Colour */
/** @typedef {{colour: Colour, width?: number, dash?: number[]}} Stroke */
/** @typedef {{left: number, top: number, right: number, bottom: number}} Box */

/** A pen lasts for one frame. */
export class Pen {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    const style = getComputedStyle(canvas);
    const colours = colourNames.map(name => [name, style.getPropertyValue(`--${name}`)]);
    this.colours = /** @type {Record<Colour, string>} */ (Object.fromEntries(colours));
    this.context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d', { alpha: false }));
    this.context.setTransform(canvas.width / camera.width, 0, 0, canvas.height / camera.height, 0, 0);
    this.context.lineJoin = 'round';
    this.context.textBaseline = 'middle';
    /** Where no label may go. @type {Box[]} */
    this.taken = [];
    /** @type {{at: Pixel, text: string, colour: Colour, isBold: boolean, gap: number}[]} */
    this.labels = [];
  }

  /** Strokes the present path. @param {Stroke} stroke */
  stroke({ colour, width = 1, dash = [] }) {
    this.context.strokeStyle = this.colours[colour];
    this.context.lineWidth = width;
    this.context.setLineDash(dash);
    this.context.stroke();
    this.context.setLineDash([]);
  }

  /** Fills the present path. @param {Colour} colour */
  fill(colour) {
    this.context.fillStyle = this.colours[colour];
    this.context.fill('evenodd');
  }

  /** Draws with an opacity from 0 to 1. @param {number} opacity @param {() => void} draw */
  faintly(opacity, draw) {
    this.context.globalAlpha = opacity;
    draw();
    this.context.globalAlpha = 1;
  }

  /** Starts a path through these pixels. @param {Pixel[]} pixels */
  path(pixels) {
    this.context.beginPath();
    for (const { x, y } of pixels) this.context.lineTo(x, y);
    return this;
  }

  /** Starts a path through these positions, which does not jump where the world wraps round. @param {Point[]} points */
  track(points) {
    const pixels = points.map(toPixel);
    for (let i = pixels.length - 2; i >= 0; i--) {
      pixels[i].x = pixels[i + 1].x + shortWay((pixels[i].x - pixels[i + 1].x) / camera.scale) * camera.scale;
    }
    return this.path(pixels);
  }

  /** Starts a circle. @param {Pixel} centre @param {number} radius */
  circle(centre, radius) {
    this.context.beginPath();
    this.context.arc(centre.x, centre.y, radius, 0, 2 * Math.PI);
    return this;
  }

  /** Writes at once, with a halo that keeps it legible over tiles. @param {Pixel} left @param {string} text @param {Colour} colour */
  text(left, text, colour, isBold = false) {
    const { context } = this;
    this.setFont(isBold);
    context.strokeStyle = this.colours.sea;
    context.lineWidth = 3;
    context.strokeText(text, left.x, left.y);
    context.fillStyle = this.colours[colour];
    context.fillText(text, left.x, left.y);
  }

  /** @param {boolean} isBold */
  setFont(isBold) {
    this.context.font = `${isBold ? '700 12' : '11'}px system-ui, sans-serif`;
  }

  /** Keeps labels off a mark. @param {Pixel} at @param {number} radius */
  reserve({ x, y }, radius) {
    this.taken.push({ left: x - radius, top: y - radius, right: x + radius, bottom: y + radius });
  }

  /** Keeps labels off a track, since their halos would cut it. @param {Point[]} points */
  reserveTrack(points) {
    const pixels = points.map(toPixel);
    pixels.slice(1).forEach((to, i) => {
      const from = pixels[i];
      const steps = Math.min(mostStepsInALeg, Math.ceil(Math.hypot(to.x - from.x, to.y - from.y) / lineHeight));
      for (let step = 0; step < steps; step++) {
        const at = { x: from.x + (to.x - from.x) * step / steps, y: from.y + (to.y - from.y) * step / steps };
        if (isInView(at)) this.reserve(at, 2);
      }
    });
  }

  /**
   * Asks for a label beside a mark. Bold labels get their places first, and the others in the order of asking.
   * @param {Pixel} at @param {string} text @param {Colour} colour
   */
  label(at, text, colour, { isBold = false, gap = 11 } = {}) {
    if (isInView(at)) this.labels.push({ at, text, colour, isBold, gap });
  }

  /** Writes the labels over everything else. One that finds no clear place is left out. */
  writeLabels() {
    for (const { at, text, colour, isBold, gap } of this.labels.toSorted((a, b) => Number(b.isBold) - Number(a.isBold))) {
      this.setFont(isBold);
      const width = this.context.measureText(text).width;
      const rows = [0, -gap - 6, gap + 6, -gap - 6 - lineHeight, gap + 6 + lineHeight].slice(0, isBold ? 5 : 3);
      const lefts = [at.x + gap, at.x - gap - width, Math.max(2, Math.min(camera.width - width - 2, at.x - width / 2))];
      const places = rows.flatMap(down => lefts.map(left => {
        const top = at.y + down - lineHeight / 2;
        return { left, top, right: left + width, bottom: top + lineHeight };
      }));
      const place = places.find(box => this.isClear(box));
      if (!place) continue;
      this.taken.push(place);
      this.text({ x: place.left, y: place.top + lineHeight / 2 }, text, colour, isBold);
    }
  }

  /** @param {Box} box */
  isClear(box) {
    const isOnChart = box.left >= 0 && box.top >= 0 && box.right <= camera.width && box.bottom <= camera.height;
    return isOnChart && !this.taken.some(other =>
      box.left < other.right && box.right > other.left && box.top < other.bottom && box.bottom > other.top);
  }
}
