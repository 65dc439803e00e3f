import { RAW_TYPES, SIGMF_ENDING } from '../../model/sample-type.js';
import { channelsOf, type Sweep } from '../../model/sweep.js';
import { count } from '../../model/text.js';
import { describeWaveform } from '../../model/waveform.js';
import { SigmfWriter } from './sigmf.js';
import { WavWriter } from './wav.js';

const SYNC_LEVEL = 0.5;
/** Of a sawtooth's ramp: the length of the pulse that marks its start. */
const PULSE_SHARE = 0.05;
/** Of a sweep. One that begins later than this after the last has a pause before it. */
const PAUSE_SHARE = 0.25;

/** Sweeps of one shape, one after another, as WAV with a sync or as SigMF with their times. */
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
    const { waveform, shape, up, pulses = 1 } = first;
    const { sampleRateHz, bandwidthHz, rampS } = waveform;
    const samples = up.i.length / pulses;
    this.path = path;
    this.first = first;
    this.#coveredHz = shape === 'pulsed' ? bandwidthHz : Math.round((bandwidthHz * samples) / (rampS * sampleRateHz));
    const swept = bandwidthHz > 0 && { bandwidth_hz: this.#coveredHz, ramp_s: samples / sampleRateHz };
    const own = { shape: shape ?? 'triangle', ramp_samples: samples, ...swept };
    const about = {
      type: RAW_TYPES.cf32,
      iq: !!up.q,
      sampleRateHz,
      description: describeWaveform(waveform, shape),
      own,
    };
    this.#writer = SIGMF_ENDING.test(path) ? new SigmfWriter(path, about) : new WavWriter(path, sampleRateHz);
  }

  get summary(): string {
    const { waveform, shape, up } = this.first;
    const roles = [up.q ? 'i,q' : 'beat', ...(this.#hasSync ? ['sync'] : [])].join(',');
    const band = shape === 'cw' || shape === 'pulsed' ? '' : ` --bandwidth ${this.#coveredHz / 1e6}MHz`;
    const flags = `--channels ${roles}${shape ? ` --mode ${shape}` : ''} --carrier ${waveform.carrierHz / 1e9}GHz${band}`;
    return `wrote ${count(this.#sweeps, 'sweep')} to ${this.path} (${flags})`;
  }

  async add({ timeS, unixTimeS, waveform, shape, up, down }: Sweep): Promise<void> {
    const ramps = shape ? [up] : [up, down];
    const lastsS = (ramps.length * up.i.length) / waveform.sampleRateHz;
    const isPaused = this.#sweeps > 0 && timeS - this.#lastS > (1 + PAUSE_SHARE) * lastsS;
    if (this.#writer instanceof SigmfWriter && (isPaused || this.#sweeps === 0)) {
      const index = Math.round((timeS - this.first.timeS) * this.first.waveform.sampleRateHz);
      this.#writer.begin(index, waveform.carrierHz, unixTimeS && unixTimeS - lastsS / 2);
    }
    for (const ramp of ramps)
      await this.#writer.write([...channelsOf(ramp), ...(this.#hasSync ? [this.#sync(ramp === up)] : [])]);
    this.pauses += Number(isPaused);
    this.#sweeps++;
    this.#lastS = timeS;
  }

  close(): Promise<void> {
    return this.#writer.close();
  }

  get #hasSync(): boolean {
    return this.#writer instanceof WavWriter && this.first.shape !== 'cw';
  }

  #sync(rising: boolean): Float64Array {
    const { shape, up, pulses = 1, waveform } = this.first;
    const sync = new Float64Array(up.i.length);
    if (!shape) return sync.fill(rising ? SYNC_LEVEL : -SYNC_LEVEL);
    const width = shape === 'pulsed' ? waveform.sampleRateHz / waveform.bandwidthHz : PULSE_SHARE * sync.length;
    return sync.map((_, n) => (n % (sync.length / pulses) < width ? SYNC_LEVEL : 0));
  }
}
