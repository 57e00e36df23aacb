const LONGEST_NAME = 31;
const FORBIDDEN = /[\p{Cc}:\\/?*[\]]|^'|'$/gu;
const TAG = /~[\da-z]{4}$/;

/** A name that Excel allows for a sheet. One that had to be mended ends in a tag made from the whole name, so that two don't meet. */
export function sheetName(name: string): string {
  const mended = name.replace(FORBIDDEN, '_');
  if (mended === name && name.length > 0 && name.length <= LONGEST_NAME && !/^history$/i.test(name)) return name;
  let hash = 0;
  for (let i = 0; i < name.length; i++) hash = (hash * 131 + name.charCodeAt(i)) % 1_679_609;
  const tag = `~${hash.toString(36).padStart(4, '0')}`;
  return mended.slice(0, LONGEST_NAME - tag.length).replace(/[\ud800-\udbff]$/, '') + tag;
}

export const mayBeMended = (name: string): boolean => TAG.test(name);
