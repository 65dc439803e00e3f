/** Reads one sample, at full scale ±1. */
export type SampleReader = (bytes: Buffer, at: number) => number;

const FormatTag = { pcm: 1, float: 3, aLaw: 6, muLaw: 7 } as const;

// G.711 keeps a sign, a three-bit exponent and a four-bit mantissa.
function aLaw(bytes: Buffer, at: number): number {
  const code = bytes[at] ^ 0x55;
  const [exponent, mantissa] = [(code >> 4) & 7, code & 15];
  const size = exponent === 0 ? 16 * mantissa + 8 : (16 * mantissa + 264) << (exponent - 1);
  return (code & 0x80 ? size : -size) / 32768;
}

function muLaw(bytes: Buffer, at: number): number {
  const code = ~bytes[at];
  const size = ((8 * (code & 15) + 132) << ((code >> 4) & 7)) - 132;
  return (code & 0x80 ? -size : size) / 32768;
}

function pcm(width: number, bigEndian: boolean): SampleReader {
  if (width === 1) return (bytes, at) => bytes[at] / 128 - 1;
  // Samples fill their container from the top, so the top four bytes hold all that matters.
  const used = Math.min(width, 4);
  const scale = 2 ** (1 - 8 * used);
  if (bigEndian) return (bytes, at) => bytes.readIntBE(at, used) * scale;
  return (bytes, at) => bytes.readIntLE(at + width - used, used) * scale;
}

/** The reader for samples of `width` bytes, or nothing for an encoding that is not supported. */
export function sampleReader(tag: number, width: number, bigEndian: boolean): SampleReader | undefined {
  if (tag === FormatTag.pcm && width <= 8) return pcm(width, bigEndian);
  if (tag === FormatTag.float && width === 4) {
    return (bytes, at) => (bigEndian ? bytes.readFloatBE(at) : bytes.readFloatLE(at));
  }
  if (tag === FormatTag.float && width === 8) {
    return (bytes, at) => (bigEndian ? bytes.readDoubleBE(at) : bytes.readDoubleLE(at));
  }
  if (tag === FormatTag.aLaw && width === 1) return aLaw;
  if (tag === FormatTag.muLaw && width === 1) return muLaw;
  return undefined;
}
