// The sounds. Each is a looping buffer, because a hidden tab's timers are slowed and its audio is not.

import { byId } from './dom.js';

/** Pairs of hertz and seconds. The distress tones are those of the radiotelephone alarm signal. */
const tunes = {
  distress: [[2200, .25], [1300, .25], [2200, .25], [1300, .25], [2200, .25], [1300, .25], [0, .7]],
  lost: [[520, .3], [390, .5], [0, 3]],
  suspect: [[880, .15], [0, .05], [1175, .3], [0, 5]],
  fault: [[440, .15], [0, .1], [440, .15], [0, .1], [440, .15], [0, 8]],
  chime: [[880, .15], [0, .05], [1175, .3]],
};

const audio = new AudioContext();
/** @type {{name: keyof typeof tunes, source: AudioBufferSourceNode} | undefined} */
let looping;

/** @type {(name: keyof typeof tunes, loop: boolean) => AudioBufferSourceNode} */
function play(name, loop) {
  const rate = audio.sampleRate;
  const samples = tunes[name].flatMap(([hertz, seconds]) => Array.from({ length: seconds * rate }, (_, i) => {
    const fade = Math.min(1, i / 200, (seconds * rate - i) / 200);
    return .4 * fade * Math.sin(2 * Math.PI * hertz * i / rate);
  }));
  const buffer = audio.createBuffer(1, samples.length, rate);
  buffer.getChannelData(0).set(samples);
  const source = new AudioBufferSourceNode(audio, { buffer, loop });
  source.connect(audio.destination);
  source.start();
  return source;
}

/** Keeps one alarm going, or none. @type {(name?: 'distress' | 'lost' | 'suspect' | 'fault') => void} */
export function sound(name) {
  if (looping?.name === name) return;
  looping?.source.stop();
  looping = name && { name, source: play(name, true) };
}

/** @type {() => void} */
export function chime() {
  if (audio.state === 'running') play('chime', false);
}

/** @type {() => void} */
function reportBlocking() { byId('blocked').hidden = audio.state === 'running'; }

audio.onstatechange = reportBlocking;
reportBlocking();
// On the click and not the press: the notice disappearing moves whatever is under the pointer.
for (const gesture of ['click', 'keyup']) addEventListener(gesture, () => audio.resume());
byId('test-sound').onclick = () => play('distress', false);
