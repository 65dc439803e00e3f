import type { Controls, SweepRequest } from '../../../config/options.js';
import { BeatnoteError, usageError } from '../../../model/errors.js';
import { note, warning } from '../../../model/notice.js';
import type { Signal } from '../../../model/signal.js';
import { fromCodes, isClipped } from '../../../model/signal.js';
import type { AntennaRow } from '../../../model/sweep.js';
import { MIN_RAMP_SAMPLES, type Sweep, sawtoothOrCw } from '../../../model/sweep.js';
import { count, printable } from '../../../model/text.js';
import { formatSi, toDb } from '../../../model/units.js';
import type { Waveform } from '../../../model/waveform.js';
import { permit } from '../../band.js';
import { checkMode } from '../../modes.js';
import type { SourceContext } from '../../source.js';
import type { Link } from '../links/link.js';
import { announce, type Module } from '../module.js';
import type { Port } from '../port.js';
import { Client } from './client.js';
import { Direction, decodeFrame, fields, type InfineonMessage, Status } from './protocol.js';

const GET_FRAME = Uint8Array.of(0x01, 1);
const TRIGGER_OFF = fields([0x02, 1], [0, 4]);
const BOTH_PARTS = 2;
/** As shipped, a Position2Go follows each chirp with a down ramp and a rest that take this long. No message says so. */
const POSITION2GO_BETWEEN_S = 200e-6;
/** Its amplifier doubles the voltage at each level. */
const [GAIN_STEP_DB, TOP_GAIN_LEVEL] = [toDb(4), 7];
/** Of a Position2Go V1.2. Its second antenna is fed the other way round, which adds half a turn. */
const [SPACING_M, PHASES_RAD] = [0.00622, [0, Math.PI]];
const MODES = ['fmcw', 'sawtooth'] as const;

/** An Infineon Distance2Go or Position2Go, polled for frames. It solves with what the board says is set. */
export class Distance2Go implements Module {
  readonly port: Port<InfineonMessage>;
  readonly #client: Client;
  readonly #context: SourceContext;
  #name = '';
  #reachKhz = [0, 0];
  #alternates = false;
  #waveform?: Waveform;
  /** Those in use, from 1. */
  #antennas = [1];
  #silentPolls = 0;
  /** From one chirp of a frame to the next, where that is stated or known. */
  #chirpPeriodS?: number;

  constructor(link: Link, context: SourceContext) {
    this.#client = new Client(link);
    this.port = this.#client.port;
    this.#context = context;
  }

