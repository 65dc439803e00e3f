import { expect, it } from 'vitest';
import { flagOf, OPTION_KEYS, OPTIONS } from '../../src/config/option-table.js';
import { pageText } from '../support/docs.js';

// `npm test -- option-rows --update` writes the page from the table.
it('has the rows of the option table in the reference', async () => {
  const rowsOf = (isSearch: boolean) =>
    OPTION_KEYS.filter((key) => (OPTIONS[key].group === 'Search') === isSearch)
      .map((key) => `| \`${flagOf(key)}\` | ${OPTIONS[key].reference} |\n`)
      .join('');
  const tables = [rowsOf(false), rowsOf(true)];
  const page = pageText('docs/reference.md').replace(
    /(\| Option \| Effect \|\n\|---\|---\|\n)(?:\|.*\n)*/g,
    (_, head) => head + tables.shift(),
  );
  expect(tables).toEqual([]);
  await expect(page).toMatchFileSnapshot('../../docs/reference.md');
});
