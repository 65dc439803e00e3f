const POLYNOMIAL = 0x1021;

const TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = crc & 0x8000 ? (crc << 1) ^ POLYNOMIAL : crc << 1;
  return crc;
});

/** CRC-16/GENIBUS. */
export function crc16(bytes: Uint8Array): number {
  let crc = 0xffff;
  for (let n = 0; n < bytes.length; n++) crc = ((crc << 8) ^ TABLE[(crc >> 8) ^ bytes[n]]) & 0xffff;
  return crc ^ 0xffff;
}
