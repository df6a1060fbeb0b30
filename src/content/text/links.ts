const DATA_URL = /\bdata:(?:[\w.+-]{1,40}\/[\w.+-]{1,100})?(?:;[^\s;,]{1,200}){0,5},[^\s)>\]]+/gi;

export const isWebLink = (url: string): boolean => /^https?:\/\/\S/i.test(url);

/** A link as a phone can use it. Allows only the schemes that Web Chat opens, except `data:`. */
export function usableLink(url: string | undefined): string | undefined {
  const link = url?.trim() ?? '';
  if (/^(?:https?:\/\/|ftp:\/\/|sip:|www\.)\S/i.test(link)) return link.replace(/\s/g, encodeURIComponent);
  // Phones make a bare number or address tappable.
  if (/^tel:|^mailto:[^?]+$/i.test(link)) return link.replace(/^(?:tel:)+|^mailto:/i, '') || undefined;
  return /^mailto:/i.test(link) ? link : undefined;
}

/** Whether a link's label says no more than the link. */
export function repeatsLink(label: string, link: string): boolean {
  const bare = (text: string) => text.trim().replace(/^https?:\/\/|\/$/gi, '');
  return bare(label) === '' || bare(label) === bare(link);
}

/** A file's bytes as text would be pages of noise, and billed as such. */
export const withoutDataUrls = (text: string, notice: string): string => text.replace(DATA_URL, () => notice);
