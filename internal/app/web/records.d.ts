// The records of the HTTP API that the console reads. records_test.go holds them to the Go types.

interface Point { lat: number; lon: number }
interface Fix extends Point { time?: string; stale?: boolean; source?: string; accuracy_nm?: number }
interface Offset { range_nm: number; bearing: number }
interface Vessel { name?: string; callsign?: string }
interface Roles { lifeboat?: boolean; aircraft?: boolean; in_distress?: boolean; distress_unconfirmed?: boolean; invalid_identity?: boolean }
interface Heard extends Vessel, Roles { mmsi: string; speed?: number; course?: number; ship_type?: string; age_seconds: number }
interface Nearby extends Heard, Offset { position: Point; course_to_steer?: number; minutes_away?: number }
interface Traffic extends Heard, Point {}
interface Origin {
  mmsi: string; name?: string; distance_m: number; time: string;
  position: Point; since: 'sailed_on' | 'turned' | 'stopped' | 'unheard' | 'too_soon'; speed?: number; course?: number; invalid_identity?: boolean;
}
interface Estimate extends Point { radius_nm: number; time: string }
interface Author { by?: string; user?: string }
interface Action extends Author { time: string; reason?: string; station?: string; alarm?: number }
interface Closing extends Action { expired?: boolean; same_as?: string }
interface Note { time: string; by?: string; text: string; station?: string }
interface Identity { class: string; subclass?: string; manufacturer?: string; serial?: string; mid?: number; country?: string; problem?: string }
interface CodedShip { mmsi?: string; callsign?: string; flag?: string; country?: string }
interface Drift { speed: number; course: number }
interface Caller { mmsi: string; name: string }
interface Companion { mmsi: string; name?: string }
interface Reading {
  meaning: string; kind: string; mid?: number; country?: string; mmsi?: string; ship_mmsi?: string;
  callsign?: string; parent_callsign?: string; beacon?: string; serial?: number; device_id?: string;
}

interface Ship extends Vessel {
  mmsi?: string; persons_on_board?: number; general_class?: string; individual_class?: string[]; gross_tonnage?: number; inmarsat?: string[];
  wearer?: string; owner?: string; emergency_contact?: string; emergency_phone?: string; phone_24h?: string; emergency_fax_or_email?: string;
  former_name?: string; former_callsign?: string; administration?: string; territory?: string; vessel_id?: string; lifeboats?: number;
  selective_calls?: string[]; ntlx?: string; aaic?: string; inmarsat_aaic?: string; nature_of_service?: string[]; services?: string; hours?: string;
  telegraph_bands?: string; telephone_bands?: string; radio_installation?: string;
  epirbs?: string; epirb_id?: string; epirb_hex_ids?: string[]; associated_craft?: string[]; handhelds?: string[]; beacons?: string[];
}

interface Incident {
  id: string; mmsi?: string; identity?: Identity; kind: string; level: 'test' | 'suspect' | 'distress'; drill?: boolean;
  state: 'active' | 'silent' | 'cancelled' | 'closed'; summary: string; doubt?: string;
  alarm: number; alarm_reason?: string; urgency?: boolean; ship_position?: Fix;
  opened: string; last_heard: string; last_sent?: string; late?: boolean; signals: number;
  position_doubt?: string; other_position?: Fix;
  position?: Fix; nature?: string; persons?: number; text?: string; device_ids?: string[]; hex_id?: string;
  coded_ship?: CodedShip;
  areas?: string[]; placed_in?: string[]; entered?: Record<string, string>; coast_only?: boolean;
  heard_by?: string[]; relayed_by?: string[]; acked_by?: string[]; reported_by?: string[]; named_callers?: Caller[]; secondhand?: boolean;
  vessel?: Vessel; ships?: Ship[]; nearby?: Nearby[]; from_station?: Offset;
  came_from?: Origin[]; drift?: Drift; estimate?: Estimate; moving_with?: Companion;
  acknowledged?: Action; closed?: Closing; muted_until?: string; muted_signals?: number;
  reopened?: number; call_key?: string;
}

