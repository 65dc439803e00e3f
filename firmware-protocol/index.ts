export { decodeMessage, encodeMessage, type Unreadable } from './codec.js';
export { encodeFrame, FrameDecoder, PROTOCOL_VERSION, type WireFrame } from './framing.js';
export * from './messages.js';
