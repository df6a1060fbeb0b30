import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';

/** Set by `npm run test:node`. */
const wanted = process.env.RELAY_TEST_NODE;

test.runIf(wanted)('the tests and their child processes run on the Node that was asked for', () => {
  expect(process.versions.node.split('.').slice(0, wanted.split('.').length).join('.')).toBe(wanted);
  for (const command of [process.execPath, 'node']) {
    expect(execFileSync(command, ['--version'], { encoding: 'utf8' }).trim()).toBe(process.version);
  }
});
