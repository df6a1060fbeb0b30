import { execFile } from 'node:child_process';
import { literal, memberKey, type Members, type Shape, union } from '../shape.js';
import { commandFile } from './package.js';

/** Stops every command before it acts. */
const UNKNOWN_FLAG = '--no-such-flag';

/** Runs the package's command in an empty environment, and gives all that it printed. */
export function runCommand(root: string, words: string[], options = {}): Promise<string> {
  return new Promise((resolve) =>
    execFile(process.execPath, [commandFile(root), ...words], { env: {}, ...options }, (_, stdout, stderr) =>
      resolve(stdout + stderr),
    ),
  );
}

/** A command's arguments, flags and subcommands, read from its `--help`. */
export async function describeCommand(root: string, words: string[] = []): Promise<Members> {
  const help = await runCommand(root, [...words, '--help']);
  const names = rowsUnder('Commands', help)
    .map(([term]) => term.split(/[ |]/)[0])
    .filter((name) => name !== 'help');
  const subcommands = await Promise.all(
    names.map(async (name) => [`${name}?`, await describeCommand(root, [...words, name])]),
  );

  const usage = help.split('\n')[0].replace(/\[(options|command)\]/g, '');
  const positional = [...usage.matchAll(/<|\[/g)].map(([bracket], index) => [
    memberKey(`(operand ${index + 1})`, bracket === '<'),
    'string',
  ]);

  const options = rowsUnder('Options', help);
  const mandatory = names.length > 0 ? [] : await mandatoryFlags(root, words, options);
  const flags = options.flatMap(([term, text]) =>
    term.match(/(?<=^| )-[\w-]+/g).map((flag) => [memberKey(flag, mandatory.includes(flag)), flagShape(term, text)]),
  );
  return Object.fromEntries([...positional, ...flags, ...subcommands]);
}

/** The term and the description of each row in one section of the help. */
function rowsUnder(heading: string, help: string): string[][] {
  const section = help.split('\n\n').find((paragraph) => paragraph.startsWith(`${heading}:`)) ?? '';
  const rows = section.replace(/\n {3,}/g, ' ').split('\n');
  return rows.slice(1).flatMap((row) => (row ? [row.trim().split(/ {2,}/)] : []));
}

const choicesIn = (text: string): string[] =>
  JSON.parse(`[${/choices: ((?:"[^"]*"(?:, (?="))?)+)/.exec(text)?.[1] ?? ''}]`);

function flagShape(term: string, text = ''): Shape {
  if (!/[<[]/.test(term)) return 'switch';
  const choices = choicesIn(text).map(literal);
  const fallback = /default: "(.*?)"/.exec(text)?.[1];
  const variable = /env: (\w+)/.exec(text)?.[1];
  return union(
    ...(choices.length > 0 ? choices : ['string']),
    fallback === undefined ? [] : `default=${literal(fallback)}`,
    variable ? `env=${variable}` : [],
  );
}

/** The help does not mark these. A command names the first that is missing before it objects to an unknown flag. */
async function mandatoryFlags(root: string, words: string[], options: string[][]): Promise<string[]> {
  const output = await runCommand(root, [...words, UNKNOWN_FLAG]);
  const missing = options.find(([term]) => output.includes(`required option '${term}'`));
  if (!missing) return [];
  const flag = /--[\w-]+/.exec(missing[0])[0];
  return [flag, ...(await mandatoryFlags(root, [...words, flag, choicesIn(missing[1])[0] ?? 'value'], options))];
}
