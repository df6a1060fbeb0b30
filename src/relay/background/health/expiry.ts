import type { SharedHealth, SharedProblem } from '../../../store/health.js';
import { Ages } from './ages.js';
import { deactivateNode, forgetNode, isOpen, reportsTrouble, without } from './merge.js';

// All of these are in heartbeats, which are a second each.
const RENEW_AFTER = 5;
const INACTIVE_AFTER = 15;
/** Long enough for a restarted node, or a conversation's next owner, to meet a lasting problem again. */
const SILENT_NODE_AFTER = 90;
/** The wait before `problem.resolved`, by recurrences, so that one which comes and goes is not notified each time. */
const RESOLVE_AFTER = [2, 10, 120];
const LONGEST_RESOLVE_AFTER = 600;
const FORGET_AFTER = 3600;

const phaseOf = (problem: SharedProblem) => `${isOpen(problem)} ${problem.reopenedAt}`;

/** What the passing of time changes in the shared health. */
export class Expiry {
  readonly #heartbeats = new Ages();
  readonly #problems = new Ages();

  constructor(
    private readonly node: string,
    private readonly isOnlyNode: boolean,
  ) {}

  observe({ heartbeats, problems }: SharedHealth): void {
    this.#heartbeats.observe(Object.entries(heartbeats));
    this.#problems.observe(Object.entries(problems).map(([key, problem]) => [key, phaseOf(problem)]));
  }

  /** Changes `health`, and gives the problems that are now resolved. */
  apply(health: SharedHealth): SharedProblem[] {
    for (const [node, count] of Object.entries(health.heartbeats)) {
      const age = this.#heartbeats.of(node, count);
      if (node !== this.node && (this.isOnlyNode || age >= INACTIVE_AFTER)) deactivateNode(health, node);
      if (!reportsTrouble(health, node) || (node !== this.node && age >= SILENT_NODE_AFTER)) forgetNode(health, node);
      else if (node === this.node && age >= RENEW_AFTER) health.heartbeats[node] = count + 1;
    }
    if (reportsTrouble(health, this.node)) health.heartbeats[this.node] ??= 0;

    const resolved = [];
    for (const [key, problem] of Object.entries(health.problems)) {
      if (isOpen(problem)) continue;
      const age = this.#problems.of(key, phaseOf(problem));
      if (problem.resolved) {
        if (age >= FORGET_AFTER) health.problems = without(health.problems, key);
      } else if (age >= (RESOLVE_AFTER[problem.recurrences] ?? LONGEST_RESOLVE_AFTER)) {
        problem.resolved = true;
        resolved.push(problem);
      }
    }
    return resolved;
  }
}
