import type { Direction } from '../compare.js';
import type { Shape } from '../shape.js';
import { describeCommand } from './commands.js';
import { describeDeclarations } from './declarations.js';
import { describeRuntimeExports } from './package.js';
import { describeRunningRelay } from './running.js';
import { describeSettings } from './settings.js';

interface Section {
  direction: Direction;
  describe: () => Shape | Promise<Shape>;
}

function lazy<Value>(make: () => Value): () => Value {
  let value: Value;
  return () => (value ??= make());
}

/** The public surface of the built checkout in `root`, as its users see it. Each section is described on first use. */
export function surfaceOf(root: string): Record<string, Section> {
  const declarations = lazy(() => describeDeclarations(root));
  const running = lazy(() => describeRunningRelay(root));
  return {
    exports: { direction: 'output', describe: () => describeRuntimeExports(root) },
    types: { direction: 'either', describe: () => declarations().types },
    values: { direction: 'output', describe: () => declarations().values },
    commands: { direction: 'input', describe: lazy(() => describeCommand(root)) },
    settings: { direction: 'input', describe: () => describeSettings(root) },
    api: { direction: 'output', describe: async () => (await running()).api },
    routes: { direction: 'output', describe: async () => (await running()).routes },
    metrics: { direction: 'output', describe: async () => (await running()).metrics },
    logs: { direction: 'output', describe: async () => (await running()).logs },
    notifications: { direction: 'output', describe: async () => (await running()).notifications },
  };
}
