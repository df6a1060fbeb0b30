import { areDifferentNumbers } from './address.js';

// The rules for linking addresses to customers, and for unlinking them. Times are in seconds, as providers give them.
//
// - A user id belongs to one customer for good. Two user ids are one customer only if a notice says so.
// - Any other address belongs to one customer at a time: the one who showed it last.
// - Evidence counts by when it was written, not by when it arrived. Within one second, the order of arrival decides.

/** How far a provider's notice of a change may be stamped from the messages around it. */
const NOTICE_SKEW = 3600;

export interface Address {
  canonical: string;
  /** As the provider writes it. */
  address: string;
  isUserId: boolean;
}

/** An address that a customer has, or had. */
export interface Link extends Address {
  /** The user id that came with it, in canonical form. */
  userId?: string | undefined;
  /** The earliest evidence that it was theirs. */
  since: number;
  /** When they gave it up. */
  until?: number | undefined;
  /** It was given up, and a later owner has been erased. An operator who gives it means that person. */
  passedOn?: boolean;
}

/** A conversation with its customer's links. A customer who was stored twice has two, with the same links. */
export interface Holder {
  /** When the customer last wrote. 0 if never. */
  heardAt: number;
  links: readonly Link[];
}

/** Evidence that some addresses were one customer's at a time. */
export interface Evidence {
  /** `delivery` is what an operator or a provider says of a recipient, who may have moved on unnoticed. */
  kind: 'message' | 'notice' | 'delivery';
  at: number;
  addresses: readonly Address[];
  /** The addresses that a notice says were given up. */
  formerly?: readonly Address[];
}

export interface Resolution<H extends Holder> {
  /** The customer's conversations. None means that the customer is new. */
  same: H[];
  /** Their links from now on. */
  links: Link[];
  /** Other customers who have lost an address, with their links from now on. */
  displaced: Map<H, Link[]>;
}

export const isCurrent = (link: Link) => link.until === undefined;
export const ended = (link: Link, at: number): Link => (isCurrent(link) ? { ...link, until: at } : link);

type Links = Map<string, Link>;

/** `holders` are those of one business address that have or had any of the evidence's addresses. */
export function resolveIdentity<H extends Holder>(holders: readonly H[], evidence: Evidence): Resolution<H> {
  const { at, addresses, formerly } = evidence;
  const { same, links, outdatedAt } = formerly?.length
    ? applyChange(holders, evidence, formerly)
    : applySighting(holders, evidence);

  const displaced = new Map<H, Link[]>();
  for (const address of addresses) {
    const known = links.get(address.canonical);
    const rivals = holders.filter((holder) => !same.includes(holder) && linkOf(holder.links, address));
    const until = outdatedAt ?? stillGivenUp(known, evidence) ?? takenAt(rivals, address, at);
    if (!known || outdatedAt === undefined) {
      const kept = known?.until === until ? known : undefined;
      const userId = address.isUserId ? undefined : (userIdAmong(addresses) ?? kept?.userId);
      links.set(address.canonical, { ...address, userId, since: Math.min(kept?.since ?? at, at), until });
    }
    for (const rival of rivals) {
      const link = linkOf(rival.links.filter(isCurrent), address);
      // Even evidence that is outdated shows that whoever had the address before it has lost it.
      if (!link || (until !== undefined && Math.max(link.since, rival.heardAt) >= at)) continue;
      // Their other forms of the number go too.
      const isLost = (each: Link) => !each.isUserId && !areDifferentNumbers(each.address, address.address);
      displaced.set(
        rival,
        (displaced.get(rival) ?? rival.links).map((each) => (isLost(each) ? ended(each, at) : each)),
      );
    }
  }
  return { same, links: [...links.values()], displaced };
}

interface Applied<H> {
  same: H[];
  /** Their links, less what the evidence ends. */
  links: Links;
  /** Set if later evidence has overtaken this: when the customer left its addresses. */
  outdatedAt: number | undefined;
}

function applySighting<H extends Holder>(holders: readonly H[], { kind, at, addresses }: Evidence): Applied<H> {
  const same = holdersAt(holders, addresses, ({ until = Infinity }) => at < until);
  const links = mergeLinks(same);
  const current = [...links.values()].filter(isCurrent);
  const account = links.get(userIdAmong(addresses) ?? '');
  if (account?.until !== undefined) {
    const isReplaced = at <= account.until || current.some(({ isUserId }) => isUserId);
    return { same, links, outdatedAt: isReplaced ? account.until : undefined };
  }

  // A user id has one number, so a message with another means that one of the two is no longer theirs.
  const shown = addresses.filter(({ isUserId }) => !isUserId);
  const numbers = current.filter(({ isUserId, userId }) => !isUserId && userId === account?.canonical);
  const hasOther = account && shown.length > 0 && numbers.length > 0 && !shown.some((one) => linkOf(numbers, one));
  if (kind !== 'message' || !hasOther) return { same, links, outdatedAt: undefined };
  const lastSeen = Math.max(...same.map(({ heardAt }) => heardAt), ...numbers.map(({ since }) => since));
  if (lastSeen > at) return { same, links, outdatedAt: at };
  for (const number of numbers) links.set(number.canonical, ended(number, at));
  return { same, links, outdatedAt: undefined };
}

