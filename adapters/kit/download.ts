import type { Channel, DownloadOutcome, Http, HttpResult } from '../contract.js';

const TIMEOUT_MS = 10_000;
const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];
/** A webhook can arrive before its file is stored. The download then gets 404, or 202 at LINE. */
const RETRYABLE_STATUSES = [202, 404, 408, 429];

export interface DownloadOptions {
  /**
   * The allowed hosts: `files.example` (any port), `files.example:8443`, `*.files.example`, or an origin, which also
   * fixes the scheme.
   */
  hosts: readonly string[];
  /** Headers that are sent to this origin only. */
  credentials?: { origin: string; headers: Record<string, string> };
  maxBytes: number;
}

/** Makes one attempt to download a file. The link and every redirect must be on one of `options.hosts`. */
export async function downloadFile(http: Http, link: string, options: DownloadOptions): Promise<DownloadOutcome> {
  let url = webUrl(link);
  if (!url) return { kind: 'unavailable', cause: 'the link to the file is not an http or https URL' };
  if (!isOnHosts(url, options.hosts)) return { kind: 'link', url: link };

  const deadline = Date.now() + TIMEOUT_MS;
  let { credentials } = options;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    // Dropped credentials are never restored, so another host cannot redirect to a URL that would receive them.
    // Pre-signed storage refuses a request that also carries credentials.
    if (url.origin !== webUrl(credentials?.origin)?.origin || url.searchParams.has('X-Amz-Signature')) {
      credentials = undefined;
    }
    const result = await http({
      method: 'GET',
      url: url.href,
      headers: credentials?.headers,
      maxBytes: options.maxBytes,
      timeoutMs: Math.max(1, deadline - Date.now()),
    });
    if (result.kind !== 'answered' || result.status !== 200) {
      if (result.kind !== 'answered' || !REDIRECTS.includes(result.status)) return failedDownload(result);
      url = webUrl(result.headers.location, url);
      if (!url) return { kind: 'unavailable', cause: 'the file redirects to no usable URL' };
      if (isOnHosts(url, options.hosts)) continue;
      return { kind: 'unavailable', cause: `the file redirects to ${url.host}, which is not in mediaHosts` };
    }
    if (result.truncated) return { kind: 'too-large' };
    return { kind: 'file', bytes: result.body, contentType: result.headers['content-type'] };
  }
  return { kind: 'unavailable', cause: `the file redirects more than ${MAX_REDIRECTS} times` };
}

/** Classifies a failed download request as `retry` or `unavailable`. */
export function failedDownload(result: HttpResult): DownloadOutcome {
  if (result.kind !== 'answered') return { kind: 'retry', cause: result.cause };
  const cause = `the file's host answered ${result.status}`;
  return { kind: result.status >= 500 || RETRYABLE_STATUSES.includes(result.status) ? 'retry' : 'unavailable', cause };
}

/** Where a provider serves files, and the credentials that it needs. */
export interface ProviderMedia {
  /** The provider's API origins that serve files. They are sent `headers`. A channel's `baseUrl` replaces them. */
  origins: readonly string[];
  headers: Record<string, string>;
  /** Hosts that `origins` redirect to. They get no credentials. */
  storage?: readonly string[];
}

/** Calls `downloadFile` with the provider's hosts and the channel's `baseUrl`, `mediaHosts` and `maxFileBytes`. */
export function downloadMedia(link: string, channel: Channel, provider: ProviderMedia): Promise<DownloadOutcome> {
  const origins = channel.baseUrl ? [channel.baseUrl] : provider.origins;
  const given = webUrl(link);
  const useBaseUrl = given && channel.baseUrl && isOnHosts(given, provider.origins);
  const target = useBaseUrl ? `${channel.baseUrl ?? ''}${given.pathname}${given.search}` : link;
  const url = webUrl(target);
  return downloadFile(channel.http, target, {
    hosts: [...origins, ...(provider.storage ?? []), ...channel.mediaHosts],
    credentials: url && isOnHosts(url, origins) ? { origin: url.origin, headers: provider.headers } : undefined,
    maxBytes: channel.maxFileBytes,
  });
}

function webUrl(link: string | undefined, base?: URL): URL | undefined {
  if (!link || !URL.canParse(link, base?.href)) return undefined;
  const url = new URL(link, base);
  return url.protocol === 'https:' || url.protocol === 'http:' ? url : undefined;
}

function isOnHosts(url: URL, hosts: readonly string[]): boolean {
  return hosts.some((host) => {
    const isOrigin = host.includes('://');
    const allowed = webUrl(isOrigin ? host : `${url.protocol}//${host}`);
    if (allowed?.protocol !== url.protocol) return false;
    if ((isOrigin || /:\d+$/.test(host)) && allowed.port !== url.port) return false;
    const { hostname } = allowed;
    return hostname.startsWith('*.') ? url.hostname.endsWith(hostname.slice(1)) : url.hostname === hostname;
  });
}
