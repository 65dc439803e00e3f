import { BeatnoteError, type ErrorCode } from '../model/errors.js';
import type { Advice, Notice } from '../model/notice.js';
import { flagOf, type OptionKey } from './option-table.js';

/** As in `change('raise', 'maxRangeM')`. */
export const change = (words: string, option: OptionKey, value?: string): Advice => ({ words, option, value });

export const TAKE_A_BACKGROUND: Advice = { words: 'take a background', command: 'calibrate background' };
export const calibrateRange = (words: string): Advice => ({ words, command: 'calibrate range' });

function onTheCommandLine(advice: Advice): string {
  if (typeof advice === 'string') return advice;
  if ('command' in advice) return `${advice.words} with \`beatnote ${advice.command}\``;
  return [advice.words, flagOf(advice.option as OptionKey), advice.value].filter(Boolean).join(' ');
}

/** A notice with some things to try, of which any one may do. */
export function advised(level: Notice['level'], code: string, found: string, ...advice: Advice[]): Notice {
  if (advice.length === 0) return { level, code, message: found };
  return { level, code, message: `${found}; ${advice.map(onTheCommandLine).join(', or ')}`, found, advice };
}

/** A failure whose advice each view can word for itself. */
export class AdvisedError extends BeatnoteError {
  readonly notice: Notice;

  constructor(code: ErrorCode, found: string, ...advice: Advice[]) {
    const notice = advised('warning', 'failed', found, ...advice);
    super(code, notice.message);
    this.notice = notice;
  }
}

export const noticeOf = (error: BeatnoteError): Notice =>
  error instanceof AdvisedError ? error.notice : { level: 'warning', code: 'failed', message: error.message };
