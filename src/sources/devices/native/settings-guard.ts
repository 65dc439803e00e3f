import { type Identity, type Settings, Tuning } from '../../../../firmware-protocol/messages.js';
import { BeatnoteError } from '../../../model/errors.js';
import { note, warning } from '../../../model/notice.js';
import { printable } from '../../../model/text.js';
import { describeTriangle, describeWaveform, type Waveform } from '../../../model/waveform.js';
import { checkBand, FREE_RUNNING } from '../../band.js';
import type { SourceContext } from '../../source.js';
import { describeSampling, isSolvable, type Request, waveformOfSettings } from './settings.js';

/** Checks one change of settings before it is sent and after it is answered, and tells the user what came of it. */
export class SettingsGuard {
  readonly #identity: Identity;
  readonly #request: Request;
  readonly #context: SourceContext;

  constructor(identity: Identity, request: Request, context: SourceContext) {
    this.#identity = identity;
    this.#request = request;
    this.#context = context;
  }

  /** Refuses a sweep outside the band, or returns what to warn of if that was allowed. */
  permit(settings: Settings): string | undefined {
    const { options, simulated } = this.#context;
    const isOwnSweep = !options.region && !this.#request.carrierHz && !this.#request.bandwidthHz;
    return simulated && isOwnSweep
      ? undefined
      : checkBand(waveformOfSettings(settings, this.#identity.limits), options);
  }

  /** Takes what the device really set. */
  accept(settings: Settings): Waveform {
    const { limits } = this.#identity;
    const { notify } = this.#context;
    const { rampOnly } = this.#request;
    const name = printable(this.#identity.name);
    const waveform = waveformOfSettings(settings, limits);
    const summary = `${(rampOnly ? describeTriangle : describeWaveform)(waveform)}, ${describeSampling(settings)}`;
    if (!isSolvable(settings, limits, rampOnly)) {
      throw new BeatnoteError('device', `${name} set a sweep that cannot be solved (${summary}); check its firmware`);
    }
    const trespass = this.permit(settings);
    notify(note('settings', `${name}: ${summary}`));
    if (trespass) notify(warning('band', trespass));
    if (settings.tuning === Tuning.dacCodes) notify(FREE_RUNNING);
    return waveform;
  }
}
