import { type Context, createContext, Script } from 'node:vm';

let sandbox: { script: Script; context: Context } | undefined;

export const TIMED_OUT = Symbol('timed out');

/** Runs work that may never end, and may be cut off anywhere. Only a script's time-out can stop it. */
export function withinTime<Result>(ms: number, work: () => Result, tries = 3): Result | typeof TIMED_OUT {
  sandbox ??= { script: new Script('work()'), context: createContext() };
  const { script, context } = sandbox;
  const before = process.cpuUsage();
  try {
    return script.runInContext(Object.assign(context, { work }), { timeout: ms }) as Result;
  } catch (error) {
    if ((error as { code?: string }).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    // The time-out goes by the clock, so on a busy machine it can end work that has hardly run.
    const wasStarved = process.cpuUsage(before).user / 1000 < ms / 2;
    return wasStarved && tries > 1 ? withinTime(ms, work, tries - 1) : TIMED_OUT;
  } finally {
    // It may hold a password.
    context.work = undefined;
  }
}
