// The live chart: what it looks at, the order of its layers, and its buttons.

import { coverageCaption, drawCoverage, refreshCoverage } from '../coverage.js';
import { chosenArea } from '../areas.js';
import { byId, marked, show } from '../dom.js';
import { state } from '../link.js';
import { counted, listed, place } from '../words.js';
import { cornersOf, drawAreas } from './areas.js';
import { camera, frame, isInView, middle, resize, toPixel, toPoint } from './camera.js';
import { showCard } from './card.js';
import { coastOpacity, drawCoast, hasCoast, loadCoast } from './coast.js';
import { drawFalsePositions } from './doubt.js';
import { followKeys, followPointers, moves } from './gestures.js';
import { drawGrid, drawScale } from './grid.js';
import { drawIncidents, drawStation, drawSurroundings, incidentsInView } from './incidents.js';
import { Pen } from './pen.js';
import { addRulerPoint, drawRuler, ruler, rulerWords, switchRuler } from './ruler.js';
import { drawStations, stationPositions } from './stations.js';
import { drawTiles, loadTileSettings, tileSettings } from './tiles.js';
import { refreshTracks } from './tracks.js';
import { refreshTraffic, traffic } from './traffic.js';
import { drawVessels, vesselsInView } from './vessels.js';

const canvas = /** @type {HTMLCanvasElement} */ (byId('plot'));
const milesAroundCasualty = 2;
const milesAroundStation = 24;
/** Vessels further from the casualty than this are not worth zooming out for. */
const farthestFramedMiles = 6;
const fetchEvery = 250;

/** The open incidents, the most urgent first. @type {Incident[]} */
let incidents = [];
/** @type {Detail | undefined} */
let onView;
/** What the chart last framed by itself. It frames again when that changes. */
let framed = '';
/** Once the operator has moved the chart, it stays put until another incident comes on view. */
let isMoved = false;
/** The MMSI of the vessel whose details are shown. */
let pickedVessel = '';
/** @type {Pixel | undefined} */
let cursor;
let isFrameDue = false;

/** @type {(sorted: Incident[], detail?: Detail) => void} */
export function showChart(sorted, detail) {
  if (detail?.position && (detail.id !== onView?.id || !onView.position)) isMoved = false;
  incidents = sorted;
  onView = detail;
  redraw();
}

/** Boats share invalid numbers. The picked one is the nearest to this place. @type {Point | undefined} */
let pickedNear;

/** @type {(mmsi: string) => Traffic | undefined} */
function heardAs(mmsi) {
  /** @type {(vessel: Point) => number} */
  const apart = ({ lat, lon }) => pickedNear ? Math.hypot(lat - pickedNear.lat, lon - pickedNear.lon) : 0;
  return traffic.vessels.filter(vessel => vessel.mmsi === mmsi).sort((a, b) => apart(a) - apart(b))[0];
}

/** Picks a vessel that the incident on view names, and brings it into view. @type {(mmsi: string) => void} */
export function showVessel(mmsi) {
  pickedVessel = mmsi;
  pickedNear = onView?.position;
  const onRecord = [...onView?.nearby ?? [], ...onView?.came_from ?? []].find(vessel => vessel.mmsi === mmsi);
  const at = heardAs(mmsi) ?? onRecord?.position;
  if (at && onView?.position && !isInView(toPixel(at), -30)) {
    frame([onView.position, at], milesAroundCasualty);
    isMoved = true;
  }
  byId('chart').scrollIntoView({ block: 'nearest' });
  redraw();
}

/** @type {() => void} */
export function redraw() {
  if (isFrameDue) return;
  isFrameDue = true;
  requestAnimationFrame(() => {
    isFrameDue = false;
    if (!canvas.clientWidth || !canvas.clientHeight) return;
    fitCanvas();
    if (!isMoved) frameSubject();
    draw();
  });
}

