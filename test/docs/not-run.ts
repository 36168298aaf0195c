const INSTALLS = 'It installs from the registry. test/install does that in a fresh clone.'
const EXAMPLE = 'It installs first. Its start.js is run here, in test/examples or in test/browser.'
const DOCKER = 'It needs a Docker daemon, and images from a registry.'
const BENCHMARK = 'It takes minutes. test/operations/bench.test.ts runs a short one.'
const INTEROP = 'It needs Go or a JDK. test/interop runs the same programs with the same config.'
const PUBLIC_URL = 'The example fetches documents only from public addresses.'

/** The samples that no walk runs: by page, a piece of their text and the reason. */
export const NOT_RUN = {
  'README.md': { 'npm start': INSTALLS },
  'docs/assertions.md': { 'volumes:': 'It needs a Kubernetes cluster.' },
  'docs/conformance.md': { 'npm run test:interop': 'It is a step of .ci/run.' },
  'docs/containers.md': { 'docker build': DOCKER, 'docker compose up': DOCKER },
  'docs/getting-started.md': { 'npm install': INSTALLS },
  'docs/monitoring.md': { scrape_configs: 'It needs Prometheus.' },
  'docs/okta.md': { 'okta.oauth2:': INTEROP },
  'docs/performance.md': { 'npm run bench': BENCHMARK },
  'docs/terraform.md': { 'provider "okta"': "It needs Terraform and Okta's provider." },
  'examples/admin-portal/README.md': { 'npm run example': EXAMPLE },
  'examples/cli/README.md': { 'npm run example': EXAMPLE },
  'examples/mcp-server/README.md': { 'npm run example': EXAMPLE, 'client.json': PUBLIC_URL },
  'examples/photo-printing/README.md': { 'npm run example': EXAMPLE },
  'examples/spa/README.md': { 'npm run example': EXAMPLE },
  'examples/weather-api/README.md': { 'npm run example': EXAMPLE },
  'interop/go/README.md': { 'dev --tls': INTEROP, 'go run': INTEROP },
  'interop/spring/README.md': { 'dev --tls': INTEROP, 'mvn ': INTEROP, 'notes()': INTEROP },
}
