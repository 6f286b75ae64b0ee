// Draws the traffic. The more vessels are in view, the less is drawn of each.

import { camera, isInView, pixelsPerMile, pixelX, pixelY } from './camera.js';
import { ageOf, traffic } from './traffic.js';

/** @typedef {import('./pen.js').Pen} Pen */
/** @typedef {Pixel & {vessel: Target}} Placed */

const mostWithNames = 120;
const mostWithShapes = 1000;
const dotSize = 3;
/** A position older than this is drawn hollow. */
const oldSeconds = 600;
const underWayKnots = 0.5;
/** The line ahead of a vessel reaches to where it will be in this time. */
const vectorHours = 0.1;

/** Outlines that point north, as pairs of x and y. */
const shapes = {
  underWay: [[0, -9], [5.5, 7], [0, 4], [-5.5, 7]],
  stopped: [[0, -5], [5, 0], [0, 5], [-5, 0]],
  aircraft: [[0, -10], [2, -3], [10, 2], [2, 2], [1, 6], [4, 9], [-4, 9], [-1, 6], [-2, 2], [-10, 2], [-2, -3]],
};

/** @type {() => Placed[]} */
export function vesselsInView() {
  const placed = [];
  for (const vessel of traffic.vessels) {
    const mark = { x: pixelX(vessel.x), y: pixelY(vessel.y), vessel };
    if (isInView(mark, 10)) placed.push(mark);
  }
  return placed;
}

/** @type {(vessel: Traffic) => import('./pen.js').Colour} */
function colourOf(vessel) {
  if (vessel.in_distress) return 'alarm';
  return vessel.lifeboat || vessel.aircraft ? 'good' : 'vessel';
}

/** @type {(pen: Pen, placed: Placed, colour: import('./pen.js').Colour, hasVector: boolean) => void} */
function drawVessel(pen, { x, y, vessel }, colour, hasVector) {
  const speed = vessel.speed ?? 0;
  const isUnderWay = vessel.course !== undefined && speed >= underWayKnots;
  const isOld = ageOf(vessel) > oldSeconds;
  const angle = isUnderWay ? (vessel.course ?? 0) * Math.PI / 180 : 0;
  const sin = Math.sin(angle);
  const cos = Math.cos(angle);
  if (hasVector && isUnderWay && !isOld && !vessel.aircraft) {
    const length = speed * vectorHours * pixelsPerMile(vessel.lat);
    pen.path([{ x, y }, { x: x + length * sin, y: y - length * cos }]).stroke({ colour, width: 0.75 });
  }
  const hull = isUnderWay ? shapes.underWay : shapes.stopped;
  const outline = vessel.aircraft ? shapes.aircraft : hull;
  pen.path(outline.map(([right, down]) => ({ x: x + right * cos - down * sin, y: y + right * sin + down * cos })));
  pen.context.closePath();
  pen.fill(isOld ? 'sea' : colour);
  if (isOld || hasVector) pen.stroke({ colour: isOld ? colour : 'sea' });
}

/** Vessels that fall on the same spot share one dot. @type {(pen: Pen, placed: Placed[]) => void} */
function drawDots(pen, placed) {
  const columns = Math.ceil(camera.width / dotSize) + 1;
  const isDrawn = new Uint8Array(columns * Math.ceil(camera.height / dotSize + 1));
  pen.context.fillStyle = pen.colours.vessel;
  pen.context.globalAlpha = 0.5; // so that an incident stands out in the crowd
  for (const mark of placed) {
    const cell = Math.floor(mark.y / dotSize) * columns + Math.floor(mark.x / dotSize);
    if (!isInView(mark) || isDrawn[cell]) continue;
    isDrawn[cell] = 1;
    pen.context.fillRect(Math.round(mark.x) - 1, Math.round(mark.y) - 1, dotSize, dotSize);
  }
  pen.context.globalAlpha = 1;
}

/**
 * Lifeboats, aircraft and the vessels that matter to the incident on view keep their shapes in any crowd.
 * @type {(pen: Pen, placed: Placed[], incident?: Detail) => void}
 */
export function drawVessels(pen, placed, incident) {
  const parent = incident?.came_from?.[0]?.mmsi;
  const nearby = new Set([parent, ...(incident?.nearby ?? []).map(vessel => vessel.mmsi)]);
  /** @type {(mark: Placed) => boolean} */
  const matters = ({ vessel }) => nearby.has(vessel.mmsi) || colourOf(vessel) !== 'vessel';
  const notable = placed.filter(matters);
  const ordinary = placed.filter(mark => !matters(mark));
  const isRoomy = placed.length <= mostWithNames;

  if (placed.length > mostWithShapes) drawDots(pen, ordinary);
  else for (const mark of ordinary) drawVessel(pen, mark, 'vessel', isRoomy);
  for (const mark of notable) drawVessel(pen, mark, mark.vessel.mmsi === parent ? 'hint' : colourOf(mark.vessel), isRoomy);

  const named = isRoomy ? [...notable, ...ordinary] : notable.filter(mark => nearby.has(mark.vessel.mmsi));
  for (const mark of named) {
    const { vessel } = mark;
    pen.reserve(mark, 6);
    if (vessel.in_distress && vessel.mmsi === incident?.mmsi) continue; // the incident's label names it
    const isParent = vessel.mmsi === parent;
    pen.label(mark, `${vessel.name ?? vessel.mmsi}${vessel.invalid_identity ? ' (invalid identity)' : ''}`, isParent ? 'hint' : 'ink', { isBold: isParent });
  }
}