/** @type {() => void} */
function fitCanvas() {
  resize(canvas.clientWidth, canvas.clientHeight);
  const density = Math.min(2, devicePixelRatio); // more costs a phone time, and shows nothing more
  const width = Math.round(camera.width * density);
  const height = Math.round(camera.height * density);
  if (canvas.width === width && canvas.height === height) return;
  canvas.width = width;
  canvas.height = height;
  framed = '';
}

/** Frames the incident on view, or else the chosen area, or else the station and a hub's stations, or else the traffic. @type {() => void} */
function frameSubject() {
  const area = chosenArea();
  const stations = [state.status?.position ?? [], stationPositions()].flat();
  if (onView?.position) {
    const { position, estimate, ship_position: ship } = onView;
    const musts = [position, estimate, ship, onView.came_from?.[0]?.position].filter(point => !!point);
    const help = (onView.nearby ?? []).filter(vessel => vessel.range_nm <= farthestFramedMiles).slice(0, 2);
    const subject = `${onView.id} ${musts.length} ${help.length}`;
    if (subject === framed && musts.every(point => isInView(toPixel(point), -20))) return;
    const leastMiles = Math.max(help.length ? milesAroundCasualty : 2 * farthestFramedMiles, 3 * (position.accuracy_nm ?? 0));
    frame([...musts, ...help.map(vessel => vessel.position)], leastMiles);
    framed = subject;
  } else if (area) {
    if (framed !== `area ${area.name}`) frame(cornersOf(area), milesAroundCasualty);
    framed = `area ${area.name}`;
  } else if (stations.length) {
    frame(stations, milesAroundStation);
    framed = 'station';
  } else if (framed !== 'traffic' && traffic.vessels.length) {
    frame(bulkOf(traffic.vessels), milesAroundStation);
    framed = 'traffic';
  }
}

/** Leaves out the outermost vessels, since one wrong position would shrink the rest to a dot. @type {(vessels: Target[]) => Point[]} */
function bulkOf(vessels) {
  const outermost = Math.floor(vessels.length / 50);
  /** @type {(list: Target[], axis: 'x' | 'y') => Target[]} */
  const trimmed = (list, axis) => list.toSorted((a, b) => a[axis] - b[axis]).slice(outermost, list.length - outermost);
  return trimmed(trimmed(vessels, 'x'), 'y');
}

/** @type {() => void} */
function draw() {
  const pen = new Pen(canvas);
  const station = state.status?.position;
  const vessels = vesselsInView();
  const casualties = incidentsInView(incidents);
  const picked = heardAs(pickedVessel);

  pen.context.fillStyle = pen.colours.sea;
  pen.context.fillRect(0, 0, camera.width, camera.height);
  drawCoast(pen);
  const lacksTiles = drawTiles(pen);
  drawGrid(pen);
  drawAreas(pen);
  drawCoverage(pen);
  if (state.status?.false_positions) drawFalsePositions(pen, state.status.false_positions);
  if (onView) drawSurroundings(pen, onView);
  if (station) drawStation(pen, station);
  drawStations(pen);
  drawVessels(pen, vessels, onView);
  if (picked) pen.circle(toPixel(picked), 14).stroke({ colour: 'ink', width: 2, dash: [7, 4] });
  drawIncidents(pen, casualties, onView);
  drawRuler(pen, cursor && toPoint(cursor));
  pen.writeLabels();
  drawScale(pen);

  showCard(picked, onView?.position, station);
  showCursor();
  showCaption(vessels.length, incidents.length - casualties.length, lacksTiles);
}

/** @type {() => void} */
function showCursor() {
  const at = cursor && toPoint(cursor);
  show(byId('cursor'), at && place(at));
  show(byId('measured'), ruler.isOn && rulerWords(at));
  byId('measure').setAttribute('aria-pressed', String(ruler.isOn));
}

