import { randomInt } from 'node:crypto';
import { existsSync } from 'node:fs';
import { Command, InvalidArgumentError, Option } from 'commander';
import { kinds, kindsFor } from './faults.js';
import { MAIN } from './relay-process.js';
import { runChaos } from './run.js';
import { sabotages } from './sabotage.js';

const EXAMPLES_SHOWN = 5;

const integerFrom = (min: number) => (text: string) => {
  if (!/^\d+$/.test(text) || Number(text) < min) throw new InvalidArgumentError(`Give a whole number from ${min}.`);
  return Number(text);
};

const command = new Command('npm run chaos --')
  .description('Runs real relays under traffic and faults on loopback, and checks their promises from the outside.')
  .addOption(new Option('--store <kind>', 'the database').choices(['postgres', 'sqlite']).default('postgres'))
  .option('--nodes <n>', 'relay processes (default: 3, or 1 on SQLite)', integerFrom(1))
  .option('--messages <n>', "customers' messages, each of which gets a reply", integerFrom(1), 1000)
  .option('--customers <n>', 'customers who share them (default: one for 25 messages, at most 200)', integerFrom(1))
  .option('--rate <n>', 'messages a second, at most', integerFrom(1), 100)
  .option('--faults <n>', 'faults, spread evenly over the messages (default: one of each kind)', integerFrom(0))
  .addOption(new Option('--kinds <kind...>', 'only these faults').choices(Object.keys(kinds)))
  .option('--seed <n>', 'repeats the choices of an earlier run (default: a new one)', integerFrom(0))
  .option('--patience <seconds>', 'give up when nothing arrives for this long', integerFrom(1), 60)
  .addOption(new Option('--sabotage <name>', 'break a promise on purpose').choices(Object.keys(sabotages)))
  .parse();

const given = command.opts();
const possible = kindsFor(given.store);
const options = {
  nodes: given.store === 'sqlite' ? 1 : 3,
  customers: Math.min(Math.ceil(given.messages / 25), 200),
  kinds: possible,
  faults: possible.length,
  seed: randomInt(1_000_000),
  keep: true,
  ...given,
};
const impossible = options.kinds.find((kind) => !possible.includes(kind));
if (impossible) command.error(`The fault ${impossible} cannot be injected on ${options.store} on this machine.`);
if (options.store === 'sqlite' && options.nodes > 1) command.error('SQLite takes one node only.');
if (!existsSync(MAIN)) command.error('There is no build to test. Run "npm run build" first.');

console.log(`Seed ${options.seed}: ${options.messages} messages, ${options.nodes} node(s) on ${options.store}`);
const result = await runChaos(options, console.log);

console.log(`
${result.messages} messages, ${result.replies} replies, ${result.faults} faults, \
${result.redeliveries} webhook retries, ${result.seconds} s`);
for (const [label, found] of Object.entries({
  lost: result.lost,
  reordered: result.reordered,
  split: result.split,
  stray: result.stray,
  'duplicated, untraced': result.untraced,
  'errors of the relay processes': result.processErrors,
})) {
  console.log(`${String(found.length).padStart(6)} ${label}`);
  for (const example of found.slice(0, EXAMPLES_SHOWN)) console.log(`         ${example}`);
}
for (const [outcome, count] of Object.entries(result.traced)) {
  console.log(`${String(count).padStart(6)} duplicated because ${outcome}`);
}
console.log(`${result.passed ? 'Passed' : 'FAILED'} with --seed ${options.seed}`);
if (result.folder) console.log(`The relays' logs and the run's history are in ${result.folder}`);
process.exitCode = result.passed ? 0 : 1;
