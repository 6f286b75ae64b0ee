// Chooses the view, and keeps the banners, the title and the alarm true.

import { offerAcknowledge } from './acknowledge.js';
import { chime, sound } from './alarm.js';
import { chosenArea, inChosenArea, showAreas } from './areas.js';
import { alarmInHand, showBanner } from './banner.js';
import { showChart } from './chart/chart.js';
import { isSearching, showClosed } from './closed.js';
import { showDetail } from './detail.js';
import { byId, html, panel, remembered, show } from './dom.js';
import { faults, showFaults, silenceFaults, trackFaults } from './faults.js';
import { noPerson, sample, showHealth } from './health.js';
import { showIdentities } from './identities.js';
import { follow, state } from './link.js';
import { byUrgency, showList } from './list.js';
import { ago, clock, counted, listed, place, secondsSince } from './words.js';

const views = ['watch', 'health', 'identities', 'closed'];
const redrawAtMostEvery = 150;
const archiveEvery = 10_000;
/** A muted casualty counts as still sending for as long as an open incident stays active. */
const stillSendingSeconds = 600;

let hushed = false;
let drawnAt = -Infinity;
let archiveAt = -Infinity;
/** @type {number | undefined} */
let redraw;
/** The drills that have had their chime. @type {Set<string>} */
let chimed = new Set();
/** The incident that is shown while the operator has chosen none. */
let offered = '';

/** @type {() => {view: string, chosen?: string}} */
function route() {
  const [name, id] = location.hash.slice(1).split('/');
  return { view: views.includes(name) ? name : 'watch', chosen: name === 'incident' ? id : undefined };
}

/** @type {(distress: number, suspect: number, fault: boolean) => 'distress' | 'lost' | 'suspect' | 'fault' | undefined} */
function mostUrgentSound(distress, suspect, fault) {
  if (distress) return 'distress';
  if (state.status && !state.connected) return 'lost';
  if (suspect) return 'suspect';
  return fault ? 'fault' : undefined;
}

/** This never waits for a timer or a frame, which a hidden tab would not get. @type {() => void} */
function raiseAlarm() {
  const waiting = [...state.open.values()].filter(incident => !incident.acknowledged && (incident.level !== 'test' || incident.drill));
  const distress = waiting.filter(incident => incident.level === 'distress').length;
  const suspect = waiting.filter(incident => incident.level === 'suspect').length;
  if (state.connected) hushed = false;
  const faultIsDue = trackFaults();
  sound(hushed ? undefined : mostUrgentSound(distress, suspect, faultIsDue));
  const drills = waiting.filter(incident => incident.drill).map(incident => incident.id);
  if (!distress && drills.some(id => !chimed.has(id))) chime();
  chimed = new Set(drills);
  document.title = [
    !state.connected && 'NOT CONNECTED', distress && `▲ DISTRESS (${distress})`, suspect && `◆ Suspect (${suspect})`,
    state.connected && faults().length && 'Fault', state.status?.station, 'Shorewatch',
  ].filter(Boolean).join(' · ');
  document.body.classList.toggle('lost', !state.connected);
}

/** @type {(status: Status, sorted: Incident[]) => void} */
function showFrame(status, sorted) {
  show(byId('station'), status.station);
  show(byId('clock'), clock(status.time));
  show(byId('open-count'), sorted.length > 0 && `(${sorted.length})`);
  show(byId('lost-detail'), `Last contact at ${clock(status.time)}. A distress could be under way, and this page would not show it.`);
  byId('hush').hidden = hushed;
  document.body.classList.toggle('viewer', !!status.viewer);
  showFaults();
  showFalsePositions(status.false_positions);
}

/** @type {(area?: FalsePositions) => void} */
function showFalsePositions(area) {
  byId('false-positions').hidden = !area;
  show(byId('false-positions'), area && html('div', {}, html('strong', {}, `GPS seems jammed: positions near ${place(area.position)} are false. `),
    html('span', { class: 'wide' }, `${counted(area.vessels, 'vessel')} jumped there together, since ${clock(area.since)}.`)));
}

/** A mute must not be forgotten while its beacon is on the air. @type {(status: Status) => void} */
function showMuted(status) {
  const sending = (status.mutes ?? []).filter(mute => mute.last_heard && secondsSince(mute.last_heard) < stillSendingSeconds);
  panel('muted', 'Muted, and still sending', sending.length > 0 && sending.map(mute => html('p', {},
    html('a', { href: `#incident/${mute.incident}` }, mute.mmsi),
    ` · ${listed(`heard ${ago(mute.last_heard)}`, `muted until ${mute.until.slice(0, 10)} ${clock(mute.until)}`, mute.reason)}`)));
}

