import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { startDirectLine } from '../../src/sandbox/directline/index.js';

export const echoBot = (activity, conversation) => conversation.say(`You said ${activity.text}`);

export const textsOf = (activities) => activities.map((activity) => activity.text);

/** A sandbox that stops with the test, and a bare client for it. */
export async function setUp(options = {}) {
  const sandbox = await startDirectLine(options);
  onTestFinished(() => sandbox.stop());

  async function call(method, path, { body, bearer = sandbox.secret, headers, signal } = {}) {
    const response = await fetch(`${sandbox.url}/v3/directline${path}`, {
      method,
      signal,
      headers: { ...(bearer && { authorization: `Bearer ${bearer}` }), ...headers },
      body: body?.constructor === Object ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
  }

  async function start(bearer) {
    const { body: started } = await call('POST', '/conversations', { bearer });
    const path = `/conversations/${started.conversationId}`;
    return {
      ...started,
      path,
      conversation: sandbox.conversation(started.conversationId),
      post: (text, fields, signal) =>
        call('POST', `${path}/activities`, {
          bearer,
          signal,
          body: { type: 'message', from: { id: 'ada' }, text, ...fields },
        }),
      read: (watermark = '') => call('GET', `${path}/activities?watermark=${watermark}`, { bearer }),
      reconnect: (watermark = '') => call('GET', `${path}?watermark=${watermark}`, { bearer }),
      upload: (body, headers) => call('POST', `${path}/upload?userId=ada`, { bearer, body, headers }),
    };
  }

  return { sandbox, call, start };
}

export async function listen(streamUrl) {
  const socket = new WebSocket(streamUrl);
  const frames = [];
  socket.on('message', (data) => frames.push(String(data)));
  const closed = new Promise((resolve) => socket.on('close', (code, reason) => resolve({ code, reason: `${reason}` })));
  await once(socket, 'open');
  const activities = () => frames.filter(Boolean).flatMap((frame) => JSON.parse(frame).activities);
  return { socket, frames, closed, activities, texts: () => textsOf(activities()) };
}
