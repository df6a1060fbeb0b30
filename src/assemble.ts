import type { RequestListener } from 'node:http';
import express, { type Express, type Router } from 'express';
import type { DestinationStream } from 'pino';
import { createHttp } from '../adapters/kit/http.js';
import type { Settings } from './config/settings.js';
import { Problem, sendProblem } from './http/problem.js';
import { routes } from './http/routes.js';
import { Webhooks } from './http/webhooks.js';
import { Processor } from './relay/processor.js';
import { defaultTiming, type Timing } from './relay/runtime/timing.js';
import { accessWarnings, openStore } from './store/open.js';
import { LogWriter, nonBlockingStdout } from './telemetry/log-writer.js';
import { createLogger, type Logger } from './telemetry/log.js';
import { createMetrics } from './telemetry/metrics.js';

export interface Relay {
  /** All of the relay's routes. Listen with it, or mount it in your own app, ahead of any body parser. */
  app: Express;
  /** Opens the store and begins to relay. Until then `app` answers 503. */
  start: () => Promise<void>;
  /** Finishes the calls in flight and closes the store. */
  stop: () => Promise<void>;
}

export interface AssembledRelay extends Relay {
  /** `app` for a server of the relay's own. Webhooks bypass express, whose routing costs as much as storing them. */
  listener: RequestListener;
  log: Logger;
}

export interface AssemblyOptions {
  timing?: Partial<Timing>;
  logDestination?: DestinationStream;
}

/** Puts the parts together. */
export function assembleRelay(settings: Settings, options: AssemblyOptions = {}): AssembledRelay {
  const metrics = createMetrics();
  const destination =
    options.logDestination ?? new LogWriter(nonBlockingStdout(), (count) => metrics.droppedLogLines.inc(count));
  const log = createLogger(settings.log.level, destination);
  const timing = { ...defaultTiming, ...options.timing };
  let running: { router: Router; webhooks: Webhooks; close(): Promise<void> } | undefined;

  const app = express().disable('x-powered-by').disable('etag');
  app.use((request, response, next) => {
    if (running) running.router(request, response, next);
    else if (OWN_PATHS.test(request.path)) sendProblem(response, new Problem(503, 'The relay is not running.'));
    else next();
  });

  const listener: RequestListener = (request, response) => {
    if (!running?.webhooks.handleDirectly(request, response)) app(request, response);
  };

  async function start(): Promise<void> {
    if (running) return;
    for (const warning of [...settings.warnings, ...accessWarnings(settings.store)]) log.warn(warning);
    const db = await openStore(settings.store);
    const client = createHttp();
    const processor = new Processor({ settings, timing, db, http: client.http, log, metrics });
    const close = async () => {
      await processor.stop();
      await Promise.all([client.close(), db.close()]);
    };
    try {
      await processor.start();
    } catch (error) {
      await close();
      throw error;
    }
    const webhooks = new Webhooks(processor);
    running = { router: routes(processor, webhooks), webhooks, close };
  }

  async function stop(): Promise<void> {
    await running?.close();
    running = undefined;
  }

  // `start` and `stop` never overlap, however they are called.
  let last = Promise.resolve();
  const serialized = (change: () => Promise<void>) => () => (last = last.then(change, change));
  return { app, listener, log, start: serialized(start), stop: serialized(stop) };
}

const OWN_PATHS = /^\/(webhooks|healthz|readyz|metrics|media|console|api\/(v1|\w+adapter))(\/|$)/i;
