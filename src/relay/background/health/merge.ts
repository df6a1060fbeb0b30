import type { CallState, Holding, SharedHealth, SharedProblem, WebhookTotals } from '../../../store/health.js';
import { isAboutConversation, keyOf, type RaisedProblem } from '../../runtime/problems.js';
import { addTotals } from '../../runtime/webhook-counts.js';

// The rules by which one node's findings change what all nodes share. They do no I/O, and read no clock.

export const MAX_NAMED_CONVERSATIONS = 20;

export interface Findings {
  node: string;
  raised: RaisedProblem[];
  /** Credentials that were refused after this time are still being tried. */
  activeSince: number;
  /** When each key was cleared. */
  cleared: ReadonlyMap<string, number>;
  /** By side and name. `isNew` if a call has ended since the last merge. */
  calls: { key: string; call: CallState; isNew: boolean }[];
  webhooks: ReadonlyMap<string, WebhookTotals>;
}

export const sharedKeyOf = (problem: RaisedProblem) =>
  keyOf(isAboutConversation(problem) ? { ...problem, subject: undefined } : problem);

export const isOpen = ({ holders }: SharedProblem) => Object.keys(holders).length > 0;

/** Changes `health`, and gives the problems that have begun. */
export function mergeFindings(health: SharedHealth, findings: Findings): SharedProblem[] {
  mergeCalls(health, findings);
  for (const [channel, added] of findings.webhooks) {
    const known = health.webhooks.find((entry) => entry.channel === channel);
    if (known) known.totals = addTotals(known.totals, added);
    else health.webhooks.push({ channel, totals: added });
  }
  return mergeProblems(health, findings);
}

/** Drops what a node reported as wrong, once it has been silent for too long. */
export function forgetNode(health: SharedHealth, node: string): void {
  for (const problem of Object.values(health.problems)) problem.holders = without(problem.holders, node);
  for (const [key, call] of Object.entries(health.calls))
    if (call.node === node && call.state !== 'ok') health.calls = without(health.calls, key);
  health.heartbeats = without(health.heartbeats, node);
}

/** A node that has just fallen silent keeps its problems, but another node's good calls now end them. */
export function deactivateNode(health: SharedHealth, node: string): void {
  for (const problem of Object.values(health.problems)) {
    delete problem.holders[node]?.active;
    dropCleared(problem);
  }
}

function dropCleared(problem: SharedProblem): void {
  if (problem.cleared)
    problem.holders = Object.fromEntries(Object.entries(problem.holders).filter(([, { active }]) => active));
}

export function reportsTrouble({ problems, calls }: SharedHealth, node: string): boolean {
  return (
    Object.values(problems).some(({ holders }) => node in holders) ||
    Object.values(calls).some((call) => call.node === node && call.state !== 'ok')
  );
}

export function without<Value>(record: Record<string, Value>, key: string): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).filter(([each]) => each !== key));
}

function mergeCalls(health: SharedHealth, { node, calls }: Findings): void {
  for (const { key, call, isNew } of calls) {
    const known = health.calls[key];
    if (known ? !isNew : !isNew && call.state !== 'ok') continue;
    // Keeping the entry spares a write when several nodes see the same.
    if (known?.state !== call.state) health.calls[key] = { ...call, node };
    else if (known.cause !== call.cause) health.calls[key] = { ...call, since: known.since, node };
  }
}

function mergeProblems(health: SharedHealth, { node, raised, cleared, activeSince }: Findings): SharedProblem[] {
  const isActive = ({ kind, at }: RaisedProblem) => kind === 'credentials_refused' && at > activeSince;
  const own = new Map<string, [RaisedProblem, ...RaisedProblem[]]>();
  for (const problem of raised) {
    const key = sharedKeyOf(problem);
    if (problem.shared && health.problems[key]?.cleared && !isActive(problem)) continue;
    if (!own.get(key)?.push(problem)) own.set(key, [problem]);
  }

  const ownKeys = new Set(raised.map(keyOf));
  for (const [key, problem] of Object.entries(health.problems)) {
    if (!own.has(key)) problem.holders = without(problem.holders, node);
    if (isAboutConversation(problem)) takeOver(problem, node, (named) => ownKeys.has(named) || cleared.has(named));
    else if ((cleared.get(key) ?? -Infinity) >= problem.reopenedAt) problem.cleared = true;
    dropCleared(problem);
  }

  const begun = [];
  for (const [key, group] of own) {
    const [{ kind, side, name, subject, cause, advice, since, at, shared }] = group;
    const isGroup = isAboutConversation({ kind });
    const known = health.problems[key];
    const continues = known !== undefined && !known.resolved;
    const holding: Holding = { count: group.length };
    if (group.some(isActive)) holding.active = true;
    if (isGroup) holding.conversations = group.slice(0, MAX_NAMED_CONVERSATIONS).flatMap((each) => each.subject ?? []);
    // Nodes may differ on the cause, and must not take turns to rewrite it.
    const keepsWording = known && isOpen(known) && (shared === true || Object.keys(known.holders)[0] !== node);
    const problem: SharedProblem = {
      kind,
      side,
      name,
      subject: isGroup ? undefined : subject,
      cause: keepsWording ? known.cause : cause,
      advice: keepsWording ? known.advice : advice,
      since: continues ? known.since : known ? at : since,
      reopenedAt: known && isOpen(known) ? known.reopenedAt : at,
      holders: { ...known?.holders, [node]: holding },
      cleared: shared === true && known?.cleared === true,
      resolved: false,
      recurrences: (known?.recurrences ?? 0) + Number(known?.resolved ?? false),
    };
    health.problems[key] = problem;
    if (!continues) begun.push(problem);
  }
  return begun;
}

/** A conversation has one owner, so what this node has found of it replaces what an earlier owner reported. */
function takeOver(problem: SharedProblem, node: string, isSettled: (key: string) => boolean): void {
  for (const [holder, { count, conversations = [] }] of Object.entries(problem.holders)) {
    if (holder === node) continue;
    const left = conversations.filter((subject) => !isSettled(keyOf({ ...problem, subject })));
    if (left.length === 0) problem.holders = without(problem.holders, holder);
    else problem.holders[holder] = { count: count - conversations.length + left.length, conversations: left };
  }
}
