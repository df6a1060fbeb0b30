import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const PROBE = new URL('probe.js', import.meta.url).href;
const START_TIMEOUT_MS = 30_000;

interface Usage {
  cpuSeconds: number;
  heapBytes: number;
  peakResidentBytes: number;
}

/** A child process whose CPU time and memory can be queried. */
export class MeasuredProcess {
  readyAfterMs = 0;

  private constructor(
    private readonly child: ChildProcess,
    readonly url: string,
  ) {}

  /** Its log goes to a file, as a deployed one's would. */
  static async start(nodeArguments: string[], port: number, logFile: string): Promise<MeasuredProcess> {
    const log = openSync(logFile, 'a');
    const startedAt = performance.now();
    const child = spawn(process.execPath, ['--expose-gc', '--import', PROBE, ...nodeArguments], {
      stdio: ['ignore', log, 'inherit', 'ipc'],
    });
    closeSync(log);
    const measured = new MeasuredProcess(child, `http://127.0.0.1:${port}`);
    while (!(await measured.#isReady())) {
      if (child.exitCode !== null || performance.now() - startedAt > START_TIMEOUT_MS) {
        await measured.stop();
        throw new Error(`${nodeArguments.join(' ')} did not become ready.`);
      }
      await sleep(10);
    }
    measured.readyAfterMs = performance.now() - startedAt;
    return measured;
  }

  /** `collect` runs the garbage collector first. */
  async usage(request: 'now' | 'collect' = 'now'): Promise<Usage> {
    this.child.send(request);
    const [usage] = (await once(this.child, 'message')) as [Usage];
    return usage;
  }

  async stop(): Promise<void> {
    if (this.child.exitCode !== null || this.child.signalCode !== null) return;
    this.child.kill('SIGTERM');
    await once(this.child, 'exit');
  }

  #isReady(): Promise<boolean> {
    return fetch(`${this.url}/readyz`).then(
      (answer) => answer.ok,
      () => false,
    );
  }
}
