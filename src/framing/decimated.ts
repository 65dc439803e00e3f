import type { SampleStream, SampleWindow } from '../sources/sample-stream.js';
import { Timeline } from '../sources/timeline.js';

/** The mean of each `factor` samples, beginning with those that a window holds. It keeps all the signal-to-noise ratio of a slow beat. */
export function decimated(stream: SampleStream, window: SampleWindow, factor: number): SampleStream {
  const timeline = new Timeline(factor / stream.sampleRateHz);
  async function* blocks(): AsyncGenerator<Float64Array[]> {
    for (;;) {
      await window.fill(stream, factor);
      const length = Math.floor(window.length / factor);
      if (length === 0) return;
      const until = window.start + length * factor;
      for (const mark of window.timeline.marksIn(Math.max(0, window.start - 1), until - 1))
        timeline.mark({ ...mark, sample: Math.round(mark.sample / factor), periodS: factor * mark.periodS });
      yield window.channels.map((samples) => {
        const means = new Float64Array(length);
        for (let n = 0; n < length * factor; n++) means[Math.floor(n / factor)] += samples[n] / factor;
        return means;
      });
      window.dropBefore(until);
    }
  }
  return {
    ...stream,
    sampleRateHz: stream.sampleRateHz / factor,
    chirpSamples: stream.chirpSamples && stream.chirpSamples / factor,
    timeline,
    blocks: blocks(),
  };
}
