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

/** @type {(ships: Ship[], caveat?: string) => Child} */
const bestNumbers = (ships, caveat = '') => ships.map(ship => {
  const number = ship.phone_24h ?? ship.emergency_phone;
  const whose = `${ship.phone_24h ? '24 h phone' : 'Emergency phone'} of ${ship.name ?? ship.callsign ?? ship.mmsi}${caveat}`;
  return number && html('p', {}, 'Ring ', html('strong', {}, phone(number)), ' ', html('small', {}, whose));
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
  return origins && bestNumbers(shipsOfParent(origins[0].mmsi), ', which it may have come from');
}
