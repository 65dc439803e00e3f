import { expect, it } from 'vitest';
import { judgeRecording } from '../../support/needs.js';

it.for(['picoscope-spanish', 'picoscope-english', 'mat-cable', 'mat-building', 'npy-bgt60', 'npy-ti', 'labelled-5m'])(
  'reads the real capture %s',
  async (name, context) => {
    expect(await judgeRecording(context, name)).toContain('1 of 1 cases hold');
  },
);
