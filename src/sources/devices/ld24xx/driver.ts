import { BeatnoteError } from '../../../model/errors.js';
import { note } from '../../../model/notice.js';
import type { TargetReport } from '../../../model/sweep.js';
import type { SourceContext } from '../../source.js';
import type { Link } from '../links/link.js';
import type { Module } from '../module.js';
import { Port } from '../port.js';
import {
  ANSWER_BIT,
  Command,
  decodeLd2410,
  decodeLd2450,
  encodePacket,
  type LdModel,
  type Packet,
  packetCutter,
  u16,
} from './protocol.js';

const ANSWER_MS = 500;
const ATTEMPTS = 4;
const REPORT_MS = 1500;
const RESOLUTIONS_M = { ld2450: 0.32, ld2410: 0.75 } as const;

/** A Hi-Link LD2450 or LD2410. It gives targets and no samples, and none of its saved settings is changed. */
export class Ld24xx implements Module {
  readonly port: Port<Packet>;
  readonly #model: LdModel;
  readonly #context: SourceContext;
  #configuring = false;

  constructor(model: LdModel, link: Link, context: SourceContext) {
    this.port = new Port(link, model, packetCutter());
    this.#model = model;
    this.#context = context;
  }

  async start(): Promise<void> {
    const { options, notify } = this.#context;
    const name = this.#model.toUpperCase();
    const { mode, carrierHz, bandwidthHz, rampS, sampleRateHz, channels } = options;
    if ([mode, carrierHz, bandwidthHz, rampS, sampleRateHz, channels].some((value) => value !== undefined)) {
      const flags = '--mode, --carrier, --bandwidth, --ramp, --sample-rate and --channels';
      throw new BeatnoteError('setting', `an ${name} gives only targets, and its sweep is fixed; leave out ${flags}`);
    }
    // An earlier host may have left it silent, in its configuration.
    this.#configuring = true;
    await this.#command('enter configuration', Command.enter, u16(1));
    // An LD2410 answers alike, and is told apart by its reports.
    if (this.#model === 'ld2450') await this.#command('track several', Command.trackSeveral).catch(() => undefined);
    await this.#command('leave configuration', Command.leave);
    this.#configuring = false;
    notify(note('settings', `${name}: targets only`));
  }

  async read(): Promise<TargetReport[] | string> {
    const model = this.#model;
    const arrival = await this.port.next(
      REPORT_MS,
      ({ kind, body }) => kind === model || (kind !== 'command' && !!body),
    );
    if (!arrival) throw this.port.failure('no reports after "leave configuration"');
    const { kind, body } = arrival.item;
    if (kind !== model) {
      throw new BeatnoteError('device', `${this.port.name} reports as another device does; try --device ${kind}`);
    }
    this.port.recognised = true;
    const sighting = body && (model === 'ld2450' ? decodeLd2450(body) : decodeLd2410(body, RESOLUTIONS_M.ld2410));
    if (!sighting) return 'arrived damaged';
    return [
      {
        kind: 'report',
        timeS: arrival.timeS,
        targets: sighting.targets,
        resolutionM: sighting.resolutionM ?? RESOLUTIONS_M[model],
      },
    ];
  }

  /** It has no way to stop transmitting, and is left reporting, as it powers up. */
  async stop(): Promise<void> {
    if (!this.#configuring) return;
    this.port.write(encodePacket('command', u16(Command.leave)));
    await this.port.drain(ANSWER_MS / 10, 0);
  }

  async #command(name: string, command: number, ...values: Buffer[]): Promise<void> {
    const isAnswer = ({ kind, body }: Packet): boolean =>
      kind === 'command' && !!body && body.length >= 4 && body.readUInt16LE(0) === (command | ANSWER_BIT);
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      this.port.write(encodePacket('command', u16(command), ...values));
      const answer = await this.port.next(ANSWER_MS, isAnswer);
      if (answer?.item.body?.readUInt16LE(2) === 0) return;
      if (answer) throw new BeatnoteError('device', `${this.port.name} refused "${name}"; power it off and on`);
    }
    throw this.port.unanswered(name);
  }
}
