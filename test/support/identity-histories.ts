import fc from 'fast-check';

const NUMBERS = ['447700900301', '447700900302', '447700900303', '447700900304'];

/**
 * What three WhatsApp users do over time: they write, with their number shown or hidden, and move to a number that is
 * free, which gives them a new user id. Each event says what was true, and they arrive late and out of order.
 */
export const histories = fc
  .array(
    fc.record({
      person: fc.nat(2),
      action: fc.constantFrom('write', 'write', 'write hidden', 'move', 'move hidden'),
      delay: fc.oneof(fc.constant(0), fc.nat(8)),
    }),
    { minLength: 4, maxLength: 14 },
  )
  .map((steps) => {
    const people = [0, 1, 2].map((person) => ({ number: NUMBERS[person], userId: `GB.${person}x0` }));
    const events = steps.map(({ person, action, delay }, time) => {
      const before = people[person];
      const number = NUMBERS.find((each) => people.every((other) => other.number !== each));
      if (action.startsWith('move')) people[person] = { number, userId: `GB.${person}x${time + 1}` };
      const shown = (identity) => ({ ...identity, number: action.endsWith('hidden') ? undefined : identity.number });
      const formerly = action.startsWith('move') ? shown(before) : undefined;
      return { person, time, arrives: time + delay, ...shown(people[person]), formerly };
    });
    return events.toSorted((a, b) => a.arrives - b.arrives);
  });

export const personOf = (userId) => Number(/\.(\d)x/.exec(userId)[1]);

/** Whether the events so far show that whoever had `address` with these user ids has given it up. */
export function isKnownGivenUp(events, userIds, address) {
  const own = events.filter(({ userId, formerly }) => userIds.includes(userId) || userIds.includes(formerly?.userId));
  const shows = (identity) => identity?.number === address || identity?.userId === address;
  const lastShown = Math.max(...own.filter(shows).map(({ time }) => time));
  const hasMoved = own.some(({ time, formerly }) => formerly && time > lastShown);
  return hasMoved || events.some((event) => !own.includes(event) && event.time > lastShown && event.number === address);
}