  async start(): Promise<void> {
    const { options, notify } = this.#context;
    const wantsTriangle = checkMode('a Distance2Go', options, MODES) === 'fmcw';
    if (options.channels) throw usageError('a Distance2Go names its own channels; leave out --channels');
    await this.#client.discover();
    await this.#client.request('trigger off', 'base', TRIGGER_OFF);
    const info = await this.#client.query('device information', 'base', 0x22, 0x23, 17);
    this.#reachKhz = [info.readUInt32LE(1), info.readUInt32LE(5)];
    this.#name = printable(info.toString('latin1', 17)).trim();

    if (options.receiverGain !== undefined) await this.#setGain(toDb(options.receiverGain));
    this.#antennas = options.antenna ? [options.antenna] : info[10] > 1 ? [1, 2] : [1];
    await this.#useAntennas(info[10]);

    this.#alternates = wantsTriangle;
    const { rampS } = await this.configure(options);
    if (this.#antennas.length > 1)
      notify(
        note(
          'antennas',
          'both antennas are used, but the vendor does not say which is on the right; check that, and make --antenna-spacing negative if it is mirrored',
        ),
      );
    if (options.prfHz) {
      this.#chirpPeriodS = 1 / options.prfHz;
      if (!this.#alternates && (await this.#askForChirps(1)) < 2)
        notify(warning('unused-option', `${this.#name} ignores --prf, since its frames have one chirp; leave it out`));
    } else if (this.#client.isPosition2Go && !this.#alternates) {
      this.#chirpPeriodS = rampS + POSITION2GO_BETWEEN_S;
      const assumed = `chirps are taken to repeat every ${formatSi(this.#chirpPeriodS, 's')}, as a Position2Go is shipped`;
      notify(note('prf', `${assumed}; that scales velocity, so give --prf if its firmware differs`));
    }
    if (wantsTriangle && !this.#alternates) {
      notify(note('sawtooth', 'the board will not alternate its chirps, so velocity comes from the tracks'));
    }
  }

  get controls(): Controls {
    return { mode: this.#alternates ? 'fmcw' : 'sawtooth', modes: MODES, adjustable: ['carrierHz', 'bandwidthHz'] };
  }

  async configure(request: SweepRequest): Promise<Waveform> {
    const alternates = request.mode ? checkMode('a Distance2Go', request, MODES) === 'fmcw' : this.#alternates;
    const now = await this.#readBack();
    const { carrierHz = now.waveform.carrierHz, bandwidthHz = now.waveform.bandwidthHz } = request;
    this.#checkTiming(now.waveform, request);
    const [lowKhz, highKhz] = [-0.5, 0.5].map((side) => Math.round((carrierHz + side * bandwidthHz) / 1e3));
    const reach = this.#reachKhz.map((khz) => formatSi(1e3 * khz, 'Hz')).join(' to ');
    const refusal = new BeatnoteError(
      'setting',
      `${this.#name} sweeps within ${reach}; change --bandwidth or --carrier`,
    );
    if (lowKhz < this.#reachKhz[0] || highKhz > this.#reachKhz[1]) throw refusal;
    permit({ carrierHz, bandwidthHz }, this.#context);

    const sweep = async (direction: number): Promise<boolean> => {
      const set = fields([0x01, 1], [lowKhz, 4], [highKhz, 4], [direction, 1], [now.power, 1]);
      return (await this.#client.request('set sweep', 'sweep', set)).code === Status.ok;
    };
    // A triangle needs two chirps in one frame.
    const asked = alternates && (await sweep(Direction.alternating)) && (await this.#askForChirps(2)) >= 2;
    this.#alternates = asked && (await this.#readBack()).direction === Direction.alternating;
    if (!this.#alternates) await sweep(Direction.up);

    const { waveform, direction } = await this.#readBack();
    if (!this.#alternates && direction !== Direction.up) throw this.port.failure('no up chirps');
    this.#waveform = waveform;
    if (Math.abs(waveform.bandwidthHz / bandwidthHz - 1) > 0.01) throw refusal;
    return announce(this.#name, waveform, this.#alternates ? 'triangle' : 'sawtooth', this.#context);
  }

  async read(): Promise<Sweep[] | string> {
    const startS = this.port.nowS;
    const answer = await this.#client.exchange('base', GET_FRAME);
    this.#silentPolls = answer === 'silent' ? this.#silentPolls + 1 : 0;
    if (this.#silentPolls > 1) throw this.port.unanswered('get a frame');
    if (typeof answer === 'string') return 'arrived damaged';
    const payload = answer.payloads.find(([type]) => type === 0x00);
    const frames = this.#antennas.flatMap((antenna) => (payload && decodeFrame(payload, antenna)) ?? []);
    if (frames.length < this.#antennas.length || frames[0].chirps.length === 0)
      return `had status ${answer.code} and no frame in a known layout`;

    const waveform = this.#waveform as Waveform;
    // Sampling may outlast the chirp.
    const length = Math.round(waveform.rampS * waveform.sampleRateHz);
    const heard = frames.map((frame) =>
      frame.chirps.map(({ i, q }): Signal => {
        const channel = (codes: number[]): Float64Array => fromCodes(codes.slice(0, length), frame.bits);
        return { i: channel(i), q: q && channel(q) };
      }),
    );
    const [chirps] = heard;
    const { antennaSpacingM: spacingM = SPACING_M } = this.#context.options;
    const rowOf = (from: number, ramps: number): AntennaRow | undefined =>
      heard.length > 1
        ? { spacingM, phasesRad: PHASES_RAD, antennas: heard.map((own) => own.slice(from, from + ramps)) }
        : undefined;
    if (chirps[0].i.length < MIN_RAMP_SAMPLES) return `had under ${MIN_RAMP_SAMPLES} samples a chirp`;
    if (this.#alternates) {
      const [up, down] = chirps;
      return down
        ? [
            {
              kind: 'triangle',
              up,
              down,
              row: rowOf(0, 2),
              waveform,
              clipped: isClipped(up, down),
              timeS: startS + waveform.rampS,
            },
          ]
        : 'had one chirp';
    }
    const periodS = this.#chirpPeriodS;
    return chirps.slice(0, periodS ? undefined : 1).map((chirp, k) => ({
      ...sawtoothOrCw(chirp, waveform, startS + waveform.rampS / 2 + k * (periodS ?? 0)),
      row: rowOf(k, 1),
      followsS: k > 0 ? periodS : undefined,
    }));
  }

  async stop(): Promise<void> {
    if (!this.port.recognised) return;
    await this.#client.settle();
    await this.#client.exchange('base', TRIGGER_OFF);
  }

  async #readBack(): Promise<{ waveform: Waveform; direction: number; power: number }> {
    const sweep = await this.#client.query('read sweep', 'sweep', 0x00, 0x01, 11);
    const chirp = await this.#client.query('chirp duration', 'base', 0x34, 0x35, 5);
    const adc = await this.#client.query('read ADC', 'adc', 0x00, 0x01, 5);
    const [lowHz, highHz] = [1, 5].map((at) => 1e3 * sweep.readUInt32LE(at));
    const waveform = {
      carrierHz: (lowHz + highHz) / 2,
      bandwidthHz: highHz - lowHz,
      rampS: chirp.readUInt32LE(1) / 1e9,
      sampleRateHz: adc.readUInt32LE(1),
    };
    if (!Object.values(waveform).every((value) => value > 0)) throw this.port.failure('settings of zero');
    return { waveform, direction: sweep[9], power: sweep[10] };
  }

  async #setGain(gainDb: number): Promise<void> {
    if (!this.#client.isPosition2Go)
      throw new BeatnoteError('setting', `${this.#name} has no gain to set; leave out --gain`);
    const level = Math.round(gainDb / GAIN_STEP_DB);
    if (level < 0 || level > TOP_GAIN_LEVEL)
      throw new BeatnoteError('setting', `${this.#name} amplifies by 0 to 42 dB, in steps of 6 dB; change --gain`);
    await this.#client.request('set gain', 'gain', fields([0x01, 1], [level, 2]));
    const set = (await this.#client.query('read gain', 'gain', 0x00, 0x01, 3)).readUInt16LE(1);
    if (set !== level) throw this.port.failure(`gain level ${set} in place of ${level}`);
    this.#context.notify(note('gain', `the receiver's gain is ${Math.round(level * GAIN_STEP_DB)} dB`));
  }

  /** Switches the antennas on, if the board has them and they are off. */
  async #useAntennas(antennas: number): Promise<void> {
    const mask = this.#antennas.reduce((sum, antenna) => sum + 2 ** (antenna - 1), 0);
    if (Math.max(...this.#antennas) > Math.max(1, antennas))
      throw new BeatnoteError('setting', `${this.#name} has ${count(antennas, 'receiving antenna')}; change --antenna`);
    if (antennas < 2) return;
    const format = Buffer.from(await this.#client.query('read frame format', 'base', 0x40, 0x41, 11));
    if ((format[9] & mask) === mask) return;
    format[9] = mask;
    await this.#client.request('set frame format', 'base', format);
  }

  /** Returns how many chirps a frame then has. */
  async #askForChirps(least: number): Promise<number> {
    const read = (): Promise<Buffer> => this.#client.query('read frame format', 'base', 0x40, 0x41, 11);
    const format = await read();
    if (format.readUInt32LE(5) >= least) return format.readUInt32LE(5);
    const wanted = fields([0x41, 1], [format.readUInt32LE(1), 4], [least, 4], [format[9], 1], [BOTH_PARTS, 1]);
    await this.#client.request('set frame format', 'base', wanted);
    return (await read()).readUInt32LE(5);
  }

  /** No message sets the chirp's duration, and a changed rate would change what the samples cover. */
  #checkTiming(own: Waveform, { rampS = own.rampS, sampleRateHz = own.sampleRateHz }: Partial<Waveform>): void {
    const { prfHz = 0 } = this.#context.options;
    const timing = `${this.#name} chirps in ${formatSi(own.rampS, 's')} at ${formatSi(own.sampleRateHz, 'S/s')}`;
    if (Math.max(Math.abs(rampS / own.rampS - 1), Math.abs(sampleRateHz / own.sampleRateHz - 1)) > 0.01) {
      throw new BeatnoteError('setting', `${timing}; leave out --ramp and --sample-rate`);
    }
    if (prfHz * own.rampS > 1) throw new BeatnoteError('setting', `${timing}, and cannot repeat sooner; lower --prf`);
  }
}
