import { expect, it, onTestFinished } from 'vitest';
import { startProvider } from '../../src/sandbox/providers/index.js';
import { ADA, connect, serve, WEBHOOK_URL } from './support.js';

it('delivers through a proxy address, keeping the query, and gives 0 when nobody answers', async () => {
  const relay = await serve((_, response) => response.writeHead(202).end());
  const mock = await startProvider('bird', { webhookUrl: WEBHOOK_URL, deliverTo: `${relay.origin}/webhooks/care` });
  onTestFinished(() => mock.close());
  expect(await mock.write({ from: ADA, text: 'Hi' })).toBe(202);
  expect(relay.requests[0].url).toBe('/webhooks/care?t=a%20b');
  relay.close();
  expect(await mock.write({ from: ADA, text: 'Hi' })).toBe(0);
});

it('sends echoes and receipts by itself when asked to', async () => {
  const relay = await serve((_, response) => response.end());
  const mock = await startProvider('messagebird', { webhookUrl: relay.origin, echoes: true, receipts: true });
  onTestFinished(() => mock.close());
  await (await connect('messagebird', { baseUrl: mock.origin, webhookUrl: relay.origin })).send();
  const statuses = () => relay.requests.map(({ body }) => JSON.parse(body).message.status).sort();
  await expect.poll(statuses).toEqual(['delivered', 'pending']);
});

it('fails only the messages that a fault function picks', async () => {
  const { mock, send } = await connect('whatsapp');
  mock.fault = ({ template }) => (template ? undefined : 'window_closed');
  expect(await send()).toMatchObject({ reason: 'window_closed' });
  expect((await send({ type: 'template', name: 'a', language: 'en', parameters: [] })).kind).toBe('sent');
});
