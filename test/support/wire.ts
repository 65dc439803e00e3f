import { decodeMessage } from '../../firmware-protocol/codec.js';
import { FrameDecoder } from '../../firmware-protocol/framing.js';

/** Every message in these pieces of a byte stream. */
export function messagesIn(...chunks: Uint8Array[]) {
  const decoder = new FrameDecoder();
  return chunks.flatMap((chunk) => decoder.push(chunk)).map(decodeMessage);
}
