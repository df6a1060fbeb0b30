import { once } from 'node:events';
import { createServer } from 'node:http';
import { text as readText } from 'node:stream/consumers';
import { WebSocketServer } from 'ws';
import { LOOPBACK } from './serve.js';

export const WEBHOOK_SECRET = `whsec_${Buffer.alloc(32, 7).toString('base64')}`;

/** What the provider answers to a message with this text. Any other is sent. */
const SEND_FAILURES = {
  Rejected: { kind: 'rejected', reason: 'recipient', cause: 'A test.' },
  Unauthorized: { kind: 'unauthorized', cause: 'A test.' },
};

/**
 * One loopback server as Direct Line with a bot that repeats each text, as the provider of `adapter.js`, and as a
 * `notify` target. It uses nothing of src/sandbox, so that every release is described against the same mocks.
 */
export async function startMocks() {
  const conversations = [];
  const sent = [];
  const notifications = [];

  function directLine(method, { pathname, searchParams }: URL, activity) {
    const conversationId = pathname.split('/')[4] ?? String(conversations.push([]) - 1);
    if (!pathname.endsWith('/activities')) return { conversationId, streamUrl: url.replace('http', 'ws') };
    const log = conversations[conversationId];
    if (method === 'GET')
      return { activities: log.slice(Number(searchParams.get('watermark'))), watermark: String(log.length) };

    const nextId = () => `${conversationId}|${String(log.length).padStart(7, '0')}`;
    const id = nextId();
    log.push({ ...activity, id });
    const reply = { type: 'message', from: { id: 'bot', role: 'bot' }, text: activity.text, replyToId: id };
    if (activity.type === 'message') log.push({ ...reply, id: nextId() });
    return { id };
  }

  const server = createServer(async (request, response) => {
    const body = JSON.parse((await readText(request)) || '{}');
    if (request.url === '/send') {
      sent.push(body);
      response.end(JSON.stringify(SEND_FAILURES[body.content.text] ?? { kind: 'sent', providerId: body.reference }));
    } else if (request.url === '/notify') {
      notifications.push(body);
      // One is refused for good, which raises an alarm.
      response.writeHead(body.type === 'message.failed' ? 410 : 204).end();
    } else {
      response.end(JSON.stringify(directLine(request.method, new URL(request.url, url), body)));
    }
  });
  const sockets = new WebSocketServer({ server });
  await once(server.listen(LOOPBACK), 'listening');
  const url = `http://${LOOPBACK.host}:${server.address().port}`;
  return { url, sent, notifications, sockets: sockets.clients, close: () => server.close().closeAllConnections() };
}
