// Holds the built exports against their reports in api/. `npm run api -- --update` rewrites those after a wanted change.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const { name, exports } = JSON.parse(readFileSync('package.json', 'utf8'));

for (const [subpath, file] of Object.entries(exports).filter(([, file]) => file.endsWith('.js'))) {
  const types = file.replace(/\.js$/, '.d.ts');
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: types,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: { files: [types], compilerOptions: { module: 'NodeNext', strict: true, types: ['node'] } },
      },
      apiReport: {
        enabled: true,
        reportFileName: name + subpath.slice(1).replace('/', '-'),
        reportFolder: 'api',
        reportTempFolder: 'node_modules/.cache/api',
        includeForgottenExports: true,
      },
    },
  });
  if (!Extractor.invoke(config, { localBuild: process.argv.includes('--update') }).succeeded) process.exitCode = 1;
}
