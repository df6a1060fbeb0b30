import { describe, expect, test } from 'vitest';
import { builtInAdapters } from '../../adapters/index.js';
import { providerNames } from '../../src/sandbox/providers/index.js';
import { ADA, startDesk } from '../support/desk.js';
import { bytesAt, linkIn, menu, openDesk } from '../support/replies.js';

// Every desk also checks, as it closes, that its log holds no secret, number or message.
describe.each(providerNames)('%s', (provider) => {
  test('carries any script both ways, once, past forgeries, redeliveries and its own echoes', async () => {
    const desk = await startDesk({ provider });
    const mock = desk.provider;
    for (const transport of mock.transports) {
      const from = transport === mock.transports[0] ? ADA : '+447700900777';
      const text = 'Grüße, 你好 😀 a+b&c=d';
      const webhook = mock.compose({ from, transport, text });
      expect(await mock.deliver({ ...webhook, body: webhook.body.replace('Gr', 'Xr') })).toBe(401);
      for (const status of await Promise.all([mock.deliver(webhook), mock.deliver(webhook)])) expect(status).toBe(200);
      await expect.poll(() => desk.customerGot(from)).toEqual([`You said: ${text}`]);

      const [reply] = mock.sentTo(from);
      expect(reply).toMatchObject({ transport, from: mock.businessOf(transport) });
      if (mock.hasEchoes) expect(await mock.echo(reply)).toBe(200);
      if (mock.hasReceipts) expect(await mock.receipt(reply, 'delivered')).toBeOneOf([200, 204]);
      await desk.drained();
      expect(desk.botGot(from, transport)).toEqual([text]);
    }
    const unsigned = { ...mock.sign('{}'), headers: {} };
    expect(await mock.deliver(unsigned)).toBe(provider === 'vonage' ? 503 : 401);
    expect(await mock.deliver(mock.sign('{"cut'))).toBe(400);
  });

  test('carries a long reply, a file each way and a menu', async () => {
    const desk = await openDesk({ provider });
    const words = Array.from({ length: 2500 }, (_, index) => `wörd${index}`).join(' ');
    await desk.say(words);
    const { textLimit } = builtInAdapters[provider].transports[desk.provider.transports[0]];
    expect(desk.sent().length).toBeGreaterThanOrEqual(Math.ceil(words.length / textLimit));
    expect(desk.customerGot().join('')).toBe(words);

    const bytes = Buffer.from([0x89, 0x50, 0, 0xff, 13, 10]);
    const got = await desk.tell({ file: { bytes, contentType: 'image/png', caption: 'Dented box' } });
    expect(got.map(({ text }) => text)).toContain('Dented box');
    expect(got[0].attachments).toMatchObject([{ contentType: 'image/png', name: 'file.png' }]);
    expect(await bytesAt(got[0].attachments[0].contentUrl)).toEqual(bytes);

    const link = linkIn(await desk.say({ attachments: got[0].attachments }));
    expect(link).toContain(`${desk.url}/media/`);
    expect(await bytesAt(link)).toEqual(bytes);

    const { choices } = await desk.say(menu('Which?', 'Track', 'Return'));
    expect(await desk.tell(choices ? { tap: choices[1] } : '2')).toMatchObject([{ value: { picked: 'Return' } }]);
  });

  test('retries a transient error, gives up on a permanent one, and goes on', async () => {
    const desk = await openDesk({ provider, timing: { receiptWait: 20 } });
    const mock = desk.provider;
    mock.retryAfterSeconds = 0;
    const passing = ['down', 'throttled', 'unauthorized', 'html', 'empty', 'huge'];
    for (const fault of passing) {
      mock.failNext(fault);
      await desk.say(fault);
    }
    expect(desk.customerGot()).toEqual(passing);

    // Only LINE's retry key keeps an unanswered send from arriving twice.
    mock.failNext('drop');
    await desk.say('drop');
    expect(desk.customerGot().slice(passing.length)).toEqual(provider === 'line' ? ['drop'] : ['drop', 'drop']);

    const refusals = mock.rejections.filter((reason) => reason !== 'opted_out');
    for (const reason of refusals) {
      mock.failNext(reason);
      desk.chat.say('refused');
    }
    expect((await desk.say('after')).text).toBe('after');
    expect(await desk.reasons()).toEqual(refusals);
    expect(desk.failures().map(({ value }) => value.reason)).toEqual(refusals);
  });
});
