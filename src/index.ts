export type { CalibrationStep } from './calibration/steps.js';
export type {
  ChannelRole,
  Mode,
  RadarOptions,
  Region,
  SearchOptions,
  SourceOptions,
  SweepRequest,
  TargetKind,
} from './config/options.js';
export { type RecordOptions, record } from './control/record.js';
export type { Inspection } from './diagnostics/inspector.js';
export type { Detection } from './model/detection.js';
export { BeatnoteError, type ErrorCode } from './model/errors.js';
export type { Frame, RangeProfile, RangeVelocityMap, SpeedProfile } from './model/frame.js';
export type {
  MeasuredTarget,
  MeasureResult,
  ReadingErrors,
  StatedReading,
  UncertaintyBudget,
  Vibration,
} from './model/measured.js';
export type { Advice, Notice } from './model/notice.js';
export type { Pass } from './model/pass.js';
export type {
  MockScene,
  OwnSamples,
  OwnSignal,
  OwnSweep,
  OwnSweeps,
  Samples,
  SceneDescription,
  Source,
} from './model/source.js';
export type { Track } from './model/track.js';
export type { Waveform } from './model/waveform.js';
export { type CalibrateOptions, calibrate } from './pipeline/calibrate.js';
export { inspect } from './pipeline/inspect.js';
export { type MeasureOptions, measure, readings } from './pipeline/measure.js';
export { openRadar, passes, type Radar } from './pipeline/radar.js';
export { type ReadingReportOptions, type ReportOptions, report, reportReadings } from './pipeline/report.js';
export { type Log, type LogOptions, openLog } from './sinks/logs/open-log.js';
export type { Rows, ScoredRow } from './testing/score/rows.js';
export { type Score, type ScoreOptions, score } from './testing/score/score.js';
export type { Counts, HourCounts, TrafficSummary } from './track/passes/traffic.js';
