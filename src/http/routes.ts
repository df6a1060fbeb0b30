import { Router, type ErrorRequestHandler } from 'express';
import type { Processor } from '../relay/processor.js';
import { StoreError } from '../store/sql.js';
import { requireAdminToken } from './admin-token.js';
import { operatorApi } from './api/index.js';
import { consoleRoutes } from './console.js';
import { serveMedia } from './media.js';
import { Problem, sendProblem } from './problem.js';
import type { Webhooks } from './webhooks.js';

/** Every route of a running relay. */
export function routes(processor: Processor, webhooks: Webhooks): Router {
  const { settings, channels, metrics, db, reportError } = processor.services;
  const router = Router();

  router.post('/webhooks/:channel', (request, response) =>
    webhooks.receive(channels.get(request.params.channel), request, response),
  );
  router.get('/webhooks/:channel', (request, response) =>
    webhooks.receive(channels.get(request.params.channel), request, response),
  );
  for (const channel of channels.values()) {
    for (const path of channel.settings.aliasPaths)
      router.post(path, (request, response) => webhooks.receive(channel, request, response));
  }

  router.get('/healthz', (_, response) => void response.json({ status: 'ok' }));
  router.get('/readyz', async (_, response) => {
    const notReady = await processor.checkReadiness();
    if (notReady) throw new Problem(503, notReady);
    response.json({ status: 'ready' });
  });
  if (!settings.metrics.public) router.use('/metrics', requireAdminToken(settings.adminToken));
  router.get('/metrics', async (_, response) => {
    await processor.updateGauges();
    response.set('content-type', metrics.registry.contentType).end(await metrics.registry.metrics());
  });
  router.get('/media/:token', serveMedia(db));
  router.use('/api/v1', operatorApi(processor));
  router.use('/console', consoleRoutes(settings.adminToken));

  const answerError: ErrorRequestHandler = (error: unknown, _, response, next) => {
    if (response.headersSent) {
      next(error);
    } else if (error instanceof Problem) {
      sendProblem(response, error);
    } else if (error instanceof URIError) {
      sendProblem(response, new Problem(400, 'The URL holds a % that is not a valid escape.'));
    } else {
      reportError(error);
      const storeDown = error instanceof StoreError;
      sendProblem(
        response,
        storeDown
          ? new Problem(503, 'The store is failing. Try again later.')
          : new Problem(500, 'The relay failed on this request. Its log says where.'),
      );
    }
  };
  return router.use(answerError);
}
