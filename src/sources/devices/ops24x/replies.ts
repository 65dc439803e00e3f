export type OpsModel = 'OPS241-B' | 'OPS243-C' | 'OPS243-A';

export type OpsReply = Record<string, unknown>;

/** What plain reports and damaged lines give. */
export const NO_REPLY: OpsReply = Object.freeze({});

/** The JSON object on a line. */
export function parseReply(line: string): OpsReply {
  try {
    return line.startsWith('{') ? JSON.parse(line) : NO_REPLY;
  } catch {
    return NO_REPLY;
  }
}

/** By the words that the vendor's own software looks for. */
export function modelOf(product: string): OpsModel | undefined {
  if (!product.includes('243')) return product.includes('FMCW') ? 'OPS241-B' : undefined;
  if (/ombo|OPS243-C/.test(product)) return 'OPS243-C';
  return /oppler|OPS243-A/.test(product) ? 'OPS243-A' : undefined;
}

/** The counts of a raw line, if it holds just so many. They run from 0 to 4095 on some units, and from −4095 on others. */
export function countsOf(value: unknown, length: number): number[] | undefined {
  const isCount = (code: unknown): boolean => Number.isInteger(code) && Math.abs(Number(code)) < 4096;
  return Array.isArray(value) && value.length === length && value.every(isCount) ? value : undefined;
}
