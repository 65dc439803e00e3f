export type { RadarOptions } from './config/options.js';
export type { Detection } from './model/detection.js';
export { BeatnoteError } from './model/errors.js';
export type { Frame } from './model/frame.js';
export type { Notice } from './model/notice.js';
export type { Track } from './model/track.js';
export type { Waveform } from './model/waveform.js';
export { openRadar, type Radar } from './pipeline/radar.js';
