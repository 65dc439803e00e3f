import { it } from 'vitest';

/** `npm test` is the quick run, and `npm run test:all` the whole one. */
export const IS_QUICK = import.meta.env.MODE !== 'all';

const nothing: unknown = new Proxy(() => nothing, { get: () => nothing });

/** In place of `it`, for a test that takes seconds, or needs a system package or a recording. The quick run does not have it. */
export const slow = (IS_QUICK ? nothing : it) as typeof it;

/** Cases of one behaviour, of which the quick run tries the first. */
export const some = <T>(cases: readonly T[]): readonly T[] => (IS_QUICK ? cases.slice(0, 1) : cases);
