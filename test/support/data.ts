import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The folder of public test files. Tests that need it use `describe.skipIf(!dataFolder)`. */
export const dataFolder = process.env.RELAY_TEST_DATA;

export const dataPath = (...parts) => join(dataFolder, ...parts);

export const readData = (...parts) => JSON.parse(readFileSync(dataPath(...parts), 'utf8').replace(/^\uFEFF/, ''));
