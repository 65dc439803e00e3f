import type { Withheld } from '../detect/detector.js';
import type { Notice } from '../model/notice.js';
import { note } from '../model/notice.js';

/** Of each kind. It bounds what a long run says and keeps. */
export const MOST_NAMED = 100;
/** With these, an ordinary run still says all that it has to in a dozen lines. */
const MOST_LINES = 3;

const REASONS: Record<Withheld['reason'], string> = {
  clutter: 'clutter, which does not stand out of the echoes around it; --min-scr 0dB shows every peak',
  hum: 'mains hum, which takes no notice of the sweep; shield the leads, or try another ramp time',
  spur: 'a spur, a steady interference that no echo would give; check the supply and the USB cable',
  steady:
    'a spur, or else a mover that never changes, such as a belt, which one channel cannot tell apart; --min-scr 0dB shows it',
  harmonic: 'a harmonic of a louder echo, or that echo bouncing twice; lower the gain to be sure',
  clipping: 'no stronger than the distortion of a signal that clips; lower the gain',
  sidelobe: 'no stronger than the sidelobes of the leakage; take a background with `beatnote calibrate`',
  'paired-echo':
    'a paired echo, which a nonlinear ramp puts on both sides of a louder one; `beatnote calibrate range` corrects that',
  stationary: 'something that fluctuates and goes nowhere, as foliage, a fan or interference does',
};

/** A notice that names one peak which got no track. */
export interface WithheldNotice extends Notice {
  readonly withheld: Withheld;
}

export const isWithheld = (notice: Notice): notice is WithheldNotice => 'withheld' in notice;

export function withheldNote(withheld: Withheld): WithheldNotice {
  const message = `no track for the peak at ${placesOf([withheld])}: it is ${REASONS[withheld.reason]}`;
  return { ...note('withheld', message), withheld };
}

/** A line for each reason, with the most peaks first. Where there are many reasons, the last line counts all the rest. */
export function withheldSummary(all: readonly Withheld[]): string[] {
  const reasons = new Set(all.map(({ reason }) => reason));
  const groups = [...reasons]
    .map((reason) => all.filter((one) => one.reason === reason))
    .sort((a, b) => b.length - a.length);
  const rest = groups.length > MOST_LINES ? groups.splice(MOST_LINES - 1) : [];
  const lines = groups.map((peaks) =>
    peaks.length === 1
      ? withheldNote(peaks[0]).message
      : `no track for ${countOf(peaks)} peaks from ${placesOf(peaks)}: each is ${REASONS[peaks[0].reason]}`,
  );
  const counts = rest.map((peaks) => `${peaks[0].reason} ${countOf(peaks)}`).join(', ');
  return counts ? [...lines, `no track for other peaks either (${counts}); --verbose names each, and says why`] : lines;
}

const countOf = ({ length }: readonly Withheld[]): string =>
  length < MOST_NAMED ? `${length}` : `${MOST_NAMED} or more`;

function placesOf(peaks: readonly Withheld[]): string {
  const places = peaks.map(({ rangeM, velocityMps = 0 }) => rangeM ?? velocityMps);
  const ends = peaks.length === 1 ? places : [Math.min(...places), Math.max(...places)];
  return `${ends.map((at) => at.toFixed(1)).join(' to ')} ${peaks[0].rangeM === undefined ? 'm/s' : 'm'}`;
}
