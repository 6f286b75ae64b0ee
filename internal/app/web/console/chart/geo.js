// Positions: on the globe, and on the Web Mercator square that the chart and its tiles use.

const earthRadiusNM = 3440.065;
/** Web Mercator ends at this latitude. */
const highestLatitude = 85.0511;
const radian = Math.PI / 180;

/** From 0 at 180°W to 1 at 180°E. @type {(lon: number) => number} */
export const worldX = lon => lon / 360 + 0.5;

/** From 0 in the north to 1 in the south. @type {(lat: number) => number} */
export function worldY(lat) {
  const limited = Math.max(-highestLatitude, Math.min(highestLatitude, lat));
  return 0.5 - Math.atanh(Math.sin(limited * radian)) / (2 * Math.PI);
}

/** @type {(x: number, y: number) => Point} */
export const worldPoint = (x, y) => ({
  lat: Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) / radian,
  lon: (x - Math.floor(x) - 0.5) * 360,
});

/** Takes a difference in world x the short way round the globe. @type {(difference: number) => number} */
export const shortWay = difference => difference - Math.round(difference);

/** The length of a parallel of latitude, in nautical miles. @type {(lat: number) => number} */
export const milesRound = lat => 2 * Math.PI * earthRadiusNM * Math.cos(lat * radian);

/** The great circle's length, and its true bearing at the start. @type {(from: Point, to: Point) => Offset} */
export function offset(from, to) {
  const fromLat = from.lat * radian;
  const toLat = to.lat * radian;
  const across = (to.lon - from.lon) * radian;
  const east = Math.cos(toLat) * Math.sin(across);
  const north = Math.cos(fromLat) * Math.sin(toLat) - Math.sin(fromLat) * Math.cos(toLat) * Math.cos(across);
  const along = Math.sin(fromLat) * Math.sin(toLat) + Math.cos(fromLat) * Math.cos(toLat) * Math.cos(across);
  return {
    range_nm: Math.atan2(Math.hypot(east, north), along) * earthRadiusNM,
    bearing: (Math.atan2(east, north) / radian + 360) % 360,
  };
}

/** The end of a great circle. @type {(from: Point, by: Offset) => Point} */
export function destination(from, by) {
  const [fromLat, arc, bearing] = [from.lat * radian, by.range_nm / earthRadiusNM, by.bearing * radian];
  const lat = Math.asin(Math.sin(fromLat) * Math.cos(arc) + Math.cos(fromLat) * Math.sin(arc) * Math.cos(bearing));
  const across = Math.atan2(Math.sin(bearing) * Math.sin(arc) * Math.cos(fromLat), Math.cos(arc) - Math.sin(fromLat) * Math.sin(lat));
  return { lat: lat / radian, lon: from.lon + across / radian };
}
