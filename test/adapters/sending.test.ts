import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { builtInAdapters } from '../../adapters/index.js';
import { providerNames } from '../../src/sandbox/providers/index.js';
import { ADA, connect, loopbackHttp, serve } from './support.js';

const choices = (count, labelLimit, descriptionLimit = 0) =>
  Array.from({ length: count }, (_, index) => ({
    id: String(index).padEnd(100, '_'),
    label: String(index).padEnd(labelLimit, 'é'),
    ...(descriptionLimit > 0 && { description: 'd'.repeat(descriptionLimit) }),
  }));

const transports = providerNames.flatMap((provider) =>
  Object.entries(builtInAdapters[provider].transports).map(([transport, can]) => ({ provider, transport, can })),
);

describe.each(transports)('$provider on $transport', ({ provider, transport, can }) => {
  it('sends a text of the full length, and declares no less than the provider takes', async () => {
    const { mock, send, route } = await connect(provider);
    const text = '1+1 & 😀'.padEnd(can.textLimit, 'é');
    const reference = randomUUID();
    const outcome = await send({ type: 'text', text }, { transport, reference });
    expect(mock.sent).toMatchObject([{ ...route(transport), reference, text }]);
    expect(outcome).toEqual({ kind: 'sent', providerId: provider === 'webhook' ? reference : mock.sent[0].id });
    expect(await send({ type: 'text', text: `${text}!` }, { transport })).toMatchObject({ reason: 'content' });
  });

  if (can.buttons) {
    it('sends as many buttons as it declares, and reads a tap', async () => {
      const { mock, send, read } = await connect(provider);
      const { max, labelLimit, textLimit } = can.buttons;
      const content = { text: 'q'.repeat(textLimit), choices: choices(max, labelLimit) };
      await send({ type: 'buttons', ...content }, { transport });
      expect(mock.sent).toMatchObject([content]);
      const [tap] = content.choices;
      const expected = provider === 'bird' ? { type: 'text', text: tap.label } : { type: 'tap', id: tap.id };
      expect(read(mock.compose({ from: ADA, transport, tap }))).toMatchObject([{ content: expected }]);
      const tooMany = { type: 'buttons', text: 'q', choices: choices(max + 1, 5) };
      expect(await send(tooMany, { transport })).toMatchObject({ reason: 'content' });
    });
  }

  if (can.list) {
    it('sends as long a list as it declares', async () => {
      const { mock, send } = await connect(provider);
      const { max, labelLimit, descriptionLimit, openerLimit, textLimit } = can.list;
      const rows = choices(max, labelLimit, descriptionLimit);
      const content = { text: 'q'.repeat(textLimit), opener: 'o'.repeat(openerLimit), choices: rows };
      await send({ type: 'list', ...content }, { transport });
      expect(mock.sent).toMatchObject([content]);
    });
  }

  if (can.media) {
    it('sends every kind of file that it declares', async () => {
      const { mock, send } = await connect(provider);
      for (const { types, captionLimit } of can.media) {
        const caption = 'c'.repeat(captionLimit) || undefined;
        const file = { type: 'file', url: 'https://files.example/a', contentType: types[0], name: 'a', caption };
        expect((await send(file, { transport })).kind).toBe('sent');
        expect(mock.sent.at(-1).file.url).toBe(file.url);
        expect(mock.sent.at(-1).text).toBe(caption);
      }
    });
  }

  if (can.windowHours) {
    it.each([[[]], [['Ada', '42']]])('sends a template with the parameters %j', async (parameters) => {
      const { mock, send } = await connect(provider);
      await send({ type: 'template', name: 'follow_up', language: 'en', parameters }, { transport });
      expect(mock.sent).toMatchObject([{ template: { name: 'follow_up', parameters } }]);
    });
  }

  if (can.typing) {
    it('shows typing without sending a message', async () => {
      const { mock, adapter, channel, route } = await connect(provider);
      const events = [];
      mock.events$.subscribe((event) => events.push(event));
      mock.compose({ from: ADA, transport, id: 'm1', text: 'Hi' });
      await adapter.typing({ ...route(transport), lastMessageId: 'm1' }, channel);
      expect(events).toContainEqual({ type: 'typing', to: route(transport).to });
      expect(mock.sent).toEqual([]);
    });
  }

  if (can.receipts) {
    it('reads receipts, and classifies a late failure by its code', async () => {
      const { mock, send, read } = await connect(provider);
      const reference = randomUUID();
      const { providerId } = await send(undefined, { transport, reference });
      const receipt = (...state) => read(mock.composeReceipt(mock.sent[0], ...state));
      const recipient =
        provider === 'whatsapp' ? { business: mock.businessOf(), addresses: [mock.sent.at(-1).to] } : undefined;
      expect(receipt('sent')).toEqual([{ kind: 'receipt', recipient, providerId, reference, status: 'sent' }]);
      expect(receipt('delivered')).toMatchObject([{ providerId, status: 'delivered' }]);
      expect(receipt('read')).toMatchObject([{ providerId, status: 'read' }]);
      for (const reason of mock.rejections) {
        const events = receipt('failed', reason);
        expect(events).toMatchObject([{ providerId, status: 'failed', failure: { kind: 'rejected', reason } }]);
        expect(events[0].failure.cause).not.toContain(ADA.slice(1));
      }
    });
  }
});

