import { onTestFinished } from 'vitest';

const RealDate = Date;
let offset = 0;

class SteppedDate extends RealDate {
  constructor(...given) {
    super(...(given.length > 0 ? given : [SteppedDate.now()]));
  }

  static now = () => RealDate.now() + offset;
  static [Symbol.hasInstance] = (value) => value instanceof RealDate;
}

/** Sets the wall clock of the relay and the mocks forward or back, until the test ends. Timers go on as before. */
export function stepClock(ms) {
  offset += ms;
  if (Date === SteppedDate) return;
  globalThis.Date = SteppedDate;
  onTestFinished(() => {
    globalThis.Date = RealDate;
    offset = 0;
  });
}
