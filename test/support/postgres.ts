import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const run = promisify(execFile);

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** PostgreSQL refuses to run as root. */
async function unprivilegedUser() {
  if (process.getuid?.() !== 0) return undefined;
  const id = async (flag: string) => Number((await run('id', [flag, 'nobody'])).stdout);
  return { uid: await id('-u'), gid: await id('-g') };
}

function ready(server: ChildProcess) {
  return new Promise<void>((resolve, reject) => {
    let log: string | undefined = '';
    server.stderr!.on('data', (chunk) => {
      if (log === undefined) return;
      log += chunk;
      if (!log.includes('ready to accept connections')) return;
      log = undefined;
      resolve();
    });
    server.once('error', reject).once('exit', () => reject(new Error(`PostgreSQL did not start:\n${log}`)));
  });
}

/** The folder of PostgreSQL's programs. */
export async function postgresBin() {
  const finder = fileURLToPath(new URL('../../.ci/find-postgres', import.meta.url));
  // The folder on the PATH may hold links to only some of them.
  return dirname(realpathSync(join((await run('bash', [finder])).stdout.trim(), 'initdb')));
}

/** The machine's own PostgreSQL, on loopback, with its data in a temporary folder. */
export async function startPostgres(flags: string[] = []) {
  const bin = await postgresBin();
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'relay-postgres-'));
  const user = await unprivilegedUser();
  if (user) chownSync(folder, user.uid, user.gid);
  const options = { ...user, cwd: folder, env: { ...process.env, LC_ALL: 'C' } };

  writeFileSync(join(folder, 'password'), 'relay', { mode: 0o644 });
  const access = ['--username=relay', '--pwfile=password', '--auth=password'];
  await run(join(bin, 'initdb'), ['--pgdata=data', '--encoding=UTF8', '--locale=C', '--no-sync', ...access], options);

  const settings = [`port=${port}`, 'listen_addresses=127.0.0.1', 'unix_socket_directories=', 'max_connections=300'];
  const args = ['-D', 'data', ...[...settings, ...flags].flatMap((flag) => ['-c', flag])];
  let server: ChildProcess;
  // SIGINT is PostgreSQL's fast shutdown, which does not wait for clients.
  const interrupt = () => server.kill('SIGINT');
  const up = () => {
    server = spawn(join(bin, 'postgres'), args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
    return ready(server);
  };
  const down = async () => {
    if (interrupt()) await once(server, 'exit');
  };

  await up();
  process.once('exit', interrupt);
  return {
    url: `postgres://relay:relay@127.0.0.1:${port}/postgres`,
    down,
    up,
    async stop() {
      process.off('exit', interrupt);
      await down();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
