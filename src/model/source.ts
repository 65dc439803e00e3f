import type { Waveform } from './waveform.js';

/** One channel, at full scale ±1. An `Int16Array` is scaled to that. Larger values are taken as they are, and never as clipped. */
export type Samples = ArrayLike<number>;

/** Continuous samples from your own program, which beatnote cuts into sweeps as it would a WAV. */
export interface OwnSamples {
  /** One array for each channel, or such blocks one after another. */
  readonly samples: readonly Samples[] | Iterable<readonly Samples[]> | AsyncIterable<readonly Samples[]>;
  readonly sampleRateHz: number;
}

/** One real channel, or I and Q. */
export type OwnSignal = Samples | { readonly i: Samples; readonly q?: Samples };

/** A triangle has `up` and `down`, a sawtooth has `up` alone, and a block of CW has `samples`. Each is in the order taken. */
export interface OwnSweep {
  /** Of its middle, on any clock that rises. */
  readonly timeS: number;
  readonly unixTimeS?: number;
  readonly up?: OwnSignal;
  readonly down?: OwnSignal;
  readonly samples?: OwnSignal;
  /** What is left out comes from the options. The ramp and the sample rate each follow from the other. */
  readonly waveform?: Partial<Waveform>;
  readonly azimuthDeg?: number;
}

/** The sweeps of your own driver. */
export interface OwnSweeps {
  readonly sweeps: Iterable<OwnSweep> | AsyncIterable<OwnSweep>;
}

/** The tables of a scene file, as docs/mock.md describes them. A quantity is a number in SI units, or text such as `5ms`. */
export interface SceneDescription {
  readonly seed?: number;
  readonly radar?: Readonly<Record<string, number | string>>;
  readonly clutter?: Readonly<Record<string, number | string>>;
  readonly target?: readonly Readonly<Record<string, number | string | readonly (readonly (number | string)[])[]>>[];
}

/** A simulated radar before a scene. Unless `speed` says otherwise, it runs as fast as it can. */
export interface MockScene {
  readonly scene: SceneDescription;
}

/** `mock[:SCENE]`, a serial port, `tcp://HOST:PORT`, `iio://HOST`, `audio[:NAME]`, a file, `-` for standard input, or an object. */
export type Source = string | OwnSamples | OwnSweeps | MockScene;
