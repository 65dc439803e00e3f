import type { Mode, TargetKind } from '../config/options.js';
import { DEFAULT_FALSE_ALARM_RATE } from '../detect/detector.js';
import { isMover } from '../model/detection.js';
import { formatSi, SPEED_UNITS, type SpeedUnit } from '../model/units.js';
import type { Waveform } from '../model/waveform.js';
import { ambiguousInsideM, greatestRangeM, greatestSpeedMps, rangeResolutionM } from '../physics/fmcw.js';
import type { PageCommand, Picture } from '../sinks/page/protocol.js';
import { byId, setText } from './dom.js';
import { type FormField, fieldOf, onSubmit, type Quantity, read, send, textOf } from './forms.js';

const WALKING_MPS = 1.5;
const SWEEP_FIELDS = ['carrierHz', 'bandwidthHz', 'rampS'] as const;
const BACKGROUND_LABELS = { none: 'Take a background', taking: 'Taking… (cancel)', applied: 'Drop the background' };

/** The forms for the sweep and the search. A field shows what is really set, except from when the user edits it until it is sent. */
export class ControlPanel {
  readonly #edited = new Set<string>();
  #picture?: Picture;

  constructor() {
    this.#wire('sweep', () => this.#sweepCommand());
    this.#wire('search', () => this.#searchCommand());
    byId('background').onclick = (): Promise<boolean> =>
      send(byId('search'), () => ({
        adjust: { background: this.#picture?.status.background === 'none' ? 'take' : 'drop' },
      }));
  }

  draw(picture: Picture): void {
    this.#picture = picture;
    const { status, snapshot } = picture;
    const { controls, search } = status;
    byId('sweep').hidden = !snapshot?.waveform || snapshot.shape === 'pulsed' || snapshot.shape === 'fsk';
    for (const part of [byId('set-sweep'), fieldOf('mode').parentElement as HTMLElement]) part.hidden = !controls;
    if (controls) this.#choose('mode', controls.mode, controls.modes);
    for (const name of SWEEP_FIELDS) {
      this.#fill(name, snapshot?.waveform?.[name]);
      (fieldOf(name).parentElement as HTMLElement).hidden = !controls?.adjustable.includes(name);
    }
    this.#choose('targets', search.targets ?? 'all');
    this.#choose('falseAlarmRate', String(search.falseAlarmRate ?? DEFAULT_FALSE_ALARM_RATE));
    this.#fill('minRangeM', search.minRangeM);
    this.#fill('maxRangeM', search.maxRangeM);
    setText('background', BACKGROUND_LABELS[status.background]);
    byId('background').hidden = !snapshot?.beat || (snapshot.shape ?? 'sawtooth') !== 'sawtooth';
    this.#drawLimits();
  }

  /** What the sweep that is being typed would give. */
  #drawLimits(): void {
    const set = this.#picture?.snapshot?.waveform;
    if (!set) return;
    const typed = (name: (typeof SWEEP_FIELDS)[number]): number => {
      try {
        return (this.#edited.has(name) ? read(name) : undefined) ?? set[name];
      } catch {
        return Number.NaN;
      }
    };
    const waveform: Waveform = { ...set, ...Object.fromEntries(SWEEP_FIELDS.map((name) => [name, typed(name)])) };
    const speedUnit = byId<HTMLSelectElement>('speed-unit').value as SpeedUnit;
    const show = (id: string, value: number, write: (value: number) => string): void =>
      setText(id, value > 0 && value < Infinity ? write(value) : '–');
    show('resolution', rangeResolutionM(waveform), (metres) => formatSi(metres, 'm', 3));
    const nearestM = (of: Waveform): number => ambiguousInsideM(of, WALKING_MPS) + rangeResolutionM(of);
    show('nearest', nearestM(waveform), (metres) => formatSi(metres, 'm', 2));
    const { shape, tracks = [] } = this.#picture?.snapshot ?? {};
    const isTooNear = !shape && tracks.some((track) => isMover(track) && (track.rangeM ?? Infinity) < nearestM(set));
    setText(
      'too-near',
      isTooNear ? 'A mover is so near that its range and speed may be wrong. Use a shorter ramp.' : '',
    );
    show('reach', greatestRangeM(waveform), (metres) => formatSi(metres, 'm', 3));
    show('top-speed', greatestSpeedMps(waveform), (mps) => `${(mps / SPEED_UNITS[speedUnit]).toFixed(0)} ${speedUnit}`);
  }

  #wire(id: string, commandOf: () => PageCommand): void {
    const form = byId<HTMLFormElement>(id);
    form.oninput = ({ target }): void => {
      this.#edited.add((target as FormField).name);
      this.#drawLimits();
    };
    form.onchange = ({ target }): void => {
      if (target instanceof HTMLSelectElement) form.requestSubmit();
    };
    onSubmit(id, async () => {
      // What was typed and refused stays, to be corrected. A list goes back to what is really set.
      const fields = (await send(form, commandOf)) ? '[name]' : 'select';
      for (const { name } of form.querySelectorAll<FormField>(fields)) this.#edited.delete(name);
    });
  }

  /** Only what was edited, so that the device keeps the rest exactly. */
  #sweepCommand(): PageCommand {
    const changes = SWEEP_FIELDS.filter((name) => this.#edited.has(name)).map((name) => [name, read(name)]);
    return { configure: { mode: fieldOf('mode').value as Mode, ...Object.fromEntries(changes) } };
  }

  #searchCommand(): PageCommand {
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
    const text = textOf(name, value);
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
