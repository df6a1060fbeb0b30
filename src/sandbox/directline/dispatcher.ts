import type { IncomingMessage, ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { draftSchema } from './activity.js';
import { clientEndpoints } from './client-routes.js';
import { connectorEndpoints } from './connector-routes.js';
import { copilotEndpoints } from './copilot-routes.js';
import type { Call, Endpoint } from './endpoint.js';
import { faultResponse, Faults, type Fault } from './faults.js';
import { MAX_UPLOAD_BYTES } from './files.js';
import {
  HttpError,
  parseJson,
  readBody,
  responseForError,
  send,
  splitTarget,
  validate,
  type HttpResponse,
} from './http.js';
import { RequestCounters } from './request-counters.js';
import type { Service } from './service.js';

const ENDPOINTS = [...clientEndpoints, ...copilotEndpoints, ...connectorEndpoints];
/** Room for the largest file in base64, or with an activity beside it. */
const MAX_BODY_BYTES = 2 * MAX_UPLOAD_BYTES;
const NO_BODY = Buffer.alloc(0);

type Outcome = HttpResponse | 'reset' | 'stall';

const pause = (ms: number) => sleep(ms, undefined, { ref: false });

/** Routes each request to its endpoint, after counting it and applying latency and injected faults. */
export class Dispatcher {
  readonly faults = new Faults();
  readonly counters = new RequestCounters();

  constructor(private readonly service: Service) {}

  async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      const outcome = await this.#outcomeOf(request, response);
      if (outcome === 'reset') response.socket?.resetAndDestroy();
      else if (outcome !== 'stall') send(response, outcome);
    } catch (error) {
      send(response, responseForError(error));
    }
  }

  async #outcomeOf(request: IncomingMessage, response: ServerResponse): Promise<Outcome> {
    const { service } = this;
    const { path, query } = splitTarget(request.url);
    const endpoint = ENDPOINTS.find((candidate) => candidate.method === request.method && candidate.path.test(path));
    if (!endpoint) throw new HttpError(404, 'BadArgument', 'No such route.');
    const { route } = endpoint;
    if (route) this.counters.count(route, response);

    const [id = '', subId = ''] = endpoint.path.exec(path)?.slice(1).map(decodeURIComponent) ?? [];
    const body = request.method === 'GET' ? NO_BODY : await readBody(request, MAX_BODY_BYTES);
    const call: Call = { id, subId, query, headers: request.headers, body };
    if (!route) return endpoint.handle(service, call);

    const fault = this.faults.next(route, () => ({
      route,
      conversation: service.byId.get(id),
      activity: route === 'post' ? validate(draftSchema, parseJson(body)) : undefined,
    }));
    if (service.settings.latencyMs) await pause(service.settings.latencyMs);
    return fault ? this.#withFault(fault, endpoint, call) : endpoint.handle(service, call);
  }

  async #withFault(fault: Fault, endpoint: Endpoint, call: Call): Promise<Outcome> {
    const run = async (changes: Partial<Call>) => endpoint.handle(this.service, { ...call, ...changes });
    const { nullWatermark } = fault;
    // Not awaited: the fault must happen on time, however long the bot's turn takes.
    const effect =
      fault.stored || fault.handed ? run({ only: fault, nullWatermark }).catch(responseForError) : undefined;
    if (fault.delayMs) await pause(fault.delayMs);
    if (fault.reset) return 'reset';
    if (fault.stall) return 'stall';
    return faultResponse(fault) ?? effect ?? run({ nullWatermark });
  }
}
