export { startTestServer } from './start-test-server.ts'
export type {
  Failure,
  SessionCookie,
  TestServer,
  TestServerOptions,
  TestTokens,
  TokenOrder,
} from './test-server.ts'
