/**
 * - `usage`: an option is missing or malformed.
 * - `setting`: a well-formed setting that the device or physics cannot honour.
 * - `file`: a file cannot be read or written.
 * - `format`: a file's content is not what it should be.
 * - `signal`: the samples decode, but cannot be solved.
 * - `link`: a port or socket failed.
 * - `device`: the device did not answer, or answered wrongly.
 */
export type ErrorCode = 'usage' | 'setting' | 'file' | 'format' | 'signal' | 'link' | 'device';

/** A failure that the user can act on. The message is one line: the cause, then what to try. */
export class BeatnoteError extends Error {
  override readonly name = 'BeatnoteError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

export const usageError = (message: string, options?: ErrorOptions): BeatnoteError =>
  new BeatnoteError('usage', message, options);

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of an error from the operating system, such as `ENOENT`. */
export function systemCodeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'no such file or folder; check the path',
  ENOTDIR: 'part of the path is not a folder; check the path',
  EISDIR: 'it is a folder; name a file',
  EACCES: 'permission denied; check its owner and mode',
  EBUSY: 'another program holds it; close it there, as in a spreadsheet',
  EPERM: 'permission denied; close it in other programs, and check its owner',
  EROFS: 'the disk is read-only; choose another place',
  ENOSPC: 'the disk is full; free some space',
  EDQUOT: 'your share of the disk is full; free some space',
  EFBIG: 'the file has reached the greatest size allowed there; choose another place',
};

export function fileError(action: 'read' | 'write', path: string, cause: unknown): BeatnoteError {
  const fault = FILE_FAULTS[systemCodeOf(cause) ?? ''] ?? messageOf(cause);
  return new BeatnoteError('file', `cannot ${action} ${path}: ${fault}`, { cause });
}
