import { Router, type RequestHandler } from 'express';
import { ChannelRemovedError } from '../../relay/conversation/conversations.js';
import { RefusedError } from '../../relay/operator/refused.js';
import type { Processor } from '../../relay/processor.js';
import { requireAdminToken } from '../admin-token.js';
import { Problem } from '../problem.js';
import { conversationRoutes } from './conversations.js';
import { customerRoutes } from './customers.js';
import { deadLetterRoutes } from './dead-letters.js';
import { fieldProblem, readInput } from './input.js';
import { messageRoutes } from './messages.js';
import { describeApi } from './openapi.js';
import { route, type Route } from './route.js';
import { openApiDocument } from './schemas-responses.js';
import { statusRoute } from './status.js';

const REFUSAL_STATUS = { invalid: 400, missing: 404, conflict: 409, not_allowed: 422 };

/** The one table from which requests are served and the OpenAPI document is made. */
const table: Route[] = [
  statusRoute,
  ...messageRoutes,
  ...conversationRoutes,
  ...deadLetterRoutes,
  ...customerRoutes,
  route({
    id: 'getOpenApi',
    method: 'get',
    path: '/openapi.json',
    summary: 'This document',
    request: {},
    status: 200,
    response: openApiDocument,
    handle: (_, { services }) => Promise.resolve(describeApi(table, services.settings.publicUrl)),
  }),
];

/** The operator API, to be mounted at `/api/v1`. */
export function operatorApi(processor: Processor): Router {
  const { adminToken } = processor.services.settings;
  // Strict, or `DELETE /dead-letters/` with its id left out by a script would discard them all.
  const router = Router({ strict: true });
  if (adminToken === undefined) return router.use(notFound('The operator API is off. Set adminToken to turn it on.'));

  router.use(requireAdminToken(adminToken), (_, response, next) => {
    response.set({ 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' });
    next();
  });
  for (const path of new Set(table.map((entry) => entry.path))) {
    const entries = table.filter((entry) => entry.path === path);
    const methods = router.route(path.replace(/\{(\w+)\}/g, ':$1'));
    for (const entry of entries) methods[entry.method](serve(entry, processor));
    methods.all((_, response) => {
      const allowed = entries.map(({ method }) => method.toUpperCase()).join(', ');
      response.set('allow', allowed);
      throw new Problem(405, `This path takes ${allowed}.`);
    });
  }
  return router.use(notFound('There is no such route. /api/v1/openapi.json lists them.'));
}

function serve(entry: Route, processor: Processor): RequestHandler {
  return async (request, response) => {
    const input = await readInput(entry.request, request);
    const body = await entry.handle(input, processor).catch((error: unknown) => {
      throw asProblem(error);
    });
    if (entry.response) response.status(entry.status).json(body);
    else response.status(entry.status).end();
  };
}

function asProblem(error: unknown): unknown {
  if (error instanceof ChannelRemovedError) return new Problem(409, `${error.message} Put it back first.`);
  if (!(error instanceof RefusedError)) return error;
  return fieldProblem(REFUSAL_STATUS[error.kind], { field: error.field, detail: error.message });
}

const notFound = (detail: string) => () => {
  throw new Problem(404, detail);
};
