// Turns a register's telephone cell, as people write it, into links that dial the right number.

import { html } from './dom.js';

const fewestDigits = 5;
const mostDigits = 15; // ITU-T E.164
/** Fewer digits than this are only a number's start, as in 0171/1234567 and +1 (202). */
const wholeNumberDigits = 7;
/** No new number starts at a space until the one before has this many digits. */
const digitsBeforeNext = 10;

/** A group of digits, as in "+44", "(0)" or "960". */
const group = /(?:\(\+?|\+ ?\(?)?\d+\)?/g;
const extensionMark = /^[ ,]*(?:x|ext\.?|extension) ?$/i;

/** @type {(text: string) => string} */
const digitsOf = text => text.replace(/\D/g, '');

/** Whether a group goes on with the number before it. @type {(number: string, gap: string, next: string, rest: string) => boolean} */
function continues(number, gap, next, rest) {
  const count = digitsOf(number).length;
  if (next.includes('+') || (next.startsWith('(') && count >= wholeNumberDigits)) return false;
  if (gap.trim() === '/') return count < wholeNumberDigits && count !== digitsOf(rest).length;
  const startsAnother = gap === ' ' && count >= digitsBeforeNext && /^\(?0/.test(next) && digitsOf(rest).length >= digitsBeforeNext;
  return /^[ .\-–‑]*$/.test(gap) && !startsAnother;
}

/** Finds where each number starts and ends. @type {(text: string) => {start: number, end: number, extension?: string}[]} */
function findNumbers(text) {
  /** @type {ReturnType<typeof findNumbers>} */
  const numbers = [];
  for (const { 0: next, index } of text.matchAll(group)) {
    const last = numbers.at(-1);
    const gap = text.slice(last?.end, index);
    if (last && extensionMark.test(gap)) last.extension = digitsOf(next);
    else if (last && continues(text.slice(last.start, last.end), gap, next, text.slice(index))) last.end = index + next.length;
    else numbers.push({ start: index, end: index + next.length });
  }
  return numbers;
}

/** After a country code, a zero in brackets is dialled only from within that country. Italy's is part of the number. @type {(number: string) => string} */
const dialled = number => number.replace(/^(\(?(?:\+ ?|00)(?!39)[1-9]\d{0,2}\)?[ .-]*)\(0/, '$1').replace(/[^+\d]/g, '');

/** Keeps the text as it is written. What cannot be one number gets no link. @type {(text?: string) => Child} */
export function phone(text) {
  if (!text) return undefined;
  /** @type {Child[]} */
  const parts = [];
  let done = 0;
  for (const { start, end, extension } of findNumbers(text)) {
    /** @type {string} */
    const written = text.slice(start, end);
    const number = dialled(written);
    const count = digitsOf(number.replace(/^00/, '')).length;
    const isWholeCell = written === text; // such as a harbour's own extension
    if (count > mostDigits || (count < fewestDigits && !isWholeCell)) continue;
    parts.push(text.slice(done, start), html('a', { href: `tel:${number}${extension ? `;ext=${extension}` : ''}` }, written));
    done = end;
  }
  return [...parts, text.slice(done)];
}
