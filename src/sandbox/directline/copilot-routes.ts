import { randomUUID } from 'node:crypto';
import { pathOf, type Call, type Endpoint } from './endpoint.js';
import type { Service } from './service.js';
import { json, Refusal, type Answer } from './wire.js';

const TOKEN_PATH = '/powervirtualagents/botsbyschema/sandbox_agent/directline/token';

export const tokenEndpointAt = (url: string) => `${url}${TOKEN_PATH}?api-version=2022-03-01-preview`;

function requireVersion({ query }: Call): void {
  if (!query.get('api-version')) throw new Refusal(400, 'ApiVersionInvalid', 'The query needs an api-version.');
}

function token({ credentials }: Service, call: Call): Answer {
  requireVersion(call);
  return json(credentials.issue({ conversationId: randomUUID(), sealedUser: { id: randomUUID() }, copilot: true }));
}

function region({ url }: Service, call: Call): Answer {
  requireVersion(call);
  return json({ channelUrlsById: { directline: `${url}/` } });
}

/** Copilot Studio's two routes, which take no credentials. */
export const copilotEndpoints: Endpoint[] = [
  { method: 'GET', path: pathOf(TOKEN_PATH), route: 'token', answer: token },
  { method: 'GET', path: pathOf('/powervirtualagents/regionalchannelsettings'), route: 'region', answer: region },
];
