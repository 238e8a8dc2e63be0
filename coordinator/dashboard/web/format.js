// Numbers as people read them.

/**
 * @param {number | null} value Null stands for a number that is not finite.
 * @param {number} digits The most significant digits to show.
 */
export function number(value, digits) {
  if (value === null) return 'not finite';
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e7)) return String(Number(value.toPrecision(digits)));
  return value.toExponential(digits - 1).replace(/\.?0*e\+?/, 'e');
}

/**
 * @param {(number | null)[]} values The first coordinates; null for a field with no reading.
 * @param {number} dimension How many there are in all.
 * @param {number} digits For a single number; a longer vector gets fewer.
 */
export function vector(values, dimension, digits) {
  if (values.length === 0) return '–';
  /** @type {(value: number | null, most: number) => string} */
  const show = (value, most) => value === null ? '–' : number(value, most);
  if (dimension <= 1) return show(values[0], digits);
  const shown = values.slice(0, dimension > 3 ? 2 : 3);
  const texts = shown.map((value) => show(value, Math.min(digits, 6)));
  return texts.concat(dimension > shown.length ? ['…'] : []).join(', ');
}

/** @param {number} value */
export const count = (value) => value.toLocaleString('en-US');

/** @param {number} share */
export const percent = (share) => `${Math.round(share * 100)}%`;

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 120) return `${number(seconds, 3)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return `${number(seconds / 3600, 3)} h`;
}

/**
 * The age of an answer, in digits that do not flicker.
 * @param {number} seconds
 */
export const age = (seconds) =>
  seconds < 10 ? `${seconds.toFixed(1)} s` : duration(Math.round(seconds));

/** @param {string} text */
export const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * @param {string} text
 * @param {number} most
 */
export function shortened(text, most) {
  const characters = [...text];
  return characters.length > most ? `${characters.slice(0, most - 1).join('')}…` : text;
}
