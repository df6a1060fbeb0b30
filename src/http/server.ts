import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';

/** Above the idle time-outs of common load balancers, which otherwise send into a connection that we just closed. */
const KEEP_ALIVE_MS = 75_000;
const HEADERS_TIMEOUT_MS = 15_000;
/** Ends a request whose body nobody reads. One that is read times out before this, with an explanation. */
const REQUEST_TIMEOUT_MS = 90_000;
/** Node looks for time-outs only every 30 s by default. */
const TIMEOUT_CHECK_MS = 1000;
const DRAIN_MS = 10_000;

export interface Listening {
  port: number;
  /** Takes no more connections, and waits for requests under way. After 10 s it cuts them off. */
  close(): Promise<void>;
}

export async function listen(
  handler: RequestListener,
  { host, port }: { host: string; port: number },
): Promise<Listening> {
  let closing = false;
  const server = createServer(
    {
      keepAliveTimeout: KEEP_ALIVE_MS,
      headersTimeout: HEADERS_TIMEOUT_MS,
      requestTimeout: REQUEST_TIMEOUT_MS,
      connectionsCheckingInterval: TIMEOUT_CHECK_MS,
    },
    (request, response) => {
      if (closing) response.setHeader('connection', 'close');
      handler(request, response);
    },
  );
  await once(server.listen(port, host), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    close() {
      closing = true;
      return drain(server);
    },
  };
}

async function drain(server: Server): Promise<void> {
  const closed = once(server.close(), 'close');
  const sweep = setInterval(() => server.closeIdleConnections(), 20);
  const cutOff = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
  await closed;
  clearInterval(sweep);
  clearTimeout(cutOff);
}
