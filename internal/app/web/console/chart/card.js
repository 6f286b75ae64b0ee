// The details of the vessel that the operator picked on the chart.

import { byId, facts, html, marked, show } from '../dom.js';
import { bearing, listed, place, rangeAndBearing, span, vesselRole } from '../words.js';
import { offset } from './geo.js';
import { ageOf } from './traffic.js';

/** @type {(vessel: Traffic | undefined, casualty?: Point, station?: Point) => void} */
export function showCard(vessel, casualty, station) {
  byId('vessel').hidden = !vessel;
  if (!vessel) return;
  const motion = listed(vessel.speed !== undefined && `${vessel.speed.toFixed(1)} kn`, vessel.course !== undefined && bearing(vessel.course));
  show(byId('vessel-facts'), html('strong', {}, vessel.name ?? 'No name heard'), ' ', vesselRole(vessel), facts([
    ['Identity', listed(vessel.mmsi, vessel.callsign)],
    ['Type', vessel.ship_type],
    ['Position', marked('whole', place(vessel))],
    ['Heard', `${span(ageOf(vessel))} ago`],
    ['Making', motion],
    ['To casualty', casualty && rangeAndBearing(offset(vessel, casualty))],
    ['From here', station && rangeAndBearing(offset(station, vessel))],
  ]));
}
