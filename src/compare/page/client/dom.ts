import { visible } from './format';

export type Child = Node | string | false | undefined | readonly Child[];

export type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

type Tag = keyof HTMLElementTagNameMap;

/**
 * Every element of the page is made here, so a string only ever becomes a text node or the value
 * of an attribute. A string in place of the attributes is the class.
 */
export function el<Name extends Tag>(
  tag: Name,
  attributes: Attributes | string = {},
  ...children: Child[]
): HTMLElementTagNameMap[Name] {
  const element = document.createElement(tag);
  const given = typeof attributes === 'string' ? { class: attributes } : attributes;
  for (const [name, value] of Object.entries(given)) {
    if (value !== undefined) setAttribute(element, name, visible(String(value)));
  }
  append(element, children);
  return element;
}

export function button(
  attributes: Attributes | string,
  onClick: () => void,
  ...children: Child[]
): HTMLButtonElement {
  const element = el('button', attributes, ...children);
  element.type = 'button';
  element.onclick = onClick;
  return element;
}

export function classes(...names: (string | false | undefined)[]): string {
  return names.filter(Boolean).join(' ');
}

/**
 * Gives `parent` these children while keeping the nodes that it has. Focus, scroll positions, open
 * sections and selected text thus outlive a redraw.
 */
export function patch(parent: HTMLElement, ...children: Child[]): void {
  morphChildren(parent, el('div', {}, children));
}

/** Makes `kept` look and act like `fresh`, which is used up. */
export function morph(kept: HTMLElement, fresh: HTMLElement): void {
  for (const name of kept.getAttributeNames()) {
    // Whether a section is open is the reader's choice.
    if (name !== 'open' && !fresh.hasAttribute(name)) kept.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (kept.getAttribute(name) !== value) setAttribute(kept, name, value);
  }
  kept.onclick = fresh.onclick;
  morphChildren(kept, fresh);
}

function morphChildren(kept: HTMLElement, fresh: HTMLElement): void {
  const before = [...kept.childNodes];
  const after = [...fresh.childNodes];
  after.forEach((node, index) => {
    const old = before[index];
    if (!old) kept.append(node);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (old instanceof HTMLElement && node instanceof HTMLElement) morph(old, node);
    else if (old.nodeValue !== node.nodeValue) old.nodeValue = node.nodeValue;
  });
  for (const old of before.slice(after.length)) old.remove();
}

function setAttribute(element: HTMLElement, name: string, value: string): void {
  // The content security policy refuses the attribute, but allows the object model.
  if (name === 'style') element.style.cssText = value;
  else element.setAttribute(name, value);
}

function append(parent: HTMLElement, child: Child): void {
  if (typeof child === 'string') parent.append(visible(child));
  else if (child instanceof Node) parent.append(child);
  else if (child) for (const each of child) append(parent, each);
}
