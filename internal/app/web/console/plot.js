// The plot: the casualty in the middle, with its track, nearby vessels and range rings.

import { landPath, rings } from './coast.js';
import { byId, show, svg } from './dom.js';
import { state } from './link.js';
import { levelOf } from './words.js';

/** The outer ring's radius, in plot units, and the miles that it can stand for. */
const radius = 200;
const ranges = [0.5, 1, 2, 4, 6, 10, 20, 40, 100, 200, 400];

/** @type {Detail | undefined} */
let plotted;
/** The range in use, and whether the operator chose it. */
let zoom = { step: 0, chosen: false };
let land = { key: '', path: '' };

/** @type {(detail?: Detail) => void} */
export function showPlot(detail) {
  if (detail?.id !== plotted?.id) zoom.chosen = false;
  plotted = detail;
  const centre = detail?.position;
  byId('chart').hidden = !centre;
  if (!centre) return;
  if (!zoom.chosen) {
    const wanted = Math.max(2, ...(detail.nearby ?? []).slice(0, 4).map(vessel => vessel.range_nm));
    zoom.step = ranges.findIndex(range => range >= wanted);
  }
  const yScale = 60 * radius / ranges[zoom.step];
  const xScale = yScale * Math.max(0.02, Math.cos(centre.lat * Math.PI / 180));
  /** @type {(at: Point) => [number, number]} */
  const project = at => [((at.lon - centre.lon + 540) % 360 - 180) * xScale, (centre.lat - at.lat) * yScale];
  const key = [centre.lat, centre.lon, yScale, rings.length].join();
  if (land.key !== key) land = { key, path: landPath(centre, xScale, yScale, 320) };

  const home = state.status?.position;
  const ship = detail.ship_position;
  const labels = labeller();
  show(byId('plot'), svg('g', { class: levelOf(detail) },
    svg('path', { class: 'land', d: land.path }),
    [0.5, 1].map(share => [
      svg('circle', { class: 'ring', r: share * radius }),
      svg('text', { class: 'range', y: -share * radius - 4 }, `${share * ranges[zoom.step]} nm`),
    ]),
    svg('polyline', { class: 'track', points: [...detail.track ?? [], centre].map(project).join(' ') }),
    home && [svg('path', { class: 'home', d: 'M-4-4h8v8h-8z', transform: `translate(${project(home)})` }), labels(project(home), 'This station')],
    detail.nearby?.map(vessel => {
      const at = project(vessel.position);
      const shape = vessel.course === undefined ? 'M0-6 6 0 0 6-6 0z' : 'M0-10 6 7 0 4-6 7z';
      return [svg('path', { class: 'vessel', d: shape, transform: `translate(${at}) rotate(${vessel.course ?? 0})` }), labels(at, vessel.name ?? vessel.mmsi)];
    }),
    ship && [svg('circle', { class: 'own-ship', r: 6, transform: `translate(${project(ship)})` }), labels(project(ship), 'Its ship')],
    svg('path', { class: 'casualty', d: 'M-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0M0-16v11M0 5v11M-16 0h11M5 0h11' }),
    !rings.length && svg('text', { x: -290, y: 208 }, 'The coastline has not loaded yet')));
}

/** Gives a function that places labels clear of each other. @type {() => (at: [number, number], text: string) => Child} */
function labeller() {
  const size = parseFloat(getComputedStyle(byId('plot')).fontSize);
  const taken = [0, -radius / 2 - size / 2, -radius - size / 2].map(y => ({ left: -size * 1.5, right: size * 1.5, y }));
  return ([x, y], text) => {
    if (Math.abs(x) > 300 || Math.abs(y) > 220) return null;
    const width = text.length * size * 0.68;
    const leftwards = x < 0 ? x - 12 - width > -300 : x + 12 + width > 300;
    const left = leftwards ? x - 12 - width : x + 12;
    while (taken.some(other => left < other.right && left + width > other.left && Math.abs(other.y - y) < size * 1.1)) y += size / 2;
    taken.push({ left, right: left + width, y });
    return svg('text', { x: leftwards ? x - 12 : x + 12, y: y + size / 3, 'text-anchor': leftwards ? 'end' : 'start' }, text);
  };
}

/** @type {(steps: number) => void} */
function zoomBy(steps) {
  zoom = { step: Math.max(0, Math.min(ranges.length - 1, zoom.step + steps)), chosen: true };
  showPlot(plotted);
}

byId('zoom-in').onclick = () => zoomBy(-1);
byId('zoom-out').onclick = () => zoomBy(1);
