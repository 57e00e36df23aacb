/** What the editor knows of the playground's lines: their colours, and what may be typed next. */
import {
  type Completion,
  type CompletionContext,
  type CompletionResult,
  snippetCompletion,
} from '@codemirror/autocomplete';
import { RangeSetBuilder } from '@codemirror/state';
import { Decoration, type DecorationSet, EditorView } from '@codemirror/view';
import { CONSTANTS, DRAWS, FUNCTIONS } from './formulas.ts';
import { parse } from './parse.ts';

/** The name of each group is the class that colours it. */
const TOKENS =
  /(?<comment>#.*)|(?<keyword>^ *(?:time|method|plot|noise|sweep|trials|every|when)(?= +[^= ])|\b(?:in|to|by|at|from|against)(?= )|->)|(?<number>\b\d+\.?\d*(?:e[-+]?\d+)?)|(?<call>\b\w+(?=\((?!0\) *=)))/gm;

function colour(view: EditorView): DecorationSet {
  const marks = new RangeSetBuilder<Decoration>();
  const { from, to } = view.viewport;
  for (const { 0: token, index, groups = {} } of view.state.sliceDoc(from, to).matchAll(TOKENS)) {
    const kind = Object.keys(groups).find((name) => groups[name] !== undefined);
    marks.add(from + index, from + index + token.length, Decoration.mark({ class: kind }));
  }
  return marks.finish();
}

export const colours = EditorView.decorations.of(colour);

const METHODS = {
  adaptive: 'steps that fit the solution',
  stiff: 'for very unequal rates',
  gillespie: 'reactions one at a time',
  rk4: 'fixed steps, order 4',
  heun: 'fixed steps, order 2',
  euler: 'fixed steps, order 1',
};

/** `#{…}` is a field that Tab moves to. */
const STATEMENTS = [
  'time #{0} to #{100} by #{0.1}',
  'method #{}',
  'plot #{}',
  'noise #{x} = #{size}',
  'sweep #{param} from #{0} to #{1}',
  'trials #{50}',
  'at #{time}: #{x} = #{value}',
  'every #{period}: #{x} = #{value}',
  'when #{condition}: #{x} = #{value}',
].map((template) => {
  const [label, ...rest] = template.replace(/#\{(.*?)\}/g, '$1').split(' ');
  return snippetCompletion(template, { label, detail: rest.join(' ') });
});

const IN_FORMULAS: Completion[] = [
  { label: 't', detail: 'the time' },
  { label: 'dt', detail: 'the step' },
  snippetCompletion('delay(#{x}, #{tau})', { label: 'delay', detail: 'x at the time t - tau' }),
  ...CONSTANTS.map((label) => ({ label, detail: 'constant' })),
  ...FUNCTIONS.map((label) => snippetCompletion(`${label}(#{})`, { label, detail: 'function' })),
  ...DRAWS.map((label) => snippetCompletion(`${label}(#{})`, { label, detail: 'random draw' })),
];

export function complete(context: CompletionContext): CompletionResult | null {
  const { state, pos, explicit } = context;
  const word = context.matchBefore(/[\p{ID_Continue}.]*/u) ?? { from: pos, text: '' };
  const before = state.sliceDoc(state.doc.lineAt(pos).from, word.from);
  if (before.includes('#') || /^[\d.]/.test(word.text) || (word.text === '' && !explicit)) return null;

  const { params, histories } = parse(state.doc.toString());
  const named = (names: Iterable<string>, detail: string): Completion[] =>
    [...names].map((label) => ({ label, detail, boost: 1 }));
  const [ownParams, ownHistories] = [named(params.keys(), 'param'), named(histories.keys(), 'history')];
  const own = [...ownParams, ...ownHistories];
  const choices: [RegExp, Completion[]][] = [
    [/^\s*$/, [...ownHistories, ...STATEMENTS]],
    [/^\s*method\s+$/, Object.entries(METHODS).map(([label, detail]) => ({ label, detail }))],
    [/^\s*sweep\s+$/, ownParams],
    [/^\s*(plot|noise)\s[^=]*$/, ownHistories],
    [/^\s*(time|sweep|trials)\s[^=]*$/, []],
    [/^/, [...own, ...IN_FORMULAS.filter(({ label }) => !params.has(label) && !histories.has(label))]],
  ];
  const [[, options]] = choices.filter(([place]) => place.test(before));
  // A word that is whole needs no list, which would take the Enter that ends its line.
  const isWhole = (text: string): boolean => !explicit && options.some(({ label }) => label === text);
  if (isWhole(word.text)) return null;
  // Without `validFor`, each key leaves the list on show but deaf to clicks and Tab until it has been asked for again.
  const validFor = (text: string): boolean => /^(?!\d)\p{ID_Continue}+$/u.test(text) && !isWhole(text);
  return { from: word.from, options, validFor };
}
