// How far each AIS input hears: a panel in Health, and an outline on the chart.

import { byId, html, marked, panel, table } from './dom.js';
import { ask, state } from './link.js';
import { counted, stamp } from './words.js';
import { pixelsPerMile } from './chart/camera.js';
import { destination } from './chart/geo.js';

const refreshEvery = 10_000;
const fixedListed = 8;
const mostPixelsPerMile = 30;
const caveat = 'A beacon in the water is heard over far less.';
const kinds = { base_station: 'Base station', aid_to_navigation: 'Aid to navigation' };

/** @type {Coverage[]} */
let inputs = [];
let askedAt = -Infinity;

/** Asks again if the last answer is old. @type {(changed: () => void) => Promise<void>} */
export async function refreshCoverage(changed) {
  if (!state.connected || performance.now() - askedAt < refreshEvery) return;
  askedAt = performance.now();
  inputs = await ask('coverage').catch(() => inputs); // a lost range is in the status too, which has its own warning
  changed();
}

/** Gives both edges of each sector, clockwise from north. @type {(input: Coverage) => Offset[]} */
function corners({ range_nm: ranges }) {
  const width = 360 / ranges.length;
  return ranges.flatMap((miles, sector) => [sector, sector + 1].map(edge => ({ range_nm: miles, bearing: edge * width })));
}

/** @type {(input: Coverage) => boolean} */
const hasOutline = input => input.range_nm.some(miles => miles > 0);

/** Close up, pieces of an outline would look like tracks. @type {(input: Coverage) => boolean} */
const isOnChart = input => hasOutline(input) && !!input.position && pixelsPerMile(input.position.lat) <= mostPixelsPerMile;

/** @type {(pen: import('./chart/pen.js').Pen) => void} */
export function drawCoverage(pen) {
  for (const input of inputs.filter(isOnChart)) {
    const home = input.position;
    if (!home) continue;
    const points = corners(input).map(corner => destination(home, corner));
    pen.track([...points, points[0]]).stroke({ colour: input.state === 'lost' ? 'caution' : 'quiet', dash: [2, 3] });
  }
}

/** Explains the outlines on the chart, if there are any. @type {() => string} */
export function coverageCaption() {
  if (!inputs.some(isOnChart)) return '';
  const lost = inputs.filter(input => input.state === 'lost').map(input => ` Input ${input.input} has lost this range.`);
  return `Dotted outline: where ships are usually heard. ${caveat}${lost.join('')}`;
}

/** @type {(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]) => SVGElement} */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** Draws the outline with north up, in rings of a round number of miles. @type {(input: Coverage) => SVGElement} */
function rose(input) {
  const radius = 100;
  const farthest = Math.max(...input.range_nm);
  const step = [1, 2, 5, 10, 20, 50].find(miles => 4 * miles >= farthest) ?? 100;
  const rings = Array.from({ length: Math.ceil(farthest / step) }, (_, ring) => (ring + 1) * step);
  const scale = radius / (rings.length * step);
  const points = corners(input).map(({ range_nm: miles, bearing }) => {
    const angle = bearing * Math.PI / 180;
    return `${(miles * scale * Math.sin(angle)).toFixed(1)},${(-miles * scale * Math.cos(angle)).toFixed(1)}`;
  });
  return svg('svg', { viewBox: '-115 -115 230 230', role: 'img', 'aria-label': `Usual range by bearing, at most ${farthest} nm` },
    svg('polygon', { points: points.join(' ') }),
    ...rings.flatMap(miles => [svg('circle', { r: miles * scale }), svg('text', { x: 2, y: 10 - miles * scale }, `${miles} nm`)]),
    svg('text', { x: -3, y: -104 }, 'N'));
}

/** @type {(input: Coverage) => Child} */
function condition(input) {
  if (input.lost_since) return marked('bad', '✗ Its range has been lost since ', stamp(input.lost_since), '.');
  if (input.state === 'watched') return marked('good', '✓ A loss of range would be a fault.');
  const reasons = {
    no_position: 'the configuration gives no position for the station',
    learning: 'it needs two days to learn',
    too_short: 'it usually hears nothing far away',
    merged: 'it seems to be a feed from several receivers',
  };
  return marked('caution', `A loss of range would not be noticed: ${reasons[/** @type {keyof reasons} */ (input.state)]}.`);
}

/** @type {(input: Coverage) => Child} */
function fixedTransmitters({ fixed, learned_days: days }) {
  const shown = fixed.filter(one => one.always_heard || days === 0);
  return shown.length > 0 && [
    table([days ? 'Always heard' : 'Heard so far', 'Kind', 'Range'], shown.slice(0, fixedListed).map(one => [
      [one.mmsi, one.lost && marked('bad', ' ✗ lost')], kinds[one.kind], one.range_nm && `${one.range_nm} nm`,
    ])),
    shown.length > fixedListed && html('small', {}, `And ${shown.length - fixedListed} more.`),
  ];
}

/** @type {() => void} */
export function showCoverage() {
  refreshCoverage(showCoverage);
  panel('coverage', 'Range', inputs.length > 0 && [
    html('p', {}, 'How far ships and fixed transmitters are usually heard. ', html('strong', {}, caveat)),
    inputs.map(input => html('div', { class: 'range' }, hasOutline(input) && rose(input), html('div', {},
      html('p', {}, html('strong', {}, input.input), input.learned_days ? `, learned from ${counted(input.learned_days, 'day')}` : ', on its first day'),
      html('p', {}, condition(input)),
      fixedTransmitters(input),
      input.state === 'lost' && html('button', { type: 'button', 'data-input': input.input }, 'Learn again')))),
  ]);
}

byId('coverage').onclick = async ({ target }) => {
  const name = target instanceof HTMLElement && target.dataset.input;
  if (!name || !confirm(`This ends the fault, and takes what ${name} hears now as usual. Do it only if the antenna is known to be sound.`)) return;
  await ask(`coverage/${encodeURIComponent(name)}/relearn`, {}).catch(error => alert(`Nothing was changed: ${error.message}.`));
  askedAt = -Infinity;
};
