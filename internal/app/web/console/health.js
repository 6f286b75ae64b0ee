// The station's health, its mutes and the drill.

import { showCoverage } from './coverage.js';
import { byId, facts, field, html, marked, panel, show, table } from './dom.js';
import { ask } from './link.js';
import { showStations } from './stations.js';
import { ago, clock, deliveryFacts, listed, place, span, stamp } from './words.js';

export const noPerson = 'No sink can reach a person: nobody is paged from here.';

/** Rates are taken over this many statuses, which is about a minute. */
const rateSamples = 30;
/** @type {Status[]} */
const recent = [];

/** @type {(status: Status) => void} */
export function sample(status) {
  if (recent.at(-1) === status) return;
  if (recent[0]?.started !== status.started) recent.length = 0;
  if (recent.push(status) > rateSamples) recent.shift();
}

/** @type {(count: (status: Status) => number | undefined) => Child} */
function rate(count) {
  const [first, last] = [recent[0], recent[recent.length - 1]];
  const perMinute = 60_000 * ((count(last) ?? NaN) - (count(first) ?? NaN)) / (Date.parse(last.time) - Date.parse(first.time));
  return marked('whole', perMinute >= 0 ? `${Math.round(perMinute).toLocaleString('en')} a min` : '…');
}

/** @type {(part: Part) => Child} */
const condition = part => [part.up ? marked('good whole', '✓ up') : marked('bad whole', '✗ DOWN'), html('small', {}, part.reason ?? part.notice)];

/** @type {(audio?: AudioStatus) => Child} */
function audioLink(audio) {
  if (!audio) return undefined;
  const level = audio.level_dbfs === undefined ? 'No audio' : `Audio level ${Math.round(audio.level_dbfs)} dBFS`;
  const lastCall = audio.last_call ? `last call ${ago(audio.last_call)}` : 'no call yet';
  return html('small', {}, `${level}, ${lastCall}`);
}

/** @type {(input: InputStatus) => Child} */
function silenceLimit({ silence_limit_seconds: limit }) {
  return html('small', {}, limit ? `A fault after ${span(limit)} of silence` : 'No limit on silence');
}

/** @type {(heartbeat: HeartbeatStatus) => Child} */
function heartbeat({ reason, last_sent: lastSent }) {
  const sent = lastSent ? `Last sent ${ago(lastSent)}` : 'None sent yet';
  return reason ? marked('caution', `${sent}: ${reason}`) : sent;
}

/** @type {(drills: DrillStatus) => Child} */
function drills({ next, last, answered, answered_by: by, unanswered }) {
  const outcome = unanswered ? 'NOT ANSWERED' : answered && `answered${by ? ` by ${by}` : ''}`;
  return marked(unanswered ? 'bad' : '', listed(last && `Last ${ago(last)}`, outcome, `next at ${next.slice(0, 10)} ${clock(next)}`));
}

/** @type {(status: Status) => void} */
export function showHealth(status) {
  panel('overview', 'Station', [
    status.ready ? html('p', { class: 'good' }, '✓ Every input and sink is up, and the store works.') : status.problems?.map(text => html('p', { class: 'bad' }, `✗ ${text}`)),
    status.notices?.map(text => html('p', { class: 'caution' }, text)),
    facts([
      ['Running since', stamp(status.started)], ['Position', status.position && place(status.position)],
      ['Heartbeat', status.heartbeat && heartbeat(status.heartbeat)], ['Regular drill', status.drills && drills(status.drills)],
      ['Register', status.register_ships ? `${status.register_ships.toLocaleString('en')} ships` : 'none'], ['Version', status.version],
    ]),
  ]);
  panel('inputs', 'Inputs', table(['Name', 'State', 'Sentences', 'Last sentence', 'Rejected', 'Dropped'], status.inputs.map(input => [
    [input.name, html('small', {}, input.address)], [condition(input), audioLink(input.audio)],
    rate(past => past.inputs.find(other => other.name === input.name)?.sentences),
    [marked('whole', ago(input.last_sentence)), silenceLimit(input)], input.rejected, input.dropped,
  ])));
  panel('sinks', 'Sinks', status.sinks.length ? table(['Name', 'State', 'Sent', 'Last sent', 'Waiting', 'Dropped'], status.sinks.map(sink => [
    [sink.name, html('small', {}, listed(sink.type, sink.target, sink.person && 'pages people'))], condition(sink),
    rate(past => past.sinks.find(other => other.name === sink.name && other.target === sink.target)?.sent),
    marked('whole', ago(sink.last_sent)), sink.pending, sink.dropped,
  ])) : marked('caution', 'None is configured.'));
  showCoverage();
  showStations(status.stations);
  panel('mutes', 'Active mutes', status.mutes ? table(['Casualty', 'Until', 'Signals', 'Reason', ''], status.mutes.map(mute => [
    html('a', { href: `#incident/${mute.incident}` }, mute.mmsi), stamp(mute.until), mute.signals, mute.reason,
    html('button', { type: 'button', 'data-incident': mute.incident }, 'End mute'),
  ])) : marked('quiet', 'None.'));
}

byId('mutes').onclick = ({ target }) => {
  const id = target instanceof HTMLElement && target.dataset.incident;
  if (id) ask(`incidents/${id}/unmute`, {}).catch(error => alert(`The mute was not ended: ${error.message}.`));
};

byId('drill').onclick = async () => {
  field('drill').disabled = true;
  show(byId('drill-result'), 'Waiting for each sink…');
  /** @type {(drill: Drill) => Child} */
  const outcome = drill => [
    html('p', { class: drill.ok ? 'good' : 'bad' }, drill.ok ? 'The drill reached every sink.' : 'The drill FAILED.'),
    drill.reaches_person
      ? html('p', {}, 'Only an answer shows that a person saw it. ', html('a', { href: `#incident/${drill.incident.id}` }, 'See who answers.'))
      : html('p', { class: 'caution' }, noPerson),
    deliveryFacts(drill.links),
  ];
  show(byId('drill-result'), await ask('drills', {}).then(outcome, error => marked('bad', `The drill FAILED: ${error.message}.`)));
  field('drill').disabled = false;
};