describe.each(providerNames)('%s', (provider) => {
  const unanswered = provider === 'line' ? 'retry' : 'unknown';

  it.each([
    ['down', { kind: 'retry' }, 0],
    ['throttled', { kind: 'retry', afterMs: 1000 }, 0],
    ['html', { kind: 'retry' }, 0],
    ['unauthorized', { kind: 'unauthorized' }, 0],
    ['drop', { kind: unanswered }, 1],
    ['empty', { kind: 'sent' }, 1],
    ['huge', { kind: 'sent' }, 1],
  ])('classifies the fault %s', async (fault, outcome, accepted) => {
    const { mock, send } = await connect(provider);
    mock.failNext(fault);
    expect(await send()).toMatchObject(outcome);
    expect(mock.sent).toHaveLength(accepted);
    expect((await send()).kind).toBe('sent');
  });

  it("classifies each refusal, and keeps the provider's error text out of the cause", async () => {
    const { mock, send } = await connect(provider);
    for (const reason of mock.rejections) {
      mock.fault = () => reason;
      expect(await send()).toMatchObject({ kind: 'rejected', reason, cause: expect.not.stringContaining('Refused') });
    }
  });

  it('distinguishes a call that could not connect from one that got no answer', async () => {
    const { mock, send } = await connect(provider, { http: loopbackHttp(300) });
    mock.failNext('stall');
    expect((await send()).kind).toBe(unanswered);
    const gone = await serve(() => {});
    gone.close();
    const unreachable = await connect(provider, { baseUrl: gone.origin });
    expect((await unreachable.send()).kind).toBe('retry');
  });

  it('is refused when its credentials are wrong', async () => {
    const wrong = {
      accessKey: 'x',
      authToken: 'x',
      accessToken: 'x',
      apiSecret: 'x',
      secret: `whsec_${'A'.repeat(32)}`,
    };
    const { send } = await connect(provider, { settings: wrong });
    expect((await send()).kind).toBe('unauthorized');
  });

  if (provider === 'webhook') return;

  it('checks its credentials without sending', async () => {
    const { mock, adapter, channel } = await connect(provider);
    expect(await adapter.check(channel)).toEqual({ kind: 'ok' });
    mock.fault = 'unauthorized';
    expect((await adapter.check(channel)).kind).toBe('unauthorized');
    expect(mock.sent).toEqual([]);
  });

  it("does not take a portal's page for an accepted message", async () => {
    const portal = await serve((_, response) => response.end('<!DOCTYPE html><title>Sign in</title>'));
    const { send, adapter, channel } = await connect(provider, { baseUrl: portal.origin });
    expect((await send()).kind).toBe(unanswered);
    expect((await adapter.check(channel)).kind).toBe('unknown');
  });
});

it.each(['line', 'webhook'])('%s refuses a template, having none', async (provider) => {
  const { send } = await connect(provider);
  const outcome = await send({ type: 'template', name: 'a', language: 'en', parameters: [] });
  expect(outcome).toMatchObject({ kind: 'rejected', reason: 'template' });
});

it('LINE delivers once when a send is repeated after a lost answer', async () => {
  const { mock, send } = await connect('line');
  const reference = randomUUID();
  mock.failNext('drop');
  await send(undefined, { reference });
  expect(await send(undefined, { reference })).toEqual({ kind: 'sent', providerId: mock.sent[0].id });
  expect(mock.sent).toHaveLength(1);
});

it('keeps a number out of the cause when it comes as the code', async () => {
  const api = await serve((_, response) => response.writeHead(400).end(JSON.stringify({ code: ADA.slice(1) })));
  const { send } = await connect('twilio', { baseUrl: api.origin });
  expect(await send()).toEqual({ kind: 'rejected', reason: 'other', cause: 'Twilio answered 400' });
});
