export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** The only way that text reaches the page, so that nothing from a device or a file name becomes markup. */
export function setText(target: string | Element, text: string): void {
  const element = typeof target === 'string' ? byId(target) : target;
  if (element.textContent !== text) element.textContent = text;
}

export function cssColour(name: 'card' | 'line' | 'ink' | 'faint' | 'accent' | 'second'): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** Fills a list with items of text, each with a class. Those that stay the same are left alone, so they can be selected. */
export function setList(id: string, items: readonly (readonly [text: string, className: string])[]): void {
  const list = byId(id);
  while (list.children.length > items.length) list.lastChild?.remove();
  items.forEach(([text, className], k) => {
    const item = list.children[k] ?? list.appendChild(document.createElement('li'));
    item.className = className;
    setText(item, text);
  });
}
