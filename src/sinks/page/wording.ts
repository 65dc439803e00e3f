import type { Advice, Notice } from '../../model/notice.js';

/** The options that have a field on the page, and the commands that have a tab. */
const FIELDS: Readonly<Record<string, string>> = {
  mode: 'Mode',
  carrierHz: 'Carrier',
  bandwidthHz: 'Bandwidth',
  rampS: 'Ramp',
  targets: 'Targets',
  minRangeM: 'From',
  maxRangeM: 'To',
};
const isCalibration = (command: string): boolean => command.startsWith('calibrate');
const isForTheCommandLine = (text: string): boolean => /(^|\s)--[a-z]|`beatnote/.test(text);

function onThePage(advice: Advice): string[] {
  if (typeof advice === 'string') return isForTheCommandLine(advice) ? [] : [advice];
  if ('command' in advice) return isCalibration(advice.command) ? [`${advice.words} on the Calibrate tab`] : [];
  const { words, option, value } = advice;
  return option in FIELDS ? [[words, FIELDS[option], value, 'in Settings'].filter(Boolean).join(' ')] : [];
}

/** A notice in the page's words, without the advice that it cannot follow. A plain message has its advice after a semicolon. */
export function pageNotice({ level, code, message, found, advice }: Notice): Notice {
  const [cause, ...rest] = message.split('; ');
  const possible = (advice ?? rest).flatMap(onThePage).join(advice ? ', or ' : '; ');
  return { level, code, message: [found ?? cause, possible].filter(Boolean).join('; ') };
}
