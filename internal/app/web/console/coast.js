// The coastline. Its form is described in coastline/main.go.

/** @typedef {{points: Float32Array, west: number, east: number, south: number, north: number}} Ring */

/** @type {Ring[]} */
export const rings = [];

/** @type {(data: ArrayBuffer) => void} */
function parse(data) {
  const view = new DataView(data);
  const [lonScale, latScale, lonOrigin, latOrigin] = [0, 8, 16, 24].map(at => view.getFloat64(at, true));
  let at = 32;
  const varint = () => {
    let value = 0;
    for (let shift = 0, byte = 128; byte >= 128; shift += 7) value |= ((byte = view.getUint8(at++)) & 127) << shift;
    return value >>> 1 ^ -(value & 1);
  };
  while (at < data.byteLength) {
    const ring = { points: new Float32Array(2 * varint()), west: Infinity, east: -Infinity, south: Infinity, north: -Infinity };
    for (let i = 0, x = 0, y = 0; i < ring.points.length; i += 2) {
      const lon = ring.points[i] = lonOrigin + lonScale * (x += varint());
      const lat = ring.points[i + 1] = latOrigin + latScale * (y += varint());
      ring.west = Math.min(ring.west, lon);
      ring.east = Math.max(ring.east, lon);
      ring.south = Math.min(ring.south, lat);
      ring.north = Math.max(ring.north, lat);
    }
    rings.push(ring);
  }
}

/** Tries until it has the file: a plot without its land would show open sea. @type {() => void} */
function load() {
  fetch(new URL('console/coastline.bin', location.origin + location.pathname))
    .then(response => response.ok ? response.arrayBuffer() : Promise.reject(new Error(response.statusText)))
    .then(parse, () => setTimeout(load, 5000));
}
load();

/**
 * Gives the SVG path of the land around a centre.
 * @param {Point} centre
 * @param {number} xScale plot units in a degree of longitude
 * @param {number} yScale plot units in a degree of latitude
 * @param {number} reach how far from the centre, in plot units, the path must be right
 * @returns {string}
 */
export function landPath(centre, xScale, yScale, reach) {
  const parts = [];
  /** Points beyond the plot slide along its edge, which keeps the fill right and the path short. @type {(value: number) => number} */
  const clamp = value => Math.round(10 * Math.max(-reach, Math.min(reach, value))) / 10;
  for (const lon of [centre.lon - 360, centre.lon, centre.lon + 360]) {
    for (const { points, west, east, south, north } of rings) {
      if (Math.max(west - lon, lon - east) * xScale > reach || Math.max(south - centre.lat, centre.lat - north) * yScale > reach) continue;
      for (let i = 0, last = ''; i < points.length; i += 2) {
        const point = `${clamp((points[i] - lon) * xScale)} ${clamp((centre.lat - points[i + 1]) * yScale)}`;
        if (point !== last) parts.push(i ? 'L' : 'M', last = point);
      }
      parts.push('Z');
    }
  }
  return parts.join('');
}
