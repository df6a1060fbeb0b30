import { expect, test } from 'vitest';
import { serve } from '../../adapters/support.js';
import { bytesAt, deliver, linkIn, openDesk } from '../../support/replies.js';

const png = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0xff]);
const photo = (more) => ({ file: { bytes: png, contentType: 'image/png', ...more } });
const inline = (contentType, bytes, name) => ({
  contentType,
  name,
  contentUrl: `data:${contentType};base64,${Buffer.from(bytes).toString('base64')}`,
});

test("a customer's file is uploaded up to 4 MB, linked above that, and a notice above the cap", async () => {
  const desk = await openDesk({ channelSettings: { maxFileSize: '5MB' } });
  const sendOf = async (size) => (await desk.tell(photo({ bytes: Buffer.alloc(size, 7), caption: 'Look' })))[0];

  expect((await sendOf(4_000_000)).attachments[0].contentUrl).toContain(desk.directLine.url);
  const { contentUrl } = (await sendOf(4_000_001)).attachments[0];
  expect(contentUrl).toContain(`${desk.url}/media/`);
  expect((await bytesAt(contentUrl)).equals(Buffer.alloc(4_000_001, 7))).toBe(true);
  expect((await sendOf(6_000_000)).text).toBe('Look\n[Sent a file, which is over the limit of 5 MB]');
});

test('a file that Direct Line refuses goes as a link, and none can pass for an activity', async () => {
  const desk = await openDesk({ provider: 'whatsapp' });
  desk.directLine.failNext('upload', { status: 400 });
  const [linked] = await desk.tell(photo());
  expect(linked.attachments[0].contentUrl).toContain(`${desk.url}/media/`);

  const [odd] = await desk.tell(photo({ contentType: 'application/vnd.microsoft.activity', name: 'Maß.bin' }));
  expect(odd.attachments).toMatchObject([{ contentType: 'application/octet-stream', name: 'Maß.bin' }]);
});

test('a photo that is not ready keeps its place before the next text', async () => {
  const desk = await openDesk({ provider: 'whatsapp', timing: { firstRetry: 100 } });
  await desk.write(photo({ caption: 'Dented box', readyAfterMs: 400 }));
  await desk.tell('See above');
  expect(desk.chat.received.slice(1)).toMatchObject([{ text: 'Dented box', attachments: [{}] }, { text: 'See above' }]);
});

test('photos that never come become notices under their captions', async () => {
  const desk = await openDesk({ timing: { fileDeadline: 400 } });
  await Promise.all([1, 2].map(() => desk.write(photo({ caption: 'Dented box', readyAfterMs: Infinity }))));
  await desk.tell('See above');

  const notice = 'Dented box\n[Sent a file, which could not be downloaded]';
  expect(desk.botGot()).toEqual(['Hello', notice, notice, 'See above']);
});

test('a missing photo whose time ran out while it waited its turn gets only a few tries', async () => {
  const desk = await openDesk();
  desk.directLine.setFault('post', { status: 503 });
  await desk.write('In front');
  await desk.write(photo({ readyAfterMs: Infinity }));
  await desk.query('update messages set created_at = created_at - 20000');
  desk.directLine.clearFaults();
  let tries = 0;
  desk.provider.events$.subscribe(({ path }) => path?.includes('/media/') && tries++);
  await desk.drained();
  expect(tries).toBe(3);
});

test("a link to a host that is not the provider's is passed on both ways, and never fetched", async () => {
  const elsewhere = await serve((_, response) => response.end('private'));
  const desk = await openDesk({ provider: 'webhook' });
  const url = `${elsewhere.origin}/a.png`;
  const data = { id: 'm', from: desk.chat.userId, to: desk.provider.businessOf(), files: [{ url }] };
  await deliver(desk, { type: 'message', data });
  const reply = await desk.say({ attachments: [{ contentType: 'image/png', contentUrl: url }] });

  expect(desk.chat.received[1].attachments).toMatchObject([{ contentType: 'image/png', contentUrl: url }]);
  expect(reply.file.url).toBe(url);
  expect(elsewhere.requests).toEqual([]);
});

test('several files go in order with the text once, and a type that the channel lacks as a link', async () => {
  const desk = await openDesk({ provider: 'whatsapp' });
  const types = ['audio/mpeg', 'image/png', 'application/pdf', 'application/zip'];
  await desk.say({ text: 'Here you go', attachments: types.map((type) => inline(type, type)) });

  const [text, ...files] = desk.sent();
  expect(text).toMatchObject({ text: 'Here you go' });
  expect(files.map(({ file, text }) => Boolean(file && !text))).toEqual([true, true, true, false]);
  expect(await Promise.all(files.map(async (file) => String(await bytesAt(linkIn(file)))))).toEqual(types);
});

test("a file behind Direct Line's link is copied, also after a 404, and a lost one becomes a notice", async () => {
  const desk = await openDesk();
  const hosted = (missingAtFirst) => [
    {
      contentType: 'image/png',
      contentUrl: desk.directLine.hostFile({ bytes: png, contentType: 'image/png', missingAtFirst }),
    },
  ];
  const found = await desk.say({ text: 'Your label', attachments: hosted(1) });
  expect(found.text).toBe('Your label');
  expect(found.file.url).toContain(`${desk.url}/media/`);
  expect(await bytesAt(found.file.url)).toEqual(png);

  desk.directLine.failNext('file', { status: 403 });
  const lost = await desk.say({ text: 'Your bill', attachments: hosted(0) });
  expect(lost.text).toBe('Your bill\n\nA file could not be sent.');
  expect(await desk.tell('Thanks')).toHaveLength(1);
});

test('an image that fails late, and twice, becomes one text with its caption and link', async () => {
  const desk = await openDesk({ provider: 'whatsapp' });
  const image = await desk.say({ text: 'Use door C', attachments: [inline('image/png', png)] });
  await Promise.all([1, 2].map(() => desk.provider.receipt(image, 'failed', 'media')));
  await desk.drained();

  expect(desk.customerGot().slice(1)).toEqual([`Use door C\n${image.file.url}`]);
  expect(desk.failures()).toEqual([]);
});

test('a served file never runs as a page, is given in ranges, and expires', async () => {
  const desk = await openDesk({ transport: 'sms' });
  for (const contentType of ['text/html', 'image/svg+xml', 'application/xhtml+xml', 'text/javascript']) {
    const { headers } = await fetch(linkIn(await desk.say({ attachments: [inline(contentType, '<script>')] })));
    expect(Object.fromEntries(headers)).toMatchObject({
      'content-type': 'application/octet-stream',
      'content-disposition': expect.stringMatching(/^attachment/),
      'content-security-policy': "default-src 'none'; sandbox",
      'x-content-type-options': 'nosniff',
    });
  }

  const link = linkIn(await desk.say({ attachments: [{ name: 'größe.txt', contentUrl: 'data:,Maß%20€' }] }));
  expect(String(await bytesAt(link))).toBe('Maß €');
  const part = await fetch(link, { headers: { range: 'bytes=0-1' } });
  expect([part.status, await part.text()]).toEqual([206, 'Ma']);

  const [{ expires_at }] = await desk.query('select max(expires_at) as expires_at from files');
  expect((expires_at - Date.now()) / 86_400_000).toBeCloseTo(7);
  await desk.query(`update files set expires_at = ${Date.now() - 1}`);
  for (const url of [link, `${desk.url}/media/%00`]) expect((await fetch(url)).status).toBe(404);
});
