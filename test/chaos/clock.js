// Loaded into each relay process. A line on stdin sets how far its wall clock is off, in milliseconds.
import { createInterface } from 'node:readline';

const RealDate = Date;
let offset = 0;
const now = () => RealDate.now() + offset;

globalThis.Date = new Proxy(RealDate, {
  construct: (target, values, newTarget) => Reflect.construct(target, values.length > 0 ? values : [now()], newTarget),
  get: (target, key) => (key === 'now' ? now : target[key]),
});

createInterface(process.stdin).on('line', (line) => (offset = Number(line)));
process.stdin.unref();