interface Moment { time: string; what: string; station?: string; nmea?: string[] }
interface Delivery { sink: string; state: string; reason?: string; person?: boolean }
interface Detail extends Incident {
  meaning?: string; listened_seconds?: number; track?: Fix[]; came_from_track?: Fix[];
  notes?: Note[]; timeline?: Moment[]; delivery?: Delivery[];
  seq?: number; timeline_dropped?: number;
}
interface Drill { incident: Incident; ok: boolean; reaches_person: boolean; links: Delivery[] }

interface Part { name: string; up: boolean; reason?: string; notice?: string; dropped: number }
interface AudioStatus { level_dbfs?: number; clipping: boolean; last_call?: string }
interface InputStatus extends Part {
  audio?: AudioStatus; address?: string; last_sentence?: string; silence_limit_seconds?: number;
  sentences: number; rejected: number; silent?: boolean;
}
interface SinkStatus extends Part {
  type: string; target?: string; last_sent?: string; sent: number;
  pending: number; person?: boolean; answers?: boolean; failures: number;
}
interface ProblemKey { kind: string; name?: string }
interface Station {
  name: string; up: boolean; last_heard: string; listening: boolean; shared_name?: boolean;
  problems?: string[]; problem_keys?: ProblemKey[]; position?: Point; long_range?: boolean; run?: string;
}
interface Mute { incident: string; mmsi: string; until: string; signals: number; reason: string; last_heard?: string }
interface HeartbeatStatus { last_sent?: string; reason?: string; failing?: boolean; failures: number }
interface DrillStatus { next: string; last?: string; answered?: string; answered_by?: string; unanswered?: boolean }

interface Area { name: string; position?: Point; radius_nm?: number; polygons?: Point[][][] }
interface FalsePositions { position: Point; radius_nm: number; vessels: number; since: string }

interface Status {
  station: string; version: string; time: string; started: string; position?: Point;
  ready: boolean; problems?: string[]; problem_keys?: ProblemKey[]; notices?: string[]; open_incidents: number; register_ships: number;
  inputs: InputStatus[]; sinks: SinkStatus[]; stations?: Station[]; mutes?: Mute[];
  reaches_person: boolean; heartbeat?: HeartbeatStatus; drills?: DrillStatus;
  false_positions?: FalsePositions;
  viewer?: boolean; reload_refused?: boolean; store: unknown;
}

interface FixedTransmitter extends Point {
  mmsi: string; kind: 'base_station' | 'aid_to_navigation'; range_nm?: number; heard_share: number; always_heard: boolean; lost?: boolean;
}
interface Coverage {
  input: string; state: 'no_position' | 'learning' | 'too_short' | 'merged' | 'watched' | 'lost'; position?: Point; range_nm: number[];
  learned_days: number; reach_nm?: number; usual_reach_nm?: number; lost_since?: string; fixed: FixedTransmitter[];
}

interface Invalid {
  mmsi: string; reason: string; count: number; names?: string[]; suggested_flags?: string[]; position?: Point;
  last_heard?: string; identity: Identity; callsigns?: string[]; stations?: string[]; first_heard?: string;
}
interface Mismatch { mmsi: string; country: string; callsign: string; callsign_country: string; name?: string; last_heard?: string; count: number }
interface SharedPlace extends Point { count: number; last_heard?: string }
interface Shared { mmsi: string; names?: string[]; places: SharedPlace[]; apart_nm: number; last_heard?: string }
interface Named extends Vessel { mmsi: string; position?: Fix }
interface Lookup {
  query: string; hint?: string; mmsi?: string; readings?: Reading[]; ships?: Ship[]; vessel?: Vessel;
  position?: Fix; invalid?: Invalid; identity?: Identity; device_id?: string; error?: string; heard?: Named[];
}

interface ChartSettings { tiles?: string; overlay?: string; attribution?: string }
/** A place on the chart, in CSS pixels from its top left corner. */
interface Pixel { x: number; y: number }
/** A vessel with its world coordinates, worked out once for all frames. */
interface Target extends Traffic { x: number; y: number }

/** What can go inside an element. Strings always become text. */
type Child = Node | string | number | false | null | undefined | Child[];
