import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type Sqlite from 'better-sqlite3';
import { messageOf, StoreError } from '../sql.js';

export type Driver = typeof Sqlite;
export type Connection = Sqlite.Database;
export type Statement = Sqlite.Statement;

/** A major version of better-sqlite3, under its name in package.json. */
interface DriverPackage {
  name: string;
  major: number;
  /** What to do if the package is missing. */
  installAdvice: string;
  /** What to do if the package is in `folder`, and its native addon does not load. */
  buildAdvice: (folder: string) => string;
}

const BUILD_TOOLS = 'Python, make and a C++ compiler';
const OR_UPGRADE = 'Or use Node 22.14 or later, which needs none of them.';

/** Ships its binaries, but segfaults on a Node that lacks Node-API 10. */
const VERSION_13: DriverPackage = {
  name: 'better-sqlite3-13',
  major: 13,
  installAdvice: 'Install directline-relay again.',
  buildAdvice: (folder) => `Compile it with "npm run build-release" in ${folder}, which needs ${BUILD_TOOLS}.`,
};

/** Built for one Node version at install time. On Node 24.19 to 24.21 it aborts when a statement is garbage-collected. */
const VERSION_12: DriverPackage = {
  name: 'better-sqlite3',
  major: 12,
  installAdvice:
    'It is an optional dependency, which npm leaves out if it cannot be built. ' +
    `Install directline-relay again on this Node, with ${BUILD_TOOLS} at hand. ${OR_UPGRADE}`,
  buildAdvice: (folder) =>
    `Run "npm run install" in ${folder} on this Node, which may need ${BUILD_TOOLS}. ${OR_UPGRADE}`,
};

/** The cause is in the installation, not in the store or its setting. */
export class SqliteDriverError extends StoreError {
  constructor(
    readonly problem: string,
    readonly advice: string,
  ) {
    super(`${problem} ${advice}`);
  }
}

let loaded: Driver | undefined;

/** The better-sqlite3 that is safe on the running Node. Nothing is loaded before the first call. */
export function sqliteDriver(): Driver {
  return (loaded ??= loadDriver(Number(process.versions.napi), createRequire(import.meta.url)));
}

/** Chooses by Node-API version, which went from 9 to 10 in the middle of Node 22. */
export function loadDriver(nodeApiVersion: number, require: NodeJS.Require): Driver {
  const wanted = nodeApiVersion >= 10 ? VERSION_13 : VERSION_12;
  const subject = `The SQLite driver for Node ${process.versions.node}, better-sqlite3 ${wanted.major},`;
  const folder = findPackage(wanted, require);
  if (folder === undefined) throw new SqliteDriverError(`${subject} is not installed.`, wanted.installAdvice);
  try {
    const driver = require(wanted.name) as Driver;
    // The native addon loads with the first connection.
    new driver(':memory:').close();
    return driver;
  } catch (error) {
    throw new SqliteDriverError(`${subject} ${describeLoadError(error)}.`, wanted.buildAdvice(folder));
  }
}

function findPackage({ name, major }: DriverPackage, require: NodeJS.Require): string | undefined {
  try {
    const manifest = require.resolve(`${name}/package.json`);
    // If the optional package was left out, its name can resolve to a host application's copy of another version.
    const { version } = require(manifest) as { version: string };
    return version.startsWith(`${major}.`) ? dirname(manifest) : undefined;
  } catch {
    return undefined;
  }
}

function describeLoadError(error: unknown): string {
  const message = messageOf(error);
  if (/Could not locate the bindings file|Cannot find module '.*\.node'/.test(message)) return 'has not been built';
  if (message.includes('NODE_MODULE_VERSION')) return 'was built for another version of Node';
  return `cannot be loaded: ${message.replace(/\.?(\n.*)?$/s, '')}`;
}
