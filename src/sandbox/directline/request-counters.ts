import type { ServerResponse } from 'node:http';
import type { Route } from './faults.js';

const zeros = (): Record<Route, number> => ({
  start: 0,
  post: 0,
  read: 0,
  reconnect: 0,
  refresh: 0,
  token: 0,
  upload: 0,
  region: 0,
  file: 0,
});

export class RequestCounters {
  requests = { ...zeros(), stream: 0 };
  peakInFlight = { ...zeros(), all: 0 };
  readonly #inFlight = { ...zeros(), all: 0 };

  count(route: Route, response: ServerResponse): void {
    this.requests[route]++;
    this.peakInFlight[route] = Math.max(this.peakInFlight[route], ++this.#inFlight[route]);
    this.peakInFlight.all = Math.max(this.peakInFlight.all, ++this.#inFlight.all);
    response.on('close', () => {
      this.#inFlight[route]--;
      this.#inFlight.all--;
    });
  }

  reset(): void {
    this.requests = { ...zeros(), stream: 0 };
    this.peakInFlight = { ...this.#inFlight };
  }
}
