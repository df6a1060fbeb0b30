import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished } from 'vitest';
import { ADA, startHarness } from '../../support/harness.js';

const ajv = new Ajv2020({ strict: false, validateFormats: false });
let published;

/** Fails unless the OpenAPI document lists this answer for this call, and the body fits its schema. */
function expectDocumented(method, path, status, type, body) {
  const fits = (template) => new RegExp(`^${template.replace(/\{\w+\}/g, '[^/]+')}(\\?|$)`).test(path);
  const operation = Object.entries(published.paths).find(([template]) => fits(template))?.[1][method.toLowerCase()];
  const answer = operation?.responses[status];
  expect(answer, `${method} ${path} answered ${status}: ${JSON.stringify(body)}`).toBeDefined();
  if (!answer.content) return expect(body).toBeUndefined();
  const { schema } = answer.content[type.split(';')[0]];
  const check = ajv.compile(schema.$ref ? published.components.schemas.Problem : schema);
  check(body);
  expect(check.errors).toBeNull();
}

/** A harness with calls to the operator API. Every answer is checked against the OpenAPI document. */
export async function startOperatorHarness(options) {
  const harness = await startHarness({ timing: { fileDeadline: 20_000 }, ...options });
  published ??= await (await harness.request('/api/v1/openapi.json')).json();

  const call = async (method, path, json, init) => {
    const response = await harness.request(`/api/v1${path}`, { method, json, ...init });
    const received = await response.text();
    const body = received ? JSON.parse(received) : undefined;
    expectDocumented(method, path, response.status, response.headers.get('content-type'), body);
    return { status: response.status, body, fields: body?.errors?.map(({ field }) => field) };
  };
  const get = async (path) => {
    const { status, body } = await call('GET', path);
    expect(status).toBe(200);
    return body;
  };
  const post = (message, init) => call('POST', '/messages', { channel: 'care', to: ADA, ...message }, init);
  const conversationId = async (address = ADA) =>
    (await get(`/conversations?customer=${encodeURIComponent(address)}`)).items[0].id;

  return Object.assign(harness, {
    published,
    call,
    get,
    post,
    conversationId,
    /** Posts a message that must be accepted, and gives its id. */
    async send(message, init) {
      const { status, body } = await post(message, init);
      expect({ status, body }).toMatchObject({ status: 202 });
      return body.id;
    },
    statusOf: async (id) => (await get(`/messages/${id}`)).status,
    transcript: async (address) => (await get(`/conversations/${await conversationId(address)}/messages`)).items,
    /** Waits until there are this many dead letters, and gives them. */
    async awaitDeadLetters(count) {
      await expect.poll(async () => (await get('/status')).deadLetters).toBe(count);
      return (await get('/dead-letters?limit=500')).items;
    },
    /** Every page of a list. */
    async pages(path) {
      const pages = [await get(path)];
      while (pages.at(-1).next) pages.push(await get(`${path}&cursor=${pages.at(-1).next}`));
      return pages.map(({ items }) => items);
    },
    events: (name, from) => harness.received(from).filter((activity) => activity.name === name),
  });
}

/** An Adaptive Card that asks for these texts and has one way to submit them. */
export const form = (...inputs) => ({
  type: 'AdaptiveCard',
  version: '1.5',
  body: inputs.map((input) => ({ type: 'Input.Text', id: input.label.toLowerCase(), isRequired: true, ...input })),
  actions: [{ type: 'Action.Submit', title: 'Send' }],
});

export const withCard = (content) => ({
  attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', content }],
});

const HOOK_SECRET = `whsec_${Buffer.from('a key of thirty-two bytes length').toString('base64')}`;

/** A target for `notify`. Set `status` to what it should answer, or to 0 for no answer. */
export async function startHook() {
  const calls = [];
  let open = 0;
  const server = createServer(async (request, response) => {
    hook.mostAtOnce = Math.max(hook.mostAtOnce, ++open);
    response.on('close', () => open--);
    calls.push({ headers: request.headers, body: await text(request), status: hook.status });
    if (hook.status) response.writeHead(hook.status).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => server.close().closeAllConnections();
  onTestFinished(close);
  const hook = {
    status: 204,
    mostAtOnce: 0,
    calls,
    close,
    entry: { url: `http://127.0.0.1:${server.address().port}/hook`, secret: HOOK_SECRET },
    /** The bodies that it accepted, as the standard's own package verifies and reads them. */
    accepted: () =>
      calls
        .filter(({ status }) => status === 204)
        .map(({ body, headers }) => new Webhook(HOOK_SECRET).verify(body, headers)),
  };
  return hook;
}
