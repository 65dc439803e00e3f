const USUAL_BITS = [10, 12, 14, 16, 24, 32];
const SKETCH_VOLTS = 5;

/** Brings a column to the units of a signal, as (value − middle) ÷ half. */
export interface Scale {
  readonly middle: number;
  readonly half: number;
  readonly label: string;
  /** Only a converter's counts have a full scale at which they clip. */
  readonly isCounts?: boolean;
}

/** Only the warnings about levels depend on this guess. Volts keep their size, so that one file's background fits another. */
export function scaleOf(name: string, column: readonly number[], isTimed: boolean): Scale {
  const values = column.filter(Number.isFinite);
  const [least, most] = [
    values.reduce((a, b) => Math.min(a, b), Infinity),
    values.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
  const size = Math.max(most, -least);
  if (/(\b|_)mV\b/i.test(name)) return { middle: 0, half: 1000, label: 'mV' };
  const isVolts = /(\b|_)(V|volts?)\b/i.test(name);
  if (size <= 1) return { middle: 0, half: 1, label: isVolts ? 'V' : '±1' };
  if (!isVolts && values.every(Number.isInteger)) {
    const span = least < 0 ? 2 * size : size;
    const top = 2 ** (USUAL_BITS.find((usual) => span < 2 ** usual) ?? Math.ceil(Math.log2(span)));
    return {
      middle: least < 0 ? 0 : top / 2,
      half: top / 2,
      label: least < 0 ? `±${top / 2} counts` : `0 to ${top} counts`,
      isCounts: true,
    };
  }
  const isSketch = !isTimed && least >= 0 && most <= SKETCH_VOLTS;
  return isSketch
    ? { middle: SKETCH_VOLTS / 2, half: SKETCH_VOLTS / 2, label: `0 to ${SKETCH_VOLTS} V` }
    : { middle: 0, half: 1, label: 'V' };
}
