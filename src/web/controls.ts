import type { Mode, TargetKind } from '../config/options.js';
import { messageOf } from '../model/errors.js';
import { type DimensionName, parseQuantity } from '../model/units.js';
import type { Command, Picture } from '../sinks/page/protocol.js';
import { post } from './connection.js';
import { byId, setText } from './dom.js';

type Field = HTMLInputElement | HTMLSelectElement;

/** The unit that each field's label names. A typed unit wins. */
const UNITS = {
  carrierHz: ['frequency', 'GHz'],
  bandwidthHz: ['frequency', 'MHz'],
  rampS: ['time', 'ms'],
  minRangeM: ['length', 'm'],
  maxRangeM: ['length', 'm'],
} as const satisfies Record<string, readonly [DimensionName, string]>;
type Quantity = keyof typeof UNITS;

const SWEEP_FIELDS = ['carrierHz', 'bandwidthHz', 'rampS'] as const;
const BACKGROUND_LABELS = { none: 'Take a background', taking: 'Taking… (cancel)', applied: 'Drop the background' };
const USUAL_FALSE_ALARM_RATE = 1e-4;

const fieldOf = (name: string): Field => document.querySelector(`[name="${name}"]`) as Field;

/** The two forms. A field shows what is really set, except from when the user edits it until it is sent. */
export class Controls {
  readonly #edited = new Set<string>();
  #picture?: Picture;

  constructor() {
    this.#wire('sweep', () => this.#sweepCommand());
    this.#wire('search', () => this.#searchCommand());
    byId('background').onclick = (): Promise<void> =>
      this.#send('search', () => ({
        adjust: { background: this.#picture?.status.background === 'none' ? 'take' : 'drop' },
      }));
  }

  draw(picture: Picture): void {
    this.#picture = picture;
    const { status, snapshot } = picture;
    const { controls, search } = status;
    byId('sweep').hidden = !controls;
    if (controls) this.#choose('mode', controls.mode, controls.modes);
    for (const name of SWEEP_FIELDS) {
      this.#fill(name, snapshot?.waveform?.[name]);
      (fieldOf(name).parentElement as HTMLElement).hidden = !controls?.adjustable.includes(name);
    }
    this.#choose('targets', search.targets ?? 'all');
    this.#choose('falseAlarmRate', String(search.falseAlarmRate ?? USUAL_FALSE_ALARM_RATE));
    this.#fill('minRangeM', search.minRangeM);
    this.#fill('maxRangeM', search.maxRangeM);
    setText('background', BACKGROUND_LABELS[status.background]);
    byId('background').hidden = !snapshot?.beat || snapshot.shape === 'cw' || snapshot.shape === 'pulsed';
    for (const button of document.querySelectorAll<HTMLButtonElement>('form button')) {
      button.disabled = status.state === 'ended';
    }
  }

  #wire(id: string, commandOf: () => Command): void {
    const form = byId<HTMLFormElement>(id);
    form.oninput = ({ target }): void => void this.#edited.add((target as Field).name);
    form.onchange = ({ target }): void => {
      if (target instanceof HTMLSelectElement) form.requestSubmit();
    };
    form.onsubmit = (event): void => {
      event.preventDefault();
      void this.#send(id, commandOf);
    };
  }

  async #send(id: string, commandOf: () => Command): Promise<void> {
    const refusal = byId(id).querySelector('.refusal') as HTMLElement;
    setText(refusal, '');
    try {
      await post(commandOf());
    } catch (error) {
      setText(refusal, `Refused: ${messageOf(error)}`);
    }
    for (const { name } of byId(id).querySelectorAll<Field>('[name]')) this.#edited.delete(name);
  }

  /** Only what was edited, so that the device keeps the rest exactly. */
  #sweepCommand(): Command {
    const changes = SWEEP_FIELDS.filter((name) => this.#edited.has(name)).map((name) => [name, read(name)]);
    return { configure: { mode: fieldOf('mode').value as Mode, ...Object.fromEntries(changes) } };
  }

  #searchCommand(): Command {
    const search = {
      ...this.#picture?.status.search,
      targets: fieldOf('targets').value as TargetKind,
      falseAlarmRate: Number(fieldOf('falseAlarmRate').value),
      minRangeM: read('minRangeM'),
      maxRangeM: read('maxRangeM'),
    };
    return { adjust: { search } };
  }

  #fill(name: Quantity, value: number | undefined): void {
    const [dimension, unit] = UNITS[name];
    const text = value ? String(Number((value / parseQuantity(`1${unit}`, dimension)).toPrecision(7))) : '';
    if (!this.#edited.has(name) && fieldOf(name).value !== text) fieldOf(name).value = text;
  }

  #choose(name: string, value: string, choices?: readonly string[]): void {
    const select = fieldOf(name) as HTMLSelectElement;
    const offered = (): string[] => Array.from(select.options, (option) => option.value);
    if (choices && offered().join() !== choices.join())
      select.replaceChildren(...choices.map((one) => new Option(one)));
    if (!offered().includes(value)) select.add(new Option(value));
    if (!this.#edited.has(name) && select.value !== value) select.value = value;
  }
}

function read(name: Quantity): number | undefined {
  const [dimension, unit] = UNITS[name];
  const text = fieldOf(name).value.trim();
  return text ? parseQuantity(/\d$/.test(text) ? text + unit : text, dimension) : undefined;
}
