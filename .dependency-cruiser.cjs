/** The folders of src/, from the top layer down. docs/architecture.md says what each is for. */
const LAYERS = [
  ['cli', 'testing'],
  ['server'],
  ['oauth', 'pages', 'authn', 'management', 'console', 'debugger', 'config'],
  ['tokens', 'policy', 'signin', 'provisioning'],
  ['directory', 'registry', 'keys', 'audit', 'messages', 'limits'],
  ['store', 'http', 'outbound', 'secrets', 'logging', 'text', 'time'],
]
/** Libraries for other people's apps. */
const APART = ['resource', 'client']

const inside = (folders) => `^src/(${folders.join('|')})/`
const forbid = (name, from, to) => ({ name, severity: 'error', from, to })

const upwardImports = LAYERS.slice(1).map((layer, index) =>
  forbid(
    'imports-point-down',
    { path: inside(layer) },
    { path: inside(LAYERS.slice(0, index + 1).flat()) },
  ),
)

module.exports = {
  forbidden: [
    ...upwardImports,
    forbid('no-cycles', {}, { circular: true }),
    forbid('libraries-load-no-server', { path: inside(APART) }, { path: inside(LAYERS.flat()) }),
    forbid(
      'rules-know-no-http',
      { path: inside([...LAYERS[3], ...LAYERS[4]]) },
      { path: 'node_modules/fastify/' },
    ),
    forbid(
      'every-folder-has-a-layer',
      {},
      { path: '^src/', pathNot: inside([...LAYERS.flat(), ...APART]) },
    ),
    forbid(
      'no-development-dependency',
      { path: '^src/' },
      { dependencyTypes: ['npm-dev'], dependencyTypesNot: ['type-only'] },
    ),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'node', 'default'],
    },
  },
}
