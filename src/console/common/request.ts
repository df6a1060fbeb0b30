const TIMEOUT_MS = 30_000;

export class RequestError extends Error {
  constructor(
    /** 0 when there was no answer. */
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Calls the server that served this page, whose answers are trusted to have their declared shape. */
export async function request<Answer>(
  method: string,
  url: URL,
  { token, json }: { token?: string; json?: unknown } = {},
): Promise<Answer> {
  const response = await fetch(url, {
    method,
    headers: {
      ...(token !== undefined && { authorization: `Bearer ${token}` }),
      ...(json !== undefined && { 'content-type': 'application/json' }),
    },
    body: json === undefined ? undefined : JSON.stringify(json),
    cache: 'no-store',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => {
    throw new RequestError(0, 'The relay does not answer.');
  });
  const body: unknown = await response.json().catch(() => undefined);
  if (response.ok) return body as Answer;
  const detail = body instanceof Object && 'detail' in body ? body.detail : undefined;
  throw new RequestError(
    response.status,
    typeof detail === 'string' ? detail : `The relay answered ${response.status}.`,
  );
}

/** Runs `work` now and again after each pause, until the signal aborts. It is skipped while the tab is hidden. */
export function poll(work: () => Promise<unknown>, pauseMs: number, signal?: AbortSignal): void {
  const tick = async (first = false) => {
    if (signal?.aborted) return;
    if (first || !document.hidden) await work();
    setTimeout(() => void tick(), pauseMs);
  };
  void tick(true);
}