/** The incident on view stays until it closes, or until a graver alarm waits, or any alarm once it is acknowledged. @type {(sorted: Incident[]) => string} */
function incidentToOffer(sorted) {
  const present = sorted.find(incident => incident.id === offered);
  return (alarmInHand(sorted, offered) ?? present ?? sorted[0])?.id ?? '';
}

/** Gives the incident on view. @type {(status: Status, all: Incident[], chosen?: string) => Detail | undefined} */
function showWatch(status, all, chosen) {
  showAreas(all, changed);
  const sorted = inChosenArea(all);
  offered = incidentToOffer(sorted);
  const id = chosen ?? offered;
  byId('queue').hidden = !sorted.length;
  byId('queue').classList.toggle('redundant', sorted.length === 1 && sorted[0].id === id);
  byId('detail').hidden = !id;
  byId('calm').hidden = !!id || !state.connected;
  showMuted(status);
  showCalm(status, all.length);
  showList(sorted, id);
  const detail = id ? showDetail(id, changed) : undefined;
  showChart(all, detail);
  return detail;
}

/** @type {(status: Status, elsewhere: number) => void} */
function showCalm(status, elsewhere) {
  const latest = status.inputs.map(input => input.last_sentence ?? '').sort().at(-1);
  const heading = elsewhere ? `None in ${chosenArea()?.name}, but ${counted(elsewhere, 'open incident')} elsewhere` : 'No open incidents';
  show(byId('calm'), html('h2', {}, heading), faults().length
    ? html('p', { class: 'bad' }, 'But part of the watch is not working. ', html('a', { href: '#health' }, 'See what.'))
    : html('p', { class: 'quiet' }, latest ? `Listening. The last sentence came ${ago(latest)}.` : 'Listening, but no sentence has come yet.'),
  status.reaches_person === false && html('p', { class: 'caution' }, noPerson));
}

/** @type {() => void} */
function draw() {
  clearTimeout(redraw);
  redraw = undefined;
  drawnAt = performance.now();
  raiseAlarm();
  const { view, chosen } = route();
  for (const name of views) {
    byId(name).hidden = name !== view;
    document.querySelector(`nav a[href="#${name}"]`)?.setAttribute('aria-current', String(name === view));
  }
  if (!state.status) return;
  const sorted = [...state.open.values()].sort(byUrgency);
  sample(state.status);
  showFrame(state.status, sorted);
  const onView = view === 'watch' ? showWatch(state.status, sorted, chosen) : undefined;
  // These two are always drawn together, so they cannot mean different alarms.
  const inHand = alarmInHand(sorted, onView?.id);
  showBanner(sorted, inHand);
  offerAcknowledge(onView && state.open.get(onView.id), inHand);
  if (view === 'health') showHealth(state.status);
  else if (view !== 'watch' && state.connected && drawnAt - archiveAt > archiveEvery) {
    archiveAt = drawnAt;
    if (view === 'identities') showIdentities();
    else if (!isSearching()) showClosed();
  }
}

/** A burst of events is drawn once. The status, every 2 s, draws whatever a slowed timer has left. @type {() => void} */
function changed() {
  if (!state.connected || performance.now() - drawnAt > redrawAtMostEvery) draw();
  else redraw ??= setTimeout(draw, redrawAtMostEvery);
}

/** @type {(theme: string) => void} */
function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  show(byId('theme'), theme === 'dark' ? 'Day' : 'Night');
}

const prefersDark = matchMedia('(prefers-color-scheme: dark)');
prefersDark.onchange = () => setTheme(remembered.get('theme') || (prefersDark.matches ? 'dark' : 'light'));
prefersDark.dispatchEvent(new Event('change'));
byId('theme').onclick = () => {
  const theme = document.documentElement.dataset.theme === 'dark' ? 'light' : 'dark';
  remembered.set('theme', theme);
  setTheme(theme);
};
byId('hush').onclick = () => { hushed = true; draw(); };
byId('silence-fault').onclick = () => { silenceFaults(); draw(); };
addEventListener('hashchange', () => {
  archiveAt = -Infinity;
  draw();
  scrollTo(0, 0);
  document.querySelector('main')?.scrollTo(0, 0);
  byId('detail').scrollTo(0, 0);
  if (route().chosen) byId('detail').focus({ preventScroll: true });
});
// Browsers do not put a tab to sleep while it holds a lock.
navigator.locks?.request('watch', { mode: 'shared' }, () => new Promise(() => {}));
draw();
follow(changed);
