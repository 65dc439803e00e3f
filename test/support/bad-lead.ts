/** What a bad lead or card does to stereo frames at 48 kS/s. Each is made fresh, and turns one frame into any number. */
export const LEAD_FAULTS: Record<string, () => (frame: number[]) => number[][]> = {
  order:
    () =>
    ([left, right]) => [[right, left]],
  polarity:
    () =>
    ([left, right]) => [[left, -right]],
  skew() {
    let late = 0;
    return ([left, right]) => {
      const frame = [left, late];
      late = right;
      return [frame];
    };
  },
  gain:
    () =>
    ([left, right]) => [[left, right / 2]],
  'automatic-gain'() {
    let power = 0.02;
    return (frame) => {
      power += (frame[0] ** 2 - power) / 7000;
      return [frame.map((sample) => sample * Math.min(1, 0.02 / Math.sqrt(power)))];
    };
  },
  /** At 150 Hz. */
  'high-pass'() {
    const held = [0, 0];
    return (frame) => [
      frame.map((sample, k) => {
        held[k] += ((2 * Math.PI * 150) / 48_000) * (sample - held[k]);
        return sample - held[k];
      }),
    ];
  },
  /** It takes 48,480 samples a second. */
  rate() {
    let [before, due] = [[0, 0], 0];
    return (frame) => {
      const frames = [];
      for (; due < 1; due += 1 / 1.01) frames.push(frame.map((sample, k) => before[k] + due * (sample - before[k])));
      [before, due] = [frame, due - 1];
      return frames;
    };
  },
  'lost-samples'() {
    let frames = 0;
    return (frame) => (++frames % 40_000 < 30 ? [] : [frame]);
  },
};

export function leadWith(faults: string[]) {
  const steps = faults.map((name) => LEAD_FAULTS[name]());
  return (frames: number[][]) => steps.reduce((passed, step) => passed.flatMap(step), frames);
}
