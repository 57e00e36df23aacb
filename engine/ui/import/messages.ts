/** The readers advise programmers to pass options. These rules give the same advice in the words of the dialog. */
const REWORDINGS: [pattern: RegExp, replacement: string][] = [
  [
    /^.*?: the table can be read in two ways\..*/s,
    'This table can be read in more than one way. Check which columns hold labels and which hold values.',
  ],
  [
    /the columns (.*) go together, so .*/s,
    'the columns $1 describe the same thing. Use one of them as labels, and leave the other out.',
  ],
  [
    /If another column tells such rows apart.*/s,
    'If another column tells such rows apart, use it as labels. Or choose what to do with repeated rows.',
  ],
  [
    /If it stands for a missing value, list it in naValues\./,
    'If it stands for a missing value, type it under “Means missing”.',
  ],
  [/holds no values, name the columns .*? with drop\./, 'holds no values, use it as labels or leave it out.'],
  [/, pass skipRows\./, ', set the number of lines above the header.'],
  [/, pass it as sep\./, ', choose it.'],
  [/, pass sheet or range\./, ', choose another sheet.'],
  [/Pass its encoding.*/s, 'Choose its encoding.'],
  [/is ambiguous, and .*? if it is (\S+), or .* if it is (\S+)\./s, 'may be $1 or $2. Choose the decimal mark.'],
  [/is a number only with decimal:.*/s, 'is a number only with the other decimal mark.'],
  [/Text has no .*/s, 'Text cannot be added up. Keep the first or the last of the repeated rows.'],
  [
    /\w+ names ('.*'), which heads two columns\..*/s,
    'two columns are called $1. Give one of them another name in the file.',
  ],
  [/ holds no session: .*/s, ' is not named as a CSV file is. Check that it is read rightly.'],
  [/it is truncated or damaged.*/s, 'it is cut short or damaged.'],
  [/Expected .*?, but (.*?) is ([^;:]*)(?:: (save .*)|[;:].*|\.)$/s, '$1 cannot be opened: it is $2. $3'],
];

/** A sentence that is left, and that speaks of options or functions. */
const FOR_PROGRAMMERS = /\b(?:[Pp]ass|option|dtype|read[A-Z]\w+|loadSession)\b/;

/** A reader's message, for someone who doesn't program. */
export function plainly(message: string): string {
  const reworded = REWORDINGS.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), message);
  return reworded
    .trim()
    .split(/(?<=\.) (?=[A-Z]|save )/)
    .filter((sentence, i) => i === 0 || !FOR_PROGRAMMERS.test(sentence))
    .map((sentence) => sentence[0].toUpperCase() + sentence.slice(1))
    .join(' ');
}
