/** The audio library works in quanta of this many frames. */
const QUANTUM_FRAMES = 128;
/** Silence that lasts longer is real. At first, the device may still be starting. */
const LONGEST_PADDING_S = 0.5;
const LONGEST_FIRST_PADDING_S = 3;

/**
 * Whenever the card is late, the audio library inserts quanta of exact zeros, and loses nothing. Taking them out makes
 * the stream whole again. Where they did stand for lost samples, the sync shows it.
 */
export class PaddingStripper {
  strippedFrames = 0;
  readonly #sampleRateHz: number;
  #heardSound = false;
  #isSilent = false;
  #heldZeros = 0;

  constructor(sampleRateHz: number) {
    this.#sampleRateHz = sampleRateHz;
  }

  strip(block: readonly Float32Array[]): Float64Array[] {
    const longestFrames = this.#sampleRateHz * (this.#heardSound ? LONGEST_PADDING_S : LONGEST_FIRST_PADDING_S);
    const kept = block.map((samples) => new Float64Array(this.#heldZeros + samples.length));
    let length = 0;
    for (let n = 0; n < block[0].length; n++) {
      if (block.every((samples) => samples[n] === 0)) {
        this.#heldZeros++;
        continue;
      }
      const zeros = this.#isSilent ? this.#heldZeros : this.#heldZeros % QUANTUM_FRAMES;
      if (this.#heardSound) this.strippedFrames += this.#heldZeros - zeros;
      length += zeros;
      for (const [channel, samples] of block.entries()) kept[channel][length] = samples[n];
      length++;
      [this.#heldZeros, this.#heardSound, this.#isSilent] = [0, true, false];
    }
    this.#isSilent ||= this.#heldZeros > longestFrames;
    if (this.#isSilent) {
      length += this.#heldZeros;
      this.#heldZeros = 0;
    }
    return kept.map((samples) => samples.subarray(0, length));
  }
}
