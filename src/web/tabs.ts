import { byId } from './dom.js';

const tabsOf = (list: Element): HTMLElement[] => [...list.querySelectorAll<HTMLElement>('[role="tab"]')];
const panelOf = (tab: Element): HTMLElement => byId(tab.getAttribute('aria-controls') ?? '');

/** The tab that was last clicked in each list. */
const chosen = new Map<Element, HTMLElement>();

export function wireTabs(onChange: () => void): void {
  for (const list of document.querySelectorAll('[role="tablist"]')) {
    for (const tab of tabsOf(list)) {
      tab.onclick = (): void => {
        chosen.set(list, tab);
        show(list);
        onChange();
      };
      tab.onkeydown = (event): void => {
        const offered = tabsOf(list).filter(({ hidden }) => !hidden);
        const place = offered.indexOf(tab);
        const next = { ArrowLeft: place - 1, ArrowRight: (place + 1) % offered.length, Home: 0, End: -1 }[event.key];
        if (next === undefined) return;
        event.preventDefault();
        offered.at(next)?.focus();
        offered.at(next)?.click();
      };
    }
    show(list);
  }
}

/** Offers a panel only while there is something to put in it. */
export function offerPanel(id: string, isOffered: boolean): void {
  const tab = document.querySelector(`[aria-controls="${id}"]`) as HTMLElement;
  if (tab.hidden !== isOffered) return;
  tab.hidden = !isOffered;
  show(tab.parentElement as Element);
}

/** Shows the chosen panel, or else the first that is offered. */
function show(list: Element): void {
  const offered = tabsOf(list).filter(({ hidden }) => !hidden);
  const shown = offered.find((tab) => tab === chosen.get(list)) ?? offered[0];
  for (const tab of tabsOf(list)) {
    tab.ariaSelected = String(tab === shown);
    panelOf(tab).hidden = tab !== shown;
  }
  (list.parentElement as HTMLElement).hidden = !shown;
}
