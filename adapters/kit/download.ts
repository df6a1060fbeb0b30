import type { Channel, DownloadOutcome, FileStream, Http, HttpAnswer, HttpResult } from '../contract.js';

const IDLE_TIMEOUT_MS = 10_000;
const TIMEOUT_MS = 600_000;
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

/**
 * Makes one attempt to download a file into memory. The link and every redirect must be on one of `options.hosts`.
 * It times out after 10 s of silence, or ten minutes in all.
 */
export async function downloadFile(http: Http, link: string, options: DownloadOptions): Promise<DownloadOutcome> {
  const result = await requestFile(http, link, options, false);
  return result.kind === 'answered' ? wholeFile(result) : result;
}

/** Like `downloadFile`, but gives the file as a stream. With an `http` that cannot stream, it is the same. */
export async function streamFile(
  http: Http,
  link: string,
  options: DownloadOptions,
): Promise<DownloadOutcome | FileStream> {
  const result = await requestFile(http, link, options, true);
  if (result.kind !== 'answered') return result;
  if (!result.stream) return wholeFile(result);
  const { 'content-type': contentType, 'content-length': length = '' } = result.headers;
  return {
    kind: 'stream',
    chunks: result.stream,
    contentType,
    size: /^\d+$/.test(length) ? Number(length) : undefined,
  };
}

function wholeFile({ truncated, body, headers }: HttpAnswer): DownloadOutcome {
  return truncated ? { kind: 'too-large' } : { kind: 'file', bytes: body, contentType: headers['content-type'] };
}

async function requestFile(
  http: Http,
  link: string,
  options: DownloadOptions,
  stream: boolean,
): Promise<DownloadOutcome | HttpAnswer> {
  let url = webUrl(link);
  if (!url) return { kind: 'unavailable', cause: 'the link to the file is not an http or https URL' };
  if (!isOnHosts(url, options.hosts)) return { kind: 'link', url: link };

  const deadline = performance.now() + TIMEOUT_MS;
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
      timeoutMs: Math.max(1, Math.round(deadline - performance.now())),
      idleTimeoutMs: IDLE_TIMEOUT_MS,
      stream,
    });
    if (result.kind !== 'answered') return failedDownload(result);
    if (result.status === 200) return result;
    if (!REDIRECTS.includes(result.status)) {
      const failure = failedDownload(result);
      // A host that was sent no credentials has refused none, and no new key would change its answer.
      return failure.kind === 'unauthorized' && !credentials ? { ...failure, kind: 'unavailable' } : failure;
    }
    url = webUrl(result.headers.location, url);
    if (!url) return { kind: 'unavailable', cause: 'the file redirects to no usable URL' };
    if (!isOnHosts(url, options.hosts))
      return { kind: 'unavailable', cause: `the file redirects to ${url.host}, which is not in mediaHosts` };
  }
  return { kind: 'unavailable', cause: `the file redirects more than ${MAX_REDIRECTS} times` };
}

/** Classifies a failed download request as `retry`, `unauthorized` or `unavailable`. */
export function failedDownload(result: HttpResult): DownloadOutcome {
  if (result.kind !== 'answered') return { kind: 'retry', cause: result.cause };
  const cause = `the file's host answered ${result.status}`;
  if (result.status === 401) return { kind: 'unauthorized', cause };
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
  return downloadFile(channel.http, ...mediaRequest(link, channel, provider));
}

/** Like `downloadMedia`, but calls `streamFile`. Use it unless the adapter needs the bytes itself. */
export function streamMedia(
  link: string,
  channel: Channel,
  provider: ProviderMedia,
): Promise<DownloadOutcome | FileStream> {
  return streamFile(channel.http, ...mediaRequest(link, channel, provider));
}

function mediaRequest(link: string, channel: Channel, provider: ProviderMedia): [string, DownloadOptions] {
  const origins = channel.baseUrl ? [channel.baseUrl] : provider.origins;
  const given = webUrl(link);
  const useBaseUrl = given && channel.baseUrl && isOnHosts(given, provider.origins);
  const target = useBaseUrl ? `${channel.baseUrl ?? ''}${given.pathname}${given.search}` : link;
  const url = webUrl(target);
  const options = {
    hosts: [...origins, ...(provider.storage ?? []), ...channel.mediaHosts],
    credentials: url && isOnHosts(url, origins) ? { origin: url.origin, headers: provider.headers } : undefined,
    maxBytes: channel.maxFileBytes,
  };
  return [target, options];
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
