import { describe, expect, it } from 'vitest';
import { USUAL_WAVEFORM } from '../../../../bench/synthetic.js';
import { Random } from '../../../../mocks/scene/random.js';
import { Geometry } from '../../../../src/detect/fmcw/geometry.js';
import { HoughTransform } from '../../../../src/detect/fmcw/paths/hough.js';
import { Spectrum } from '../../../../src/dsp/spectrum.js';
import { silence } from '../../../../src/model/signal.js';

const SPEEDS_MPS = [-12, -6, 0, 6, 12];
const ROW_S = 0.04;

describe.each([
  ['triangle', 256, false],
  ['triangle', 300, true],
  ['sawtooth', 300, false],
  ['sawtooth', 256, true],
])('in a %s of %d samples, with I/Q %s', (kind, length, iq) => {
  const waveform = { ...USUAL_WAVEFORM, sampleRateHz: length / USUAL_WAVEFORM.rampS };
  const geometry = new Geometry({ kind, up: silence(length, iq), waveform });

  /** The paths after each row, where `scoreAt` gives the score of each bin of each ramp. */
  function pathsOf(rows, leastScore, scoreAt) {
    let hough: HoughTransform | undefined;
    return Array.from({ length: rows }, (_, k) => {
      const timeS = k * ROW_S;
      const ramps = Array.from({ length: geometry.ramps }, (_, ramp) => {
        const binOf = (point) => ((point > 256 ? point - 512 : point) * length) / 512;
        const scores = Float64Array.from({ length: iq ? 512 : 257 }, (_, point) => scoreAt(binOf(point), ramp, timeS));
        return { unexplained: new Spectrum(scores, length, iq) };
      });
      hough ??= new HoughTransform(SPEEDS_MPS, { timeS, ramps }, leastScore);
      return hough.add({ timeS, ramps }, geometry);
    });
  }

  it.each([
    [40, 6],
    [40, -12],
    [1, 6],
  ])('a faint ridge from %d m at %d m/s gives its own path', (firstM, velocityMps) => {
    const at = (timeS) => ({ rangeM: firstM + velocityMps * timeS, velocityMps });
    const ridge = (bin, ramp, timeS) => (Math.abs(bin - geometry.seenBinOf(at(timeS), ramp)) < 1.2 ? 1.6 : 0);
    const leastScore = 0.8 * 1.6 * Math.sqrt(12 * geometry.ramps);
    const paths = pathsOf(20, leastScore, ridge);
    const { rangeM } = at((paths.length - 1) * ROW_S);
    expect(paths.at(-1).map((path) => path.velocityMps)).toEqual([velocityMps]);
    expect(Math.abs(paths.at(-1)[0].rangeM - rangeM)).toBeLessThan(geometry.binM);
  });

  it('noise passes three standard deviations about as often as a normal variable does', () => {
    const random = new Random(1);
    const rows = 1500;
    const paths = pathsOf(rows, 3, () => random.gaussian()).flat();
    const share = paths.length / (rows * SPEEDS_MPS.length * (length === 256 ? 128 : 256));
    expect(share / 0.00135).toBeGreaterThan(0.5);
    expect(share / 0.00135).toBeLessThan(1.5);
  });
});
