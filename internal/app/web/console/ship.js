// A ship's entry in the register, with ITU's codes in plain words.

import { facts, html } from './dom.js';
import { ask } from './link.js';
import { phone } from './phone.js';
import { listed } from './words.js';

/** @type {Record<string, string>} */
const generalClasses = {
  FV: 'Fishing vessel', GV: 'Government vessel', MM: 'Merchant ship', NF: 'River vessel', NS: 'Naval vessel',
  OF: 'Offshore vessel or installation', PL: 'Pleasure craft', SV: 'Rescue vessel', XX: 'Class not given',
};

/** The commonest of them. Any other is shown as its code. @type {Record<string, string>} */
const individualClasses = {
  ACV: 'hovercraft', BLK: 'bulk carrier', CA: 'cargo ship', CAB: 'coaster', CBL: 'cable ship', CGT: 'coast guard vessel',
  CHA: 'barge', CHR: 'trawler', CIT: 'tanker', CON: 'container ship', DRG: 'dredger', ECO: 'training ship', FBT: 'ferry',
  PA: 'passenger ship', PH: 'fishing vessel', PLT: 'pilot boat', SAU: 'rescue vessel', TUG: 'tug', VDT: 'launch',
  VLR: 'sailing vessel', YAT: 'yacht',
};

/** @type {(ship: Ship) => string} */
const kindOf = ship => listed(
  ship.general_class && (generalClasses[ship.general_class] ?? `ITU class ${ship.general_class}`),
  ...(ship.individual_class ?? []).map(code => individualClasses[code] ?? `ITU class ${code}`));

/** @type {(ship: Ship) => HTMLElement} */
export const shipFacts = ship => facts([
  ['Ship', html('strong', {}, listed(ship.name, ship.callsign, ship.mmsi))],
  ['Worn by', ship.wearer],
  ['Aboard', ship.persons_on_board && `up to ${ship.persons_on_board}`],
  ['Kind', kindOf(ship)],
  ['Gross tonnage', ship.gross_tonnage],
  ['24 h phone', phone(ship.phone_24h)],
  ['Emergency', phone(ship.emergency_phone)],
  ['Contact', ship.emergency_contact],
  ['Fax or email', ship.emergency_fax_or_email],
  ['Inmarsat', ship.inmarsat?.join(', ')],
  ['Owner', ship.owner],
]);

/** @type {(number: string | undefined, whose: string) => Child} */
const ring = (number, whose) => number && html('p', {}, 'Ring ', html('strong', {}, phone(number)), ' ', html('small', {}, whose));

/** @type {(ships: Ship[], caveat?: string) => Child} */
const bestNumbers = (ships, caveat = '') => ships.map(ship => {
  const name = `${ship.name ?? ship.callsign ?? ship.mmsi}${caveat}`;
  const owner = ship.owner ? ` Owner: ${ship.owner}.` : '';
  const shore = `Shore contact of ${name}${ship.emergency_contact ? `: ${ship.emergency_contact}` : ''}`;
  return [
    ship.wearer && html('p', {}, 'Worn by ', html('strong', {}, ship.wearer), ' ', html('small', {}, `says the register of ${name}`)),
    ring(ship.phone_24h, `24 h phone of ${name}.${owner} It may be the skipper's own, who may be the casualty.`),
    ring(ship.emergency_phone, shore) || (ship.emergency_contact && html('p', {}, html('small', {}, shore))),
  ];
});

/** The register's entries for the vessel that a beacon may have come from. @type {{mmsi: string, ships: Ship[]}} */
let parent = { mmsi: '', ships: [] };

/** @type {(mmsi: string) => Ship[]} */
function shipsOfParent(mmsi) {
  if (parent.mmsi !== mmsi) {
    const asked = { mmsi, ships: /** @type {Ship[]} */ ([]) };
    parent = asked;
    ask(`identities/${mmsi}`).then(found => { asked.ships = found.ships ?? []; }, () => { asked.mmsi = ''; });
  }
  return parent.ships;
}

/** The casualty's own ship comes first. Failing that, the likeliest vessel is worth a call. @type {(incident: Incident) => Child} */
export function numbersToRing({ ships, came_from: origins }) {
  if (ships) return bestNumbers(ships);
  return origins && !origins[0].invalid_identity && bestNumbers(shipsOfParent(origins[0].mmsi), ', which it may have come from');
}
