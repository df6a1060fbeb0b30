import type { IncomingHttpHeaders } from 'node:http';
import type { Fault, Route } from './faults.js';
import type { HttpResponse } from './http.js';
import type { Service } from './service.js';

export interface Call {
  /** The first and second groups of the endpoint's path, decoded. */
  id: string;
  subId: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  body: Buffer;
  /** Set when an injected fault lets only part of the call take effect. */
  only?: Pick<Fault, 'stored' | 'handed'>;
  nullWatermark?: boolean;
}

export interface Endpoint {
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  path: RegExp;
  /** Clients' calls are counted, delayed and failed under this name. The bot's own calls have none. */
  route?: Route;
  handle(service: Service, call: Call): HttpResponse | Promise<HttpResponse>;
}

/** Turns `/a/:id/b` into a pattern with one group for each parameter. */
export const pathOf = (template: string) => new RegExp(`^${template.replace(/:\w+/g, '([^/]+)')}/?$`);
