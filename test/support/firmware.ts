import { join } from 'node:path';
import { ROOT } from './folder.js';

export const FIRMWARE_FOLDER = join(ROOT, 'hw', 'firmware');
export const HEX = join(FIRMWARE_FOLDER, 'beatnote.hex');
