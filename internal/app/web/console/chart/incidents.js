// Draws the incidents and the station. What was heard is drawn solid, and what is only worked out is dashed.

import { clock, levelOf, listed, what } from '../words.js';
import { camera, isInView, pixelsPerMile, toPixel } from './camera.js';
import { drawDoubt } from './doubt.js';
import { milesWithin } from './grid.js';
import { trackOf } from './tracks.js';

/** @typedef {import('./pen.js').Pen} Pen */
/** @typedef {Pixel & {incident: Incident, position: Fix}} Placed */

const mostWithNames = 30;
/** On this projection, a wider ring would be far from a circle. */
const widestRingMiles = 100;
/** @type {Record<ReturnType<typeof levelOf>, import('./pen.js').Colour>} */
const colours = { distress: 'alarm', suspect: 'caution', drill: 'accent', test: 'quiet' };

/** @type {(incidents: Incident[]) => Placed[]} */
export const incidentsInView = incidents => incidents
  .flatMap(incident => incident.position ? { ...toPixel(incident.position), incident, position: incident.position } : [])
  .filter(mark => isInView(mark, 20));

/** The shapes are those of the badges, so that colour is not needed to tell the levels apart. @type {(pen: Pen, at: Pixel, incident: Incident) => void} */
function drawMark(pen, { x, y }, incident) {
  const level = levelOf(incident);
  if (level === 'distress') pen.path([{ x, y: y - 9 }, { x: x + 8, y: y + 5 }, { x: x - 8, y: y + 5 }]);
  else if (level === 'suspect') pen.path([{ x, y: y - 8 }, { x: x + 8, y }, { x, y: y + 8 }, { x: x - 8, y }]);
  else pen.circle({ x, y }, 5);
  pen.context.closePath();
  pen.stroke({ colour: 'sea', width: 3 });
  pen.fill(colours[level]);
}

/** @type {(pen: Pen, at: Pixel, incident: Incident) => void} */
function drawRing(pen, at, incident) {
  pen.circle(at, 14).stroke({ colour: colours[levelOf(incident)], width: 2 });
  pen.reserve(at, 15);
}

/** @type {(pen: Pen, at: Pixel, incident: Incident) => void} */
function writeName(pen, at, incident) {
  const kind = incident.level === 'suspect' ? 'Suspect' : what(incident);
  const name = listed(incident.level === 'test' && !incident.drill && 'TEST', kind, incident.state !== 'active' && incident.state,
    incident.position_doubt && 'here?');
  pen.label(at, name, colours[levelOf(incident)], { isBold: true, gap: 19 });
}

/** @type {(pen: Pen, centre: Point) => void} */
function drawRangeRings(pen, centre) {
  const at = toPixel(centre);
  const step = milesWithin(Math.min(camera.width, camera.height) / 4, centre.lat);
  if (!isInView(at) || 2 * step > widestRingMiles) return;
  for (const miles of [step, 2 * step]) {
    const radius = miles * pixelsPerMile(centre.lat);
    pen.circle(at, radius).stroke({ colour: 'quiet', width: 0.75, dash: [2, 5] });
    pen.label({ x: at.x, y: at.y - radius - 8 }, `${miles} nm`, 'quiet', { gap: -12 });
  }
}

/** Draws what lies under the marks, for the incident on view. @type {(pen: Pen, detail: Detail) => void} */
export function drawSurroundings(pen, detail) {
  const { position, estimate, ship_position: ship } = detail;
  if (!position) return;
  const colour = colours[levelOf(detail)];
  const casualty = toPixel(position);
  /** A label for something under the casualty's mark would seem to be the mark's. @type {(at: Pixel) => boolean} */
  const standsApart = at => Math.hypot(at.x - casualty.x, at.y - casualty.y) > 24;
  drawRangeRings(pen, position);
  drawDoubt(pen, detail, colour);

  pen.track(detail.came_from_track ?? []).stroke({ colour: 'hint', width: 2 });
  pen.reserveTrack(detail.came_from_track ?? []);
  const parent = detail.came_from?.[0];
  if (parent) {
    const at = toPixel(parent.position);
    pen.circle(at, 5).fill('sea');
    pen.stroke({ colour: 'hint', width: 2 });
    if (standsApart(at)) pen.label(at, `Passed here ${clock(parent.time)}`, 'hint', { gap: 16 });
  }
  if (estimate) {
    const at = toPixel(estimate);
    pen.track([position, estimate]).stroke({ colour, width: 1.5, dash: [6, 5] });
    const radius = estimate.radius_nm * pixelsPerMile(estimate.lat);
    const top = { x: at.x, y: at.y - radius };
    pen.circle(at, radius).stroke({ colour, width: 1.5, dash: [6, 5] });
    const labelAt = [at, top].find(standsApart);
    if (labelAt) pen.label(labelAt, 'Estimate, not a fix', colour, { isBold: true });
  }
  if (ship) {
    pen.circle(toPixel(ship), 9).stroke({ colour, width: 2 });
    pen.label(toPixel(ship), 'Its ship', colour, { isBold: true, gap: 14 });
  }
  pen.track([...detail.track ?? [], position]).stroke({ colour, width: 2.5 });
  pen.reserveTrack(detail.track ?? []);
}

/** Draws the most urgent last, so that it lies on top. @type {(pen: Pen, placed: Placed[], onView?: Detail) => void} */
export function drawIncidents(pen, placed, onView) {
  const others = placed.filter(mark => mark.incident.id !== onView?.id);
  const isRoomy = others.length <= mostWithNames;
  for (const mark of others.toReversed()) {
    const track = trackOf(mark.incident);
    if (track.length > 1) pen.track([...track, mark.position]).stroke({ colour: colours[levelOf(mark.incident)], width: 1.5 });
    drawMark(pen, mark, mark.incident);
    if (isRoomy) drawRing(pen, mark, mark.incident);
  }
  if (onView?.position) {
    const at = toPixel(onView.position);
    for (const [right, down] of [[1, 0], [-1, 0], [0, 1], [0, -1]]) {
      const tick = [10, 19].map(length => ({ x: at.x + right * length, y: at.y + down * length }));
      pen.path(tick).stroke({ colour: colours[levelOf(onView)], width: 2 });
    }
    drawMark(pen, at, onView);
    drawRing(pen, at, onView);
    writeName(pen, at, onView);
  }
  if (isRoomy) others.forEach(mark => writeName(pen, mark, mark.incident));
}

/** @type {(pen: Pen, position: Point) => void} */
export function drawStation(pen, position) {
  const at = toPixel(position);
  pen.circle(at, 7).fill('sea');
  pen.stroke({ colour: 'ink', width: 1.5 });
  pen.circle(at, 3).fill('ink');
  pen.reserve(at, 8);
  pen.label(at, 'This station', 'ink');
}
