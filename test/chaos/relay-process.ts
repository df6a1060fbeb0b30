import { execFileSync, spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { freePort } from '../support/postgres.js';

export const MAIN = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));
const START_TIMEOUT_MS = 60_000;

/** A full disk is simulated by limiting a process's file size with `prlimit`. */
export const canFillDisk = spawnSync('prlimit', ['--version']).status === 0;

const children = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
});

interface LaunchOptions {
  folder: string;
  /** What `relay.yaml` would hold, except `server`. */
  config: object;
  nodeFlags?: string[];
  onLine?: (line: string) => void;
}

/** The built `serve` command, as a process of its own on loopback. */
export class RelayProcess {
  readonly url: string;
  readonly configFile: string;
  /** Resolves with the exit code, which is null after a signal. */
  readonly exited: Promise<number | null>;
  #stderr = '';
  readonly #child: ChildProcess;

  /** Resolves once it is ready. */
  static async start(launch: LaunchOptions): Promise<RelayProcess> {
    const relay = new RelayProcess(launch, await freePort());
    for (const deadline = Date.now() + START_TIMEOUT_MS; relay.running && Date.now() < deadline; await sleep(50)) {
      if (await relay.isReady()) return relay;
    }
    await relay.kill();
    // The OS gave the port to an outgoing connection after it was found free.
    if (/^Port \d+ is already in use/.test(relay.#stderr)) return RelayProcess.start(launch);
    throw new Error(`A relay did not start. ${relay.#stderr}`);
  }

  private constructor({ folder, config, nodeFlags = [], onLine = () => {} }: LaunchOptions, port: number) {
    this.url = `http://127.0.0.1:${port}`;
    this.configFile = join(folder, `relay-${port}.json`);
    writeFileSync(
      this.configFile,
      JSON.stringify({ publicUrl: this.url, ...config, server: { host: '127.0.0.1', port } }),
    );
    const child = spawn(process.execPath, [...nodeFlags, MAIN, 'serve', '--config', this.configFile]);
    children.add(child);
    createInterface(child.stdout).on('line', onLine);
    child.stderr.on('data', (chunk) => (this.#stderr += chunk));
    this.exited = once(child, 'close').then(([code]) => (children.delete(child), code));
    this.#child = child;
  }

  get running(): boolean {
    return children.has(this.#child);
  }

  get stderr(): string {
    return this.#stderr;
  }

  isReady(): Promise<boolean> {
    return fetch(`${this.url}/readyz`, { signal: AbortSignal.timeout(5000) }).then(
      async (response) => (await response.text(), response.ok),
      () => false,
    );
  }

  freeze(): void {
    this.#child.kill('SIGSTOP');
  }

  thaw(): void {
    this.#child.kill('SIGCONT');
  }

  setDiskFull(full: boolean): void {
    this.limitFileSize(full ? 0 : 'unlimited');
  }

  limitFileSize(bytes: number | 'unlimited'): void {
    execFileSync('prlimit', ['--pid', String(this.#child.pid), `--fsize=${bytes}:`]);
  }

  /** For a process that was started with `clock.js`. */
  setClockOffset(ms: number): void {
    this.#child.stdin.write(`${ms}\n`);
  }

  stop(): Promise<number | null> {
    this.#child.kill('SIGTERM');
    return this.exited;
  }

  kill(): Promise<number | null> {
    this.#child.kill('SIGKILL');
    return this.exited;
  }
}
