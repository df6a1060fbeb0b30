import { randomUUID } from 'node:crypto';
import { pathOf, type Call, type Endpoint } from './endpoint.js';
import { HttpError, json, type HttpResponse } from './http.js';
import type { Service } from './service.js';

const TOKEN_PATH = '/powervirtualagents/botsbyschema/sandbox_agent/directline/token';

export const tokenEndpointAt = (url: string) => `${url}${TOKEN_PATH}?api-version=2022-03-01-preview`;

function requireVersion({ query }: Call): void {
  if (!query.get('api-version')) throw new HttpError(400, 'ApiVersionInvalid', 'The query needs an api-version.');
}

function token({ credentials }: Service, call: Call): HttpResponse {
  requireVersion(call);
  return json(credentials.issue({ conversationId: randomUUID(), boundUser: { id: randomUUID() }, copilot: true }));
}

function region({ url }: Service, call: Call): HttpResponse {
  requireVersion(call);
  return json({ channelUrlsById: { directline: `${url}/` } });
}

/** Copilot Studio's two routes, which take no credentials. */
export const copilotEndpoints: Endpoint[] = [
  { method: 'GET', path: pathOf(TOKEN_PATH), route: 'token', handle: token },
  { method: 'GET', path: pathOf('/powervirtualagents/regionalchannelsettings'), route: 'region', handle: region },
];
