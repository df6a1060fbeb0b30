import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A TCP proxy between one node and the test's PostgreSQL, which can fail in several ways. */
export async function startDatabaseProxy(store) {
  const url = new URL(store);
  const target = { host: url.hostname, port: Number(url.port) };
  const sockets = new Set();
  let isCut = false;
  let trigger;

  const server = createServer({ noDelay: true }, (node) => {
    if (isCut) return void node.destroy();
    const database = connect({ ...target, noDelay: true });
    for (const socket of [node, database]) {
      sockets.add(socket);
      socket.on('error', () => {}).on('close', () => (sockets.delete(socket), node.destroy(), database.destroy()));
    }
    let marked = false;
    const watch = (chunk) => {
      if (trigger && chunk.includes(trigger)) [marked, trigger] = [true, undefined];
    };
    node.on('data', (chunk) => {
      if (proxy.dropsNotifications && chunk.includes('listen ')) return;
      watch(chunk);
      database.write(chunk);
    });
    database.on('data', (chunk) => {
      watch(chunk);
      if (chunk.includes('LISTEN')) proxy.listening = true;
      if (!marked || !chunk.includes('COMMIT')) return void node.write(chunk);
      proxy.commitsUnanswered++;
      node.destroy();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url.port = String(server.address().port);

  const proxy = {
    /** The `store` setting that leads through it. */
    store: url.href,
    /** Set before the node starts: it never gets a notification. */
    dropsNotifications: false,
    listening: false,
    commitsUnanswered: 0,
    cut() {
      isCut = true;
      for (const socket of sockets) socket.destroy();
    },
    restore: () => void (isCut = false),
    /** The next transaction that sends or reads this text commits, and its node never gets the response. */
    loseResponseToCommitOf: (text) => void (trigger = text),
  };
  onTestFinished(() => (server.close(), proxy.cut()));
  return proxy;
}
