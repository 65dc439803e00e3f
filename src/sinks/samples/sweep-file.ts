import { clamp } from '../../dsp/statistics.js';
import { shapeOf } from '../../model/frame.js';
import { RAW_TYPES, SIGMF_ENDING } from '../../model/sample-type.js';
import { channelsOf } from '../../model/signal.js';
import type { Sweep } from '../../model/sweep.js';
import { pulsesIn, signalsOf, waveformOf } from '../../model/sweep.js';
import { count } from '../../model/text.js';
import { describeWaveform } from '../../model/waveform.js';
import { SigmfWriter } from './sigmf.js';
import { WavWriter } from './wav.js';

const SYNC_LEVEL = 0.5;
/** Of a sawtooth's ramp: the length of the pulse that marks its start. */
const PULSE_SHARE = 0.05;
/** Of a sweep. One that begins later than this after the last has a pause before it. */
const PAUSE_SHARE = 0.25;

/** Sweeps with the same settings, one after another, as WAV with a sync or as SigMF with their times. */
export class SweepFile {
  readonly path: string;
  readonly first: Sweep;
  /** Places where the sweeps did not follow each other. */
  pauses = 0;
  readonly #writer: WavWriter | SigmfWriter;
  /** The band that the samples cover, which is less than was swept if they leave out a ramp's ends. */
  readonly #coveredHz: number;
  #sweeps = 0;
  #lastS = 0;

  constructor(path: string, first: Sweep) {
    const [waveform, shape, [signal]] = [waveformOf(first), shapeOf(first), signalsOf(first)];
    const { sampleRateHz, bandwidthHz, rampS } = waveform;
    const samples = signal.i.length / pulsesIn(first);
    this.path = path;
    this.first = first;
    this.#coveredHz = shape === 'pulsed' ? bandwidthHz : Math.round((bandwidthHz * samples) / (rampS * sampleRateHz));
    const swept = bandwidthHz > 0 && { bandwidth_hz: this.#coveredHz, ramp_s: samples / sampleRateHz };
    const own = { shape: shape ?? 'triangle', ramp_samples: samples, ...swept };
    const about = {
      type: RAW_TYPES.cf32,
      iq: !!signal.q,
      sampleRateHz,
      description: describeWaveform(waveform, shape),
      own,
    };
    this.#writer = SIGMF_ENDING.test(path) ? new SigmfWriter(path, about) : new WavWriter(path, sampleRateHz);
  }

  get summary(): string {
    const [waveform, shape] = [waveformOf(this.first), shapeOf(this.first)];
    const roles = [signalsOf(this.first)[0].q ? 'i,q' : 'beat', ...(this.#hasSync ? ['sync'] : [])].join(',');
    const band = shape === 'cw' || shape === 'pulsed' ? '' : ` --bandwidth ${this.#coveredHz / 1e6}MHz`;
    const flags = `--channels ${roles}${shape ? ` --mode ${shape}` : ''} --carrier ${waveform.carrierHz / 1e9}GHz${band}`;
    return `wrote ${count(this.#sweeps, 'sweep')} to ${this.path} (${flags})`;
  }

  async add(sweep: Sweep): Promise<void> {
    const { timeS, unixTimeS } = sweep;
    const [waveform, ramps] = [waveformOf(sweep), signalsOf(sweep)];
    const lastsS = (ramps.length * ramps[0].i.length) / waveform.sampleRateHz;
    const isPaused = this.#sweeps > 0 && timeS - this.#lastS > (1 + PAUSE_SHARE) * lastsS;
    if (this.#writer instanceof SigmfWriter && (isPaused || this.#sweeps === 0)) {
      const index = Math.round((timeS - this.first.timeS) * waveformOf(this.first).sampleRateHz);
      this.#writer.begin(index, waveform.carrierHz, unixTimeS && unixTimeS - lastsS / 2);
    }
    for (const ramp of ramps)
      await this.#writer.write([...channelsOf(ramp), ...(this.#hasSync ? [this.#sync(ramp === ramps[0])] : [])]);
    this.pauses += Number(isPaused);
    this.#sweeps++;
    this.#lastS = timeS;
  }

  close(): Promise<void> {
    return this.#writer.close();
  }

  get #hasSync(): boolean {
    return this.#writer instanceof WavWriter && this.first.kind !== 'cw';
  }

  #sync(rising: boolean): Float64Array {
    const { first } = this;
    const sync = new Float64Array(signalsOf(first)[0].i.length);
    if (first.kind === 'triangle') return sync.fill(rising ? SYNC_LEVEL : -SYNC_LEVEL);
    if (first.kind !== 'pulsed') return sync.fill(SYNC_LEVEL, 0, Math.ceil(PULSE_SHARE * sync.length));
    // A row's first sample lies on the leading edge, so the trigger is half way up there.
    const [width, row] = [first.sampleRateHz * first.pulseWidthS, sync.length / first.pulses];
    return sync.map((_, n) => SYNC_LEVEL * clamp(0.5 + Math.min(n % row, width - (n % row)), 0, 1));
  }
}
