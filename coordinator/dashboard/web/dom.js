// Making and updating elements. Text only ever goes in as text.

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * @param {string} tag
 * @param {...(Node | string)} children
 */
export function html(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
export function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * Leaves equal text alone, so that it can be selected and is not read out again.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @param {Element} element
 * @param {...(string | false)} names
 */
export function setClasses(element, ...names) {
  const value = names.filter(Boolean).join(' ');
  if (element.getAttribute('class') !== value) element.setAttribute('class', value);
}

/**
 * Gives the parent one child for each key, in order. Children that stay are the same elements,
 * so a click or the focus survives an update.
 * @param {Element} parent
 * @param {string[]} keys
 * @param {() => Element} create
 */
export function keyedChildren(parent, keys, create) {
  const old = new Map([...parent.children].map((child) => [child.getAttribute('data-key'), child]));
  const children = keys.map((key) => {
    const child = old.get(key) || create();
    if (!old.delete(key)) child.setAttribute('data-key', key);
    return child;
  });
  old.forEach((child) => child.remove());
  children.forEach((child, i) => {
    if (parent.children[i] !== child) parent.insertBefore(child, parent.children[i] || null);
  });
  return children;
}

/**
 * The key of the nearest element around an event's target that has one.
 * @param {Event} event
 */
export function keyAt(event) {
  const keyed = event.target instanceof Element && event.target.closest('[data-key]');
  return (keyed && keyed.getAttribute('data-key')) || undefined;
}
