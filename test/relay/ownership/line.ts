import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** One node's network path to the test's PostgreSQL, which can fail in several ways. */
export async function startLine(store) {
  const url = new URL(store);
  const target = { host: url.hostname, port: Number(url.port) };
  const sockets = new Set();
  let isCut = false;
  let doomed;

  const server = createServer({ noDelay: true }, (node) => {
    if (isCut) return void node.destroy();
    const database = connect({ ...target, noDelay: true });
    for (const socket of [node, database]) {
      sockets.add(socket);
      socket.on('error', () => {}).on('close', () => (sockets.delete(socket), node.destroy(), database.destroy()));
    }
    let marked = false;
    const watch = (chunk) => {
      if (doomed && chunk.includes(doomed)) [marked, doomed] = [true, undefined];
    };
    node.on('data', (chunk) => {
      if (line.deaf && chunk.includes('listen ')) return;
      watch(chunk);
      database.write(chunk);
    });
    database.on('data', (chunk) => {
      watch(chunk);
      if (chunk.includes('LISTEN')) line.listening = true;
      if (!marked || !chunk.includes('COMMIT')) return void node.write(chunk);
      line.commitsUnanswered++;
      node.destroy();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url.port = String(server.address().port);

  const line = {
    /** The `store` setting that leads through it. */
    store: url.href,
    /** Set before the node starts: it never gets a notification. */
    deaf: false,
    listening: false,
    commitsUnanswered: 0,
    cut() {
      isCut = true;
      for (const socket of sockets) socket.destroy();
    },
    mend: () => void (isCut = false),
    /** The next transaction that sends or reads this text commits, and its node never hears so. */
    loseAnswerToCommitOf: (text) => void (doomed = text),
  };
  onTestFinished(() => (server.close(), line.cut()));
  return line;
}
