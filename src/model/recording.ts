/** What the writer and the reader of a recording agree on. docs/recording.md describes the format. */
export const RECORDING = {
  ending: '.mcap',
  version: 3,
  metadata: 'beatnote',
  calibration: 'calibration.json',
  captures: '/captures',
  events: '/events',
  tracks: '/tracks',
  detections: '/detections',
} as const;

export const isRecording = (path: string): boolean => path.toLowerCase().endsWith(RECORDING.ending);

/** The ways to store samples, the smallest first. Each sweep takes the first that loses nothing. */
export const PACKINGS = {
  int16: { Store: Int16Array, scale: 32_768 },
  float32: { Store: Float32Array, scale: 1 },
  float64: { Store: Float64Array, scale: 1 },
} as const;

export type Packing = keyof typeof PACKINGS;
