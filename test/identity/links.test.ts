import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isCurrent, resolveIdentity } from '../../src/identity/links.js';
import { histories, isKnownGivenUp, personOf } from '../support/identity-histories.js';

const addressesOf = ({ number, userId }) =>
  [number, userId].flatMap((address) => (address ? { canonical: address, address, isUserId: address === userId } : []));

function apply(holders, event) {
  const at = 1_000_000 + Math.round(event.time * 86_400);
  const formerly = event.formerly && addressesOf(event.formerly);
  const evidence = { kind: formerly ? 'notice' : 'message', at, addresses: addressesOf(event), formerly };
  const { same, links, displaced } = resolveIdentity(holders, evidence);
  if (same.length === 0) holders.push((same[0] = { heardAt: 0 }));
  for (const holder of same) holder.links = links;
  for (const [holder, left] of displaced) holder.links = left;
  const main = same.toSorted((a, b) => b.heardAt - a.heardAt)[0];
  if (!formerly) main.heardAt = Math.max(main.heardAt, at);
  return main;
}

const userIdsOf = ({ links }) => links.filter(({ isUserId }) => isUserId).map(({ address }) => address);

test('over messages, changes of number and late webhooks, nobody is mixed up and no old address stays current', () => {
  const property = fc.property(histories, (events) => {
    const holders = [];
    for (const [index, event] of events.entries()) {
      apply(holders, event);
      const known = events.slice(0, index + 1);
      for (const holder of holders) {
        const userIds = userIdsOf(holder);
        const notices = known.filter(({ formerly, userId }) => formerly && userIds.includes(userId));
        // A chain of user ids needs one notice for each step.
        expect(notices.length).toBe(userIds.length - 1);
        expect(new Set(userIds.map(personOf)).size).toBe(1);
        const current = holder.links.filter(isCurrent);
        expect(current.filter(({ address }) => isKnownGivenUp(known, userIds, address))).toEqual([]);
        expect(current.filter(({ isUserId }) => isUserId)).toHaveLength(1);
      }
    }
    // Once all has arrived, each person is one customer.
    const customers = new Set(holders.map((holder) => userIdsOf(holder).sort().join()));
    expect(customers.size).toBe(new Set(events.map(({ person }) => person)).size);
  });
  fc.assert(property, { seed: 13, numRuns: 1500 });
});

test.each([
  ['every event', () => true],
  ['messages alone', (event) => !event.formerly],
  ['no event', () => false],
])('events that arrive in order, many in one second, are followed exactly with user ids on %s', (_, hasUserIds) => {
  const step = fc.record({ person: fc.nat(2), moves: fc.boolean(), to: fc.nat(1), gap: fc.constantFrom(0, 0, 0, 1) });
  const property = fc.property(fc.array(step, { maxLength: 14 }), (steps) => {
    const numbers = [1, 2, 3, 4, 5].map((ending) => `44770090030${ending}`);
    const people = [0, 1, 2].map((person) => ({ number: numbers[person], userId: `GB.${person}x0` }));
    const [holders, holderOf] = [[], new Map()];
    let seconds = 0;
    for (const [index, { person, moves, to, gap }] of steps.entries()) {
      const before = people[person];
      const number = numbers.filter((each) => people.every((other) => other.number !== each))[to];
      if (moves) people[person] = { number, userId: `GB.${person}x${index + 1}` };
      const shown = (identity) => (hasUserIds({ formerly: moves }) ? identity : { number: identity.number });
      seconds += gap;
      const event = { ...shown(people[person]), formerly: moves ? shown(before) : undefined, time: seconds / 86_400 };
      const holder = apply(holders, event);
      expect(holderOf.get(person) ?? holder).toBe(holder);
      holderOf.set(person, holder);
      expect(holders).toHaveLength(holderOf.size);
      for (const [each, { links }] of holderOf) {
        const current = links.filter((link) => isCurrent(link) && !link.isUserId);
        expect(current.map(({ address }) => address)).toEqual([people[each].number]);
      }
    }
  });
  fc.assert(property, { seed: 13, numRuns: 400 });
});
