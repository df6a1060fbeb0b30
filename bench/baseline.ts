// The design of Microsoft's sample, written for Node: conversations in a map, the post made inside the webhook, one
// poll loop for each customer, and nothing stored or logged.
import { createHmac, hash } from 'node:crypto';
import { Agent } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import axios from 'axios';
import express from 'express';

const POLL_INTERVAL_MS = 2000;

interface Options {
  port: number;
  bot: { secret: string; baseUrl: string; handle: string };
  channel: { accessKey: string; signingKey: string; baseUrl: string };
}
interface Message {
  from: string;
  channelId: string;
  content: { text: string };
}
interface Page {
  activities: { from: { id: string }; text: string }[];
  watermark?: string;
}

const { port, bot, channel } = JSON.parse(process.argv[2] ?? '') as Options;
const client = (baseURL: string, authorization: string) =>
  axios.create({
    baseURL,
    headers: { authorization },
    maxRedirects: 0,
    proxy: false,
    httpAgent: new Agent({ keepAlive: true, maxSockets: 256 }),
  });
const directLine = client(`${bot.baseUrl}/v3/directline`, `Bearer ${bot.secret}`);
const provider = client(channel.baseUrl, `AccessKey ${channel.accessKey}`);
const conversations = new Map<string, Promise<string>>();

function isSigned(token: string | undefined, body: Buffer): boolean {
  const [header = '', claims = '', signature] = token?.split('.') ?? [];
  if (signature !== createHmac('sha256', channel.signingKey).update(`${header}.${claims}`).digest('base64url'))
    return false;
  const signed = JSON.parse(Buffer.from(claims, 'base64url').toString()) as { payload_hash: string };
  return signed.payload_hash === hash('sha256', body);
}

async function start(message: Message): Promise<string> {
  const { data } = await directLine.post<{ conversationId: string }>('/conversations');
  void poll(data.conversationId, message);
  return data.conversationId;
}

async function poll(id: string, { from, channelId }: Message): Promise<void> {
  for (let watermark: string | undefined; ; await sleep(POLL_INTERVAL_MS)) {
    const { data } = await directLine.get<Page>(`/conversations/${id}/activities`, { params: { watermark } });
    watermark = data.watermark;
    for (const { from: sender, text } of data.activities) {
      if (sender.id === bot.handle)
        await provider.post('/v1/send', { to: from, from: channelId, type: 'text', content: { text } });
    }
  }
}

express()
  .get('/readyz', (_, response) => void response.end())
  .post('/webhooks/care', express.raw({ type: '*/*' }), async (request, response) => {
    const body = request.body as Buffer;
    if (!isSigned(request.get('messagebird-signature-jwt'), body)) {
      response.status(401).end();
      return;
    }
    const { message } = JSON.parse(body.toString()) as { message: Message };
    const conversation = conversations.get(message.from) ?? start(message);
    conversations.set(message.from, conversation);
    await directLine.post(`/conversations/${await conversation}/activities`, {
      type: 'message',
      text: message.content.text,
      from: { id: message.from },
      channelData: { channeltype: 'messageBird', conversationcontext: {}, customercontext: {} },
    });
    response.end();
  })
  .listen(port, '127.0.0.1');
