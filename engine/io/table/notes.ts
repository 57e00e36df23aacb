/** How the notes below a table start or read. */
const SIGNS = [
  /^(?:[*#†©]|\(?\d\)|\[\d\])/,
  /^(?:sources?|notes?|remarks?|quelle|bron|fuente)\b/i,
  /:(?:\s|$)/,
  // A sentence, unlike a name such as New South Wales, goes on in lower case.
  /^\S+ \p{Ll}\S* \p{Ll}/u,
  /(?:\s\S+){3}\.$/,
];

/** Whether a text below a table reads as a note rather than as a label. */
export const looksLikeNote = (text: string): boolean => SIGNS.some((sign) => sign.test(text.slice(0, 300)));
