import { BeatnoteError } from '../../model/errors.js';
import { note, warning } from '../../model/notice.js';
import { MAX_RAMP_SAMPLES, MIN_RAMP_SAMPLES } from '../../model/sweep.js';
import { formatSi } from '../../model/units.js';
import { type Band, statedBand } from '../band.js';
import type { SourceContext } from '../source.js';
import { checkRoles } from './channel-roles.js';
import { type FoundSync, findSync } from './find-sync.js';
import { Framer } from './framer.js';
import type { SampleStream, SampleWindow } from './sample-stream.js';

const NOTABLE_MISMATCH = 0.02;
/** A pulse period this near to the stated ramp marks every slope. */
const EACH_SLOPE_SHARE = 0.25;

const MEASURED_FROM = { square: 'the sync', pulse: 'the sync pulses', beat: 'I and Q, with no sync' } as const;

/** Finds the edges of the ramps in a stream, and says what was found. */
export async function rampCutter(
  stream: SampleStream,
  window: SampleWindow,
  { options, notify }: SourceContext,
): Promise<Framer> {
  const band = statedBand(stream.name, options);
  checkRoles(stream, options.channels, 'ramps');
  const found = await findSync(stream, window, options);
  const { sampleRateHz } = stream;
  const rampS = found.finder.periodSamples / 2 / sampleRateHz;
  report(stream, found, { options, notify });
  return new Framer(
    window,
    { ...sweptIn(rampS, band, stream), ...found, sampleRateHz, sawtooth: options.mode === 'sawtooth' },
    notify,
  );
}

/** A PLL's slope is exact, so it covers more in a ramp that the board's poorer clock makes longer. */
function sweptIn(rampS: number, band: Band, { commanded }: SampleStream): Band {
  return commanded?.fixedSlope ? { ...band, bandwidthHz: (band.bandwidthHz * rampS) / commanded.triangle.rampS } : band;
}

function report(stream: SampleStream, { finder, roles, fault }: FoundSync, { options, notify }: SourceContext): void {
  const { name, sampleRateHz } = stream;
  const isSawtooth = finder.kind === 'pulse' && options.mode === 'sawtooth';
  const marksTriangles = finder.kind === 'pulse' && !isSawtooth;
  const rampSamples = finder.periodSamples / (isSawtooth ? 1 : 2);
  const rampS = rampSamples / sampleRateHz;
  if (rampSamples < MIN_RAMP_SAMPLES || rampSamples > MAX_RAMP_SAMPLES) {
    const size = `has ${Math.round(rampSamples)} samples a ramp, outside ${MIN_RAMP_SAMPLES} to ${MAX_RAMP_SAMPLES}`;
    throw new BeatnoteError('signal', `${name} ${size}; change the ramp time or the sample rate`);
  }
  if (marksTriangles && options.rampS && Math.abs((2 * rampS) / options.rampS - 1) < EACH_SLOPE_SHARE) {
    const advice =
      'for a sawtooth, add --mode sawtooth; for a triangle, halve them with a flip-flop, or record I and Q with no sync';
    throw new BeatnoteError(
      'signal',
      `${name} has a pulse on every slope, which does not say its direction; ${advice}`,
    );
  }
  if (fault) notify(fault);
  if (!options.channels) notify(note('channels', `channels found from the signal: ${roles.join(',')}`));

  const differs = (stated: number, found: number): boolean => Math.abs(stated / found - 1) > NOTABLE_MISMATCH;
  const length = `${formatSi(rampS, 's', 5)} (${rampSamples.toFixed(2)} samples)`;
  const measured = `ramp measured from ${MEASURED_FROM[finder.kind]}: ${length}`;
  if (options.rampS && differs(options.rampS, rampS)) {
    const advice = stream.commanded ? "so check the sound card's rate" : 'using it, so leave out --ramp';
    notify(warning('ramp', `${measured}, not the stated ${formatSi(options.rampS, 's')}; ${advice}`));
  } else if (marksTriangles && !options.rampS) {
    const doubt = 'with a sawtooth or a pulse on every slope, ranges come out halved';
    notify(
      warning(
        'ramp',
        `${measured}, if each begins a triangle; ${doubt}, so give --ramp to confirm, or --mode sawtooth`,
      ),
    );
  } else {
    notify(note('ramp', measured));
  }
  if (options.sampleRateHz && options.sampleRateHz !== sampleRateHz) {
    const rates = `${formatSi(sampleRateHz, 'S/s')}, not the stated ${formatSi(options.sampleRateHz, 'S/s')}`;
    notify(warning('sample-rate', `${name} is at ${rates}; using its own, so leave out --sample-rate`));
  }
  if (differs(finder.upShare, 0.5)) {
    const share = `${(100 * finder.upShare).toFixed(1)}% of each triangle`;
    notify(warning('duty', `the up ramp takes ${share}, which shifts moving targets; make both ramps equally long`));
  }
}
