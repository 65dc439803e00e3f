import { AdvisedError, change } from '../config/advice.js';
import type { Region, SourceOptions } from '../config/options.js';
import { BeatnoteError, usageError } from '../model/errors.js';
import { type Notice, note, warning } from '../model/notice.js';
import { formatSi } from '../model/units.js';
import type { Triangle } from '../model/waveform.js';
import type { SourceContext } from './source.js';
export type Band = Pick<Triangle, 'carrierHz' | 'bandwidthHz'>;

type Edges = readonly [lowHz: number, highHz: number];

/** Guidance only. hw/README.md has the rules behind them. */
const DEFAULT_EDGES: Edges = [24e9, 24.25e9];
const REGION_EDGES: Record<Region, Edges> = {
  eu: [24.05e9, 24.25e9],
  uk: [24.15e9, 24.25e9],
  us: [24.075e9, 24.175e9],
};

export const FREE_RUNNING: Notice = note(
  'free-running',
  'the oscillator runs free, so its band cannot be certified and its bandwidth is nominal; `beatnote calibrate range` measures the bandwidth',
);

/** The band scales every result, so where a source does not record it the user must state it. */
export function statedBand(name: string, { carrierHz, bandwidthHz }: SourceOptions): Band {
  if (carrierHz && bandwidthHz) return { carrierHz, bandwidthHz };
  const missing = [!carrierHz && '--carrier (such as 24.125GHz)', !bandwidthHz && '--bandwidth (such as 240MHz)'];
  throw usageError(
    `${name} does not say what was swept; give ${missing.filter(Boolean).join(' and ')}${bandwidthHz ? '' : ', or for Doppler with no sweep add --mode cw'}`,
  );
}

export function statedCarrierHz(name: string, { carrierHz }: SourceOptions): number {
  if (carrierHz) return carrierHz;
  throw usageError(`${name} does not say what was transmitted; give --carrier (such as 24.125GHz)`);
}

/** Refuses a stream whose sweep is not known, before it is opened in vain. */
export function checkStated(name: string, options: SourceOptions): void {
  (options.mode === 'cw' || options.mode === 'pulsed' ? statedCarrierHz : statedBand)(name, options);
}

/** Refuses a commanded sweep that leaves the permitted band. If the user allows that, returns what to warn of. */
export function checkBand({ carrierHz, bandwidthHz }: Band, options: SourceOptions): string | undefined {
  const { region, allowOutOfBand } = options;
  const [lowHz, highHz] = region ? REGION_EDGES[region] : DEFAULT_EDGES;
  const swept: Edges = [carrierHz - bandwidthHz / 2, carrierHz + bandwidthHz / 2];
  const excessHz = Math.max(lowHz - swept[0], swept[1] - highHz);
  if (excessHz <= 0) return undefined;

  const band = `the ${region ? `${region.toUpperCase()} ` : ''}band of ${describe([lowHz, highHz])}`;
  const isElsewhere = swept[1] < lowHz || swept[0] > highHz;
  const how = isElsewhere ? `lies outside ${band}` : `leaves ${band} by ${formatSi(excessHz, 'Hz', 3)}`;
  const fault = `the sweep of ${describe(swept)} ${how}`;
  if (allowOutOfBand) return `${fault}; transmit only in a shielded room, or with a licence`;
  if (excessHz > 1e9) throw new BeatnoteError('setting', `${fault}; add --allow-out-of-band if you may transmit there`);
  // A little narrower than the band, since a PLL rounds its sweep.
  const dac = options.tuning?.kind === 'dac' ? options.tuning : undefined;
  const fromHz = Math.max(lowHz, dac ? dac.centreHz - Math.abs(dac.spanHz) / 2 : 0);
  const untilHz = Math.min(highHz, dac ? dac.centreHz + Math.abs(dac.spanHz) / 2 : Infinity);
  const fittingMhz = Math.floor((untilHz - fromHz) / 1e6) - 2;
  if (fittingMhz < 1)
    throw new BeatnoteError(
      'setting',
      `${fault}, and the profile cannot tune into it; add --allow-out-of-band if you may`,
    );
  const [middle, width] = [`${Math.round((fromHz + untilHz) / 2e5) / 1e4}GHz`, `${fittingMhz}MHz`];
  throw new AdvisedError(
    'setting',
    `${fault}, in which ${width} around ${middle} would fit`,
    `try --carrier ${middle} --bandwidth ${width}`,
    change('add', 'allowOutOfBand', 'if you may'),
  );
}

/** Refuses a sweep outside the band, or warns if the user allows it. */
export function permit(band: Band, { options, notify }: SourceContext): void {
  const trespass = checkBand(band, options);
  if (trespass) notify(warning('band', trespass));
}

function describe(edges: Edges): string {
  return edges.map((hz) => formatSi(hz, 'Hz', 8)).join(' to ');
}
