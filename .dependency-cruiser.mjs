// Imports point down this list, and the folders of one step do not import each other.
const steps = [
  ['cli', 'web'],
  ['control'],
  ['pipeline', 'sinks'],
  ['calibration', 'testing'],
  ['framing'],
  ['sources'],
  ['measure'],
  ['diagnostics'],
  ['detect', 'track'],
  ['config'],
  ['dsp', 'physics'],
  ['model'],
];

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

const layering = steps.flatMap((step, depth) =>
  step.map((folder) => {
    const allowed = [folder, ...steps.slice(depth + 1).flat()];
    return forbid(
      `${folder}-imports-downward`,
      { path: `^src/${folder}/` },
      { path: '^src/', pathNot: `^src/(${allowed.join('|')})/` },
    );
  }),
);

export default {
  forbidden: [
    ...layering,
    forbid('no-cycles', {}, { circular: true }),
    forbid(
      'mocks-only-for-the-mock-source-and-command',
      { path: '^src/', pathNot: '^src/(pipeline/(mock-source|simulate/[^/]+)|cli/mock)\\.ts$' },
      { path: '^mocks/' },
    ),
    forbid(
      'mocks-share-no-signal-code-with-the-detector',
      { path: '^mocks/' },
      {
        path: '^src/',
        pathNot: '^src/(model|physics|config|sources/(devices/(links|adf4158/registers|[^/]+/protocol|urad/settings)))',
      },
    ),
    forbid('protocol-stands-alone', { path: '^firmware-protocol/' }, { pathNot: '^firmware-protocol/' }),
    forbid(
      'maths-has-no-io',
      { path: '^src/(detect|track|diagnostics|dsp|physics|model)/' },
      { dependencyTypes: ['core'] },
    ),
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsPreCompilationDeps: true },
};
