import { findLinks, OPAQUE_SCHEMES } from './find-links.js';

const DATA_URL = /\bdata:(?:[\w.+-]{1,40}\/[\w.+-]{1,100})?(?:;[^\s;,]{1,200}){0,5},[^\s)>\]]+/gi;
const OPENABLE = new RegExp(`^(?:[a-z][a-z\\d+.-]{0,31}://|(?:${OPAQUE_SCHEMES}):|www\\.)\\S`, 'i');
/** These run code, or name something on the sender's side. */
const LOCAL_SCHEME = /^(?:javascript|vbscript|data|file|blob|about|cite):/i;

export const isWebLink = (url: string): boolean => /^https?:\/\/\S/i.test(url);

/** A link as a phone can use it: to the web, to an app, to a number or to a mailbox. */
export function usableLink(url: string | undefined): string | undefined {
  const link = url?.trim() ?? '';
  // Phones make a bare number or address tappable.
  if (/^tel:|^mailto:[^?]+$/i.test(link)) return link.replace(/^(?:tel:)+|^mailto:/i, '') || undefined;
  const isUsable = !LOCAL_SCHEME.test(link) && (OPENABLE.test(link) || findLinks(link)[0]?.start === 0);
  return isUsable ? link.replace(/\s/g, encodeURIComponent) : undefined;
}

/** Whether a link's label says no more than the link. */
export function repeatsLink(label: string, link: string): boolean {
  const bare = (text: string) => text.trim().replace(/^https?:\/\/|\/$/gi, '');
  return bare(label) === '' || bare(label) === bare(link);
}

/** A file's bytes as text would be pages of noise, and billed as such. */
export function withoutDataUrls(text: string, notice: string): string {
  if (!/data:/i.test(text)) return text;
  const links = findLinks(text);
  let next = 0;
  return text.replace(DATA_URL, (url, at: number) => {
    while ((links[next]?.end ?? Infinity) <= at) next++;
    return (links[next]?.start ?? Infinity) < at ? url : notice;
  });
}
