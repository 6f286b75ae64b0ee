// Who is on watch: asked once, shown in the header, and sent with each action.
// The question is a bar and not a dialog, so that it never stands between an operator and an alarm.

import { byId, field, show } from './dom.js';

/** The answer lasts as long as the tab, so whoever opens the console next is asked again. */
const storageKey = 'on watch';

/** Storage is refused in some private windows. @type {() => string | null} */
function storedAnswer() {
  try { return sessionStorage.getItem(storageKey); } catch { return null; }
}

/** It is null until the question has been answered, and empty if no name was given. */
let answer = storedAnswer();

/** @type {() => string} */
export const onWatch = () => answer ?? '';

/** @type {(asking: boolean) => void} */
function draw(asking) {
  byId('who').hidden = !asking;
  show(byId('on-watch'), `On watch: ${answer || 'no name'}`);
}

/** @type {(name: string) => void} */
function takeAnswer(name) {
  answer = name;
  try { sessionStorage.setItem(storageKey, name); } catch { /* it is asked again after a reload */ }
  draw(false);
}

byId('who').onsubmit = event => {
  event.preventDefault();
  takeAnswer(field('who-name').value.trim());
};
byId('who-skip').onclick = () => takeAnswer('');
byId('on-watch').onclick = () => {
  field('who-name').value = onWatch();
  draw(true);
  field('who-name').focus();
  field('who-name').select();
};
draw(answer === null);
