import { BeatnoteError } from '../../../model/errors.js';
import type { Triangle } from '../../../model/waveform.js';
import type { IiodClient } from './client.js';

const OUTPUT = 'adf4159 OUTPUT altvoltage0';
/** The PLL sees a quarter of the oscillator's frequency. */
const DIVIDER = 4;
const TRIGGERS = ['txdata-trigger-enable', 'ramp-delay-enable', 'delay-start-enable', 'single-full-triangle-enable'];

/** The ramp generator of a CN0566 Phaser. Its oscillator lies `shiftHz` above the frequency on air. */
export class Adf4159 {
  readonly #client: IiodClient;

  private constructor(client: IiodClient) {
    this.#client = client;
  }

  static async find(client: IiodClient): Promise<Adf4159> {
    if (await client.describe('adf4159')) return new Adf4159(client);
    throw new BeatnoteError(
      'device',
      `${client.name} has no adf4159; give the Phaser's own address to --ramp-generator`,
    );
  }

  /** Sets a triangle without starting it, and gives the one that the driver made of it. */
  async set({ carrierHz, bandwidthHz, rampS }: Triangle, shiftHz: number): Promise<Triangle> {
    const client = this.#client;
    // The driver rounds each step to whole microseconds, so one step for each loses nothing.
    const steps = Math.round(rampS * 1e6);
    const stepHz = Math.floor(bandwidthHz / DIVIDER / steps);
    await client.write(`${OUTPUT} frequency`, Math.ceil((carrierHz - bandwidthHz / 2 + shiftHz) / DIVIDER));
    await client.write(`${OUTPUT} frequency_deviation_range`, stepHz * steps);
    await client.write(`${OUTPUT} frequency_deviation_step`, stepHz);
    await client.write(`${OUTPUT} frequency_deviation_time`, steps);
    for (const trigger of TRIGGERS) await client.write(`adf4159 DEBUG adi,${trigger}`, 0);

    const sweptHz = DIVIDER * (await client.readNumber(`${OUTPUT} frequency_deviation_range`));
    return {
      carrierHz: DIVIDER * (await client.readNumber(`${OUTPUT} frequency`)) + sweptHz / 2 - shiftHz,
      bandwidthHz: sweptHz,
      rampS: (await client.readNumber(`${OUTPUT} frequency_deviation_time`)) / 1e6,
    };
  }

  async start(): Promise<void> {
    await this.#client.write(`${OUTPUT} ramp_mode`, 'continuous_triangular');
    await this.#client.write(`${OUTPUT} powerdown`, 0);
  }

  async stop(): Promise<void> {
    await this.#client.write(`${OUTPUT} ramp_mode`, 'disabled');
    await this.#client.write(`${OUTPUT} powerdown`, 1);
  }
}
