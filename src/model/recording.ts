/**
 * What the writer and the reader of a recording agree on. It is an uncompressed MCAP file with an index, and each quarter of a second
 * is a chunk with its own checksum. Version 2 has one antenna, and version 1 also has no index, `/tracks` or `/detections`.
 *
 * - The metadata has `version`, `source`, `options` as JSON in the library's names, and `start_s` if the file begins partway through a run.
 * - The calibration file is attached, if there was one.
 * - `/events` has each note and warning, as `level`, `code` and `message`.
 * - `/tracks` and `/detections` have each row of those logs as JSON, without its empty cells.
 * - `/captures` has a line of JSON, and then little-endian samples. The line has `timeS`, `unixTimeS`, `waveform`, `shape`, `clipped`,
 *   `lostSweeps`, any `gapS`, `adjustment` or `searchInForce`, and the layout: `samples` in a ramp, `iq` and `packing`. The samples are I and
 *   then Q of the up ramp, of a triangle's down ramp, and of the two ramps of any `second` triangle. The ramps of any further `antennas`
 *   follow, with their `spacingM` and `phasesRad` in the line. An `fsk` frame has its first antenna on both frequencies, and then its
 *   second. A module that gives only targets has `targets` in the line, and no samples.
 */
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
