// The alarm banner. It names one incident, and Acknowledge is offered for that one only.

import { byId, marked, show } from './dom.js';
import { counted, listed, newAlarm, what, who } from './words.js';

const banners = [
  { id: 'unacknowledged', level: 'distress', mark: '▲' },
  { id: 'suspected', level: 'suspect', mark: '◆' },
];

/** @type {(sorted: Incident[]) => Incident[]} */
const waitingOf = sorted => sorted.filter(incident => !incident.acknowledged && incident.level !== 'test');

/**
 * Chooses the alarm to answer now: the incident on view, unless that is settled or a graver one waits.
 * @type {(sorted: Incident[], onView?: string) => Incident | undefined}
 */
export function alarmInHand(sorted, onView) {
  const waiting = waitingOf(sorted);
  return waiting.find(incident => incident.id === onView && incident.level === waiting[0].level) ?? waiting[0];
}

/** @type {(incident: Incident) => string | false} */
function news(incident) {
  const repeatsTheWords = incident.level === 'suspect' && incident.text && incident.alarm_reason?.endsWith(incident.text);
  return repeatsTheWords ? `Alarm ${incident.alarm}: new words` : newAlarm(incident);
}

/** @type {(sorted: Incident[], inHand?: Incident) => void} */
export function showBanner(sorted, inHand) {
  const waiting = waitingOf(sorted);
  for (const { id, level, mark } of banners) {
    const banner = byId(id);
    banner.hidden = inHand?.level !== level;
    if (!inHand || banner.hidden) continue;
    const alike = waiting.filter(incident => incident.level === level).length;
    const lesser = waiting.length - alike;
    const others = listed(alike > 1 && `${alike - 1} more`, lesser > 0 && counted(lesser, 'suspect'));
    banner.setAttribute('href', `#incident/${inHand.id}`);
    show(banner,
      marked('named', listed(`${mark} ${alike} ${level.toUpperCase()} NOT ACKNOWLEDGED`, what(inHand), who(inHand), news(inHand))),
      others && marked('others wide', `Then ${others}`));
  }
}
