export { startTestServer } from './start-test-server.ts'
export type {
  CookieOrder,
  Failure,
  OutboxMessage,
  SessionCookie,
  TestServer,
  TestServerOptions,
  TestTokens,
  TokenOrder,
} from './test-server.ts'
