// The form that changes the selected link's faults.

import {changeFaults} from './api.js';
import {byId, setClasses, setText} from './dom.js';
import {capitalized, number} from './format.js';
import {linkKey} from './health.js';

/**
 * A fault as the cluster file would spell it.
 * @type {(link: ProxyLink, key: string) => string}
 */
function spelled(link, key) {
  const value = link.faults[key];
  if (value === undefined) return '';
  const isShare = key === 'loss' || key === 'duplicate';
  return isShare ? `${number(Number(value) * 100, 12)}%` : String(value);
}

export class FaultForm {
  /** @param {(proxied: Map<string, ProxyLink>) => void} changed Takes the links after a change. */
  constructor(changed) {
    this.changed = changed;
    this.form = /** @type {HTMLFormElement} */ (byId('faults'));
    this.token = /** @type {HTMLInputElement} */ (byId('token'));
    this.fields = [...this.form.querySelectorAll('input')].filter((input) => input.name);
    /** @type {ProxyLink | undefined} */
    this.link = undefined;
    this.form.addEventListener('submit', (event) => {
      event.preventDefault();
      if (this.link) this.apply(this.link);
    });
    byId('cut').addEventListener('click', () => {
      if (!this.link) return;
      const {from, to, cut} = this.link;
      this.send({from, to, cut: !cut}, cut ? 'Mended.' : 'Cut.');
    });
  }

  /** @param {Scene} scene */
  show({proxied, choice, controls}) {
    if (!this.link || linkKey(this.link) !== choice.link) {
      this.discardEdits();
      this.report('', false);
    }
    const link = this.link = proxied.get(choice.link || '');
    this.form.hidden = !link;
    if (!link) return;
    // A field shows its default, the proxy's value, until the user types over it.
    for (const field of this.fields) field.defaultValue = spelled(link, field.name);
    byId('fault-fields').toggleAttribute('disabled', controls.refusal !== '');
    this.token.hidden = !controls.token;
    setText(byId('cut'), link.cut ? 'Mend link' : 'Cut link');
  }

  /** @param {ProxyLink} link */
  async apply({from, to, cut}) {
    const filled = this.fields.filter((field) => field.value.trim());
    const faults = Object.fromEntries(filled.map((field) => [field.name, field.value.trim()]));
    // The proxy keeps the faults that it is not told of, so only clearing removes one.
    const clear = this.fields.some((field) => field.defaultValue && !filled.includes(field));
    if (await this.send({from, to, faults, cut, clear}, 'Applied.')) this.discardEdits();
  }

  /**
   * @param {FaultChange} change
   * @param {string} done What to say if it works.
   */
  async send(change, done) {
    this.report('', false);
    try {
      this.changed(await changeFaults(change, this.token.value.trim()));
      this.report(done, false);
      return true;
    } catch (error) {
      this.report(`${capitalized(/** @type {Error} */ (error).message)}.`, true);
      return false;
    }
  }

  discardEdits() {
    const token = this.token.value;
    this.form.reset();
    this.token.value = token;
  }

  /** @type {(text: string, failed: boolean) => void} */
  report(text, failed) {
    setText(byId('outcome'), text);
    setClasses(byId('outcome'), failed && 'failed');
  }
}