function applyChange<H extends Holder>(
  holders: readonly H[],
  { at, addresses }: Evidence,
  formerly: readonly Address[],
): Applied<H> {
  const before = moversOf(holders, formerly, at);
  // A conversation may have begun at the new addresses before the notice arrived. An earlier owner's began long before.
  const after = holdersAt(holders, addresses, ({ since, until = Infinity, userId }, { heardAt }) => {
    const isRecent = userId === undefined ? heardAt === 0 || since >= at - NOTICE_SKEW : since >= at;
    return isRecent && at < until;
  });
  const same = [...new Set([...before, ...after])];
  const links = mergeLinks(same);

  const { until } = links.get(userIdAmong(addresses) ?? addresses[0]?.canonical ?? '') ?? {};
  // Within one second, a change back to an earlier number is told from a notice out of turn by who had which.
  const isOvertaken = until !== undefined && (until > at || (until === at && before.length < same.length));
  const newer = [...links.values()].find(
    (link) =>
      isCurrent(link) &&
      !link.isUserId &&
      link.since > at &&
      !linkOf([...addresses, ...formerly], link) &&
      before.some((holder) => linkOf(holder.links, link)),
  );

  // A new number comes with a new user id, so all that they had until then ends, named or not. One change can bring
  // two notices, one of the number and one of the user id, and the second must not end what the first began.
  const leftAt = Math.min(...formerly.map(({ canonical }) => links.get(canonical)?.until ?? Infinity));
  const isRepeat = Math.abs(at - leftAt) <= NOTICE_SKEW;
  const userId = userIdAmong(addresses);
  const cameWithChange = (link: Link) =>
    (isRepeat && link.since >= leftAt) || (userId !== undefined && link.userId === userId);
  const unnamed = before.flatMap((holder) => holder.links).filter((link) => link.since <= at && !cameWithChange(link));
  const named = formerly.map((address) => ({
    ...address,
    userId: address.isUserId ? undefined : userIdAmong(formerly),
    since: 0,
  }));
  for (const link of [...unnamed, ...named].filter((link) => !linkOf(addresses, link))) {
    const known = links.get(link.canonical) ?? link;
    const isTakenBack =
      !known.isUserId && known.since > at && known.userId !== link.userId && link.userId !== undefined;
    if (!isTakenBack) links.set(link.canonical, ended(known, at));
  }
  return { same, links, outdatedAt: isOvertaken ? until : newer?.since };
}

/** Whoever had the old addresses. Failing that, one who has just lost them and has no number, as after a first notice. */
function moversOf<H extends Holder>(holders: readonly H[], formerly: readonly Address[], at: number): H[] {
  const found = holdersAt(holders, formerly, ({ since, until = Infinity }) => since <= at + NOTICE_SKEW && at < until);
  if (found.length > 0) return found;
  return holdersAt(holders, formerly, ({ until = Infinity }, { links }) => {
    return Math.abs(at - until) <= NOTICE_SKEW && !links.some((link) => isCurrent(link) && !link.isUserId);
  });
}

const linkOf = <L extends Address>(links: readonly L[], { canonical }: Address) =>
  links.find((link) => link.canonical === canonical);
const userIdAmong = (addresses: readonly Address[]) => addresses.find(({ isUserId }) => isUserId)?.canonical;

/** The holders of the user id, and those of another address at the time, unless they held it under another user id. */
function holdersAt<H extends Holder>(
  holders: readonly H[],
  addresses: readonly Address[],
  wasHeld: (link: Link, holder: H) => boolean,
): H[] {
  const userId = userIdAmong(addresses);
  const found = holders.filter(({ links }) => links.some(({ canonical }) => canonical === userId));
  for (const address of addresses.filter(({ isUserId }) => !isUserId)) {
    const held = holders.flatMap((holder) => {
      const link = linkOf(holder.links, address);
      return link && wasHeld(link, holder) ? [{ holder, link }] : [];
    });
    // Of those who had not yet given it up, the first to do so had it at the time.
    const first = Math.min(...held.map(({ link }) => link.until ?? Infinity));
    const atTheTime = held.filter(({ link }) => (link.until ?? Infinity) === first);
    const userIds = new Set([userId, ...atTheTime.map(({ link }) => link.userId)].filter((id) => id !== undefined));
    if (userIds.size <= 1) found.push(...atTheTime.map(({ holder }) => holder));
  }
  return [...new Set(found)];
}

/** Where two conversations disagree on an address, the later evidence stands. */
function mergeLinks(holders: readonly Holder[]): Links {
  const merged: Links = new Map();
  const knownAt = ({ since, until }: Link) => (until === undefined ? since : until + 0.5);
  for (const link of holders.flatMap(({ links }) => links)) {
    const known = merged.get(link.canonical);
    if (!known || knownAt(link) > knownAt(known)) merged.set(link.canonical, link);
  }
  return merged;
}

/** Only a later message of their own, or a notice, gives an address back to a customer. */
function stillGivenUp(link: Link | undefined, { kind, at, addresses, formerly }: Evidence): number | undefined {
  if (link?.until === undefined || formerly?.length) return undefined;
  // Within one second, the message is the later if it shows the address under their new user id.
  const hasNewUserId = link.userId !== undefined && link.userId !== (userIdAmong(addresses) ?? link.userId);
  const isLater = at > link.until || (at === link.until && hasNewUserId);
  return kind === 'message' && isLater ? undefined : link.until;
}

/** If someone else has shown the address since then: when it was theirs at the latest. */
function takenAt(rivals: Holder[], address: Address, at: number): number | undefined {
  const times = rivals.flatMap(({ links, heardAt }) => {
    const link = linkOf(links, address);
    if (!link) return [];
    return (link.until ?? Math.max(link.since, heardAt)) > at ? [Math.max(link.since, at)] : [];
  });
  return times.length > 0 ? Math.min(...times) : undefined;
}
