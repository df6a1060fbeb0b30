import { z } from 'zod';
import type { Http } from '../../adapters/contract.js';
import { jsonOf, retryAfterMs, succeeded } from '../../adapters/kit/responses.js';
import type { Outcome } from './errors.js';

const tokenBody = z.object({ token: z.string().min(1), expires_in: z.number().positive().optional().catch(undefined) });
const regionBody = z.object({ channelUrlsById: z.object({ directline: z.url({ protocol: /^https?$/ }) }) });

/** A token for one new conversation. */
export function fetchToken(http: Http, tokenEndpoint: string): Promise<Outcome<z.infer<typeof tokenBody>>> {
  return get(
    http,
    tokenEndpoint,
    tokenBody,
    'The token endpoint',
    "Copy the bot's tokenEndpoint again from Copilot Studio.",
  );
}

/** The Direct Line host of the environment that a token endpoint belongs to. */
export async function fetchRegionalHost(http: Http, tokenEndpoint: string): Promise<Outcome<{ baseUrl: string }>> {
  const endpoint = new URL(tokenEndpoint);
  const url = new URL('/powervirtualagents/regionalchannelsettings', endpoint);
  url.searchParams.set('api-version', endpoint.searchParams.get('api-version') ?? '2022-03-01-preview');
  const advice = "Check the bot's tokenEndpoint, or set its baseUrl.";
  const region = await get(http, url.href, regionBody, "The look-up of the bot's region", advice);
  if (region.kind !== 'ok') return region;
  return { kind: 'ok', baseUrl: region.channelUrlsById.directline.replace(/(\/v3\/directline)?\/*$/, '') };
}

async function get<Body>(
  http: Http,
  url: string,
  schema: z.ZodType<Body>,
  what: string,
  advice: string,
): Promise<Outcome<Body>> {
  const result = await http({ method: 'GET', url });
  if (result.kind !== 'answered') return { kind: 'retry', cause: `${what}: ${result.cause}.` };
  if (result.status === 429 || result.status >= 500) {
    return { kind: 'retry', afterMs: retryAfterMs(result), cause: `${what} answered ${result.status}.` };
  }
  if (!succeeded(result)) return { kind: 'unauthorized', cause: `${what} answered ${result.status}. ${advice}` };
  const body = schema.safeParse(jsonOf(result));
  if (body.success) return { kind: 'ok', ...body.data };
  return { kind: 'unauthorized', cause: `${what} answered with something other than the JSON expected. ${advice}` };
}