/** Says what the chart does not show, as well as what it does. @type {(vessels: number, unseen: number, lacksTiles: boolean) => void} */
function showCaption(vessels, unseen, lacksTiles) {
  const hasTraffic = traffic.receivedAt > -Infinity;
  show(byId('in-view'), listed(hasTraffic && `${counted(vessels, 'vessel')} in view`, unseen > 0 && `${counted(unseen, 'incident')} out of view`));
  const coastline = 'Coastline: Natural Earth, which can be a mile out.';
  const credits = tileSettings.tiles ? [tileSettings.attribution, lacksTiles && `Some tiles are missing. ${coastline}`] : [coastline];
  show(byId('credit'), listed(...credits, coverageCaption()));
  const needsCoast = !tileSettings.tiles || lacksTiles;
  const other = onView?.other_position;
  const warnings = [
    needsCoast && coastOpacity() < 1 && `Land is ${coastOpacity() ? 'faded' : 'not shown'} at this scale: the coastline is too rough.`,
    other && !isInView(toPixel(other)) && 'The casualty’s other position is out of view. Press Show all.',
    traffic.error && `The traffic is not current: ${traffic.error}.`,
    !hasCoast() && 'The coastline has not loaded yet.',
    onView && !onView.position && 'This incident has no position, so it is not on the chart.',
  ];
  show(byId('chart-warnings'), warnings.map(text => text && marked('caution', text)));
}

/** @type {<T extends Pixel>(marks: T[], at: Pixel, reach: number) => T | undefined} */
function nearest(marks, at, reach) {
  /** @type {(mark: Pixel) => number} */
  const distance = mark => Math.hypot(mark.x - at.x, mark.y - at.y);
  return marks.filter(mark => distance(mark) <= reach).sort((a, b) => distance(a) - distance(b))[0];
}

/** @type {import('./gestures.js').Listener} */
const listener = {
  moved() {
    isMoved = true;
    redraw();
  },
  picked(at, reach) {
    const casualties = incidentsInView(incidents);
    if (ruler.isOn) {
      const station = state.status?.position;
      const points = [...casualties.map(mark => mark.position), ...traffic.vessels, ...station ? [station] : []];
      addRulerPoint(nearest(points.map(point => ({ ...toPixel(point), point })), at, Math.min(reach, 24))?.point ?? toPoint(at));
    } else {
      // The incident on view needs no picking, and must not hide a vessel alongside it.
      const mark = nearest([...casualties.filter(({ incident }) => incident.id !== onView?.id), ...vesselsInView()], at, reach);
      pickedVessel = mark && 'vessel' in mark ? mark.vessel.mmsi : '';
      pickedNear = mark && 'vessel' in mark ? mark.vessel : undefined;
      if (mark && 'incident' in mark) location.hash = `incident/${mark.incident.id}`;
    }
    redraw();
  },
  pointed(at) {
    cursor = at;
    if (ruler.from && !ruler.to) redraw();
    else showCursor();
  },
};

const commands = {
  c() {
    isMoved = false;
    framed = '';
    redraw();
  },
  m() {
    switchRuler(!ruler.isOn);
    redraw();
  },
  escape() {
    switchRuler(false);
    pickedVessel = '';
    redraw();
  },
};

followPointers(canvas, listener);
followKeys(canvas, listener, commands);
byId('zoom-in').onclick = () => { moves['+'](); listener.moved(); };
byId('zoom-out').onclick = () => { moves['-'](); listener.moved(); };
byId('centre').onclick = commands.c;
byId('measure').onclick = () => {
  commands.m();
  canvas.focus({ preventScroll: true });
};
byId('show-all').onclick = () => {
  const positions = [...incidents, state.status, ...state.status?.stations ?? []].flatMap(subject => subject?.position ?? []);
  if (onView?.other_position) positions.push(onView.other_position);
  frame(positions.length ? positions : [toPoint(middle())], milesAroundStation);
  listener.moved();
};
byId('close-vessel').onclick = () => {
  pickedVessel = '';
  redraw();
};
new ResizeObserver(redraw).observe(canvas);
loadCoast(redraw);
loadTileSettings(redraw);
setInterval(() => {
  if (document.hidden || !canvas.clientWidth || !camera.width) return;
  refreshTraffic(redraw);
  refreshCoverage(redraw);
  refreshTracks(incidentsInView(incidents).map(mark => mark.incident), redraw);
}, fetchEvery);
