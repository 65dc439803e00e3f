/** What the recorder process is asked, once. */
export type RecorderRequest =
  | { readonly type: 'list' }
  /** Blocks of two channels follow as messages of their own. */
  | { readonly type: 'play'; readonly output?: string; readonly sampleRateHz: number }
  | {
      readonly type: 'record';
      readonly input?: string;
      readonly sampleRateHz: number;
      /** What the card is asked for, if that is another rate than the samples are wanted at. */
      readonly cardRateHz?: number;
      readonly channelCount: number;
    };

export type RecorderMessage =
  | { readonly type: 'inputs'; readonly names: string[] }
  /** What is really delivered. */
  | { readonly type: 'format'; readonly sampleRateHz: number; readonly channelCount: number }
  | { readonly type: 'block'; readonly channels: Float32Array[] }
  /** One more block has been played. */
  | { readonly type: 'played' }
  | { readonly type: 'failure'; readonly why: string };
