import {
  discardDeadLetter,
  applyToDeadLetters,
  applyToDeadLetter,
  retryDeadLetter,
} from '../../relay/operator/dead-letters.js';
import { deadLettersBefore } from '../../store/history.js';
import { fromCursor, oneNumber, toCursor, toPage, twoNumbers } from './paging.js';
import { route, type Route } from './route.js';
import { byId, deadLetterQuery } from './schemas-requests.js';
import { accepted, batch, deadLetterPage } from './schemas-responses.js';
import { viewCustomer, viewMessage } from './views.js';

const MISSING = { 404: 'There is no such dead letter.' };

const inBatches = (action: typeof retryDeadLetter, names: Pick<Route, 'id' | 'method' | 'path' | 'summary'>) =>
  route({
    ...names,
    request: { query: deadLetterQuery },
    status: 200,
    response: batch,
    async handle({ query: { limit, cursor, ...filter } }, processor) {
      const { count, rest } = await applyToDeadLetters(
        processor,
        action,
        filter,
        limit,
        fromCursor(cursor, twoNumbers),
      );
      return { count, next: toCursor(rest) };
    },
  });

export const deadLetterRoutes = [
  route({
    id: 'listDeadLetters',
    method: 'get',
    path: '/dead-letters',
    summary: 'List what could not be delivered, newest first',
    request: { query: deadLetterQuery },
    status: 200,
    response: deadLetterPage,
    async handle({ query: { limit, cursor, ...filter } }, { services: { db } }) {
      const rows = await deadLettersBefore(db, filter, limit + 1, fromCursor(cursor, oneNumber)?.[0]);
      const { items, next } = toPage(rows, limit, ({ message }) => [message.seq]);
      return { items: items.map((item) => ({ ...viewMessage(item.message), customer: viewCustomer(item) })), next };
    },
  }),
  inBatches(retryDeadLetter, {
    id: 'retryDeadLetters',
    method: 'post',
    path: '/dead-letters/retry',
    summary: 'Retry a batch of dead letters, oldest first',
  }),
  inBatches(discardDeadLetter, {
    id: 'discardDeadLetters',
    method: 'delete',
    path: '/dead-letters',
    summary: 'Discard a batch of dead letters, oldest first',
  }),
  route({
    id: 'retryDeadLetter',
    method: 'post',
    path: '/dead-letters/{id}/retry',
    summary: 'Queue a dead letter again, behind everything else',
    request: { params: byId },
    status: 202,
    response: accepted,
    problems: { ...MISSING, 409: 'Its channel is no longer in the settings.' },
    async handle({ params: { id } }, processor) {
      await applyToDeadLetter(processor, retryDeadLetter, id);
      return { id };
    },
  }),
  route({
    id: 'discardDeadLetter',
    method: 'delete',
    path: '/dead-letters/{id}',
    summary: 'Give up on a dead letter',
    request: { params: byId },
    status: 204,
    response: undefined,
    problems: MISSING,
    handle: ({ params }, processor) => applyToDeadLetter(processor, discardDeadLetter, params.id),
  }),
];
