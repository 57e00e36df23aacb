/** Turns a bundled file into the one that is published: small, yet readable in a stack trace and open to tree shaking. */

import { decode, encode } from '@jridgewell/sourcemap-codec';
import { minifySync, parseSync } from 'vite';

/** Node prints the whole line of an uncaught error, and as much again to underline it. */
const LINE_LENGTH = 500;
const STARTS_A_LINE = /(Statement|Declaration|Declarator|Definition|Specifier)$|^Property$/;

/** Initialisers that a bundler can see to be harmless. */
const INERT = /^(Literal|Identifier|(Arrow)?FunctionExpression)$/;

/** Minifies, makes `replacements` (pairs of a global pattern and its text), and gives the code and its source map. */
export function finish(name, source, inputMap, replacements, { isPure, reserved }) {
  // Methods keep their names by themselves. Those of inner functions would cost 9 kB, so they are left to the map.
  const keepNames = { function: false, class: true };
  const { code, map, errors } = minifySync(name, withClassNames(source), {
    module: true,
    compress: { target: 'es2022', keepNames },
    mangle: { keepNames, reserved },
    sourcemap: inputMap !== undefined,
    inputMap,
  });
  if (errors.length > 0) throw new Error(`${name} could not be minified: ${errors[0].message}`);
  const { program } = parseSync(name, code, { preserveParens: true });
  const edits = [...lineBreaks(program), ...(isPure ? purityMarks(program) : []), ...editsFor(code, replacements)];
  const sorted = edits.sort((a, b) => a.start - b.start);
  const result = edited(code, sorted);
  return { code: result, map: map && { ...map, file: name, mappings: shifted(map.mappings, code, result, sorted) } };
}

/** esbuild writes a class that refers to itself as `Axis = class _Axis`. The space keeps the map's columns right. */
function withClassNames(code) {
  const names = new Set([...code.matchAll(/= class _(\w+)\b/g)].map(([, name]) => name));
  return code.replace(/\b_([A-Z]\w*)\b/g, (whole, name) => (names.has(name) ? ` ${name}` : whole));
}

const insertion = (start, text) => ({ start, end: start, text });

function lineBreaks(program) {
  const edits = [];
  let lineStart = 0;
  const visit = (node) => {
    if (node.start - lineStart > LINE_LENGTH && STARTS_A_LINE.test(node.type) && node.type !== 'BlockStatement') {
      lineStart = node.start;
      edits.push(insertion(node.start, '\n'));
    }
    if (node.end - lineStart <= LINE_LENGTH || node.type === 'TemplateLiteral') return;
    for (const child of Object.values(node).flat()) if (child?.type) visit(child);
  };
  visit(program);
  return edits;
}

/**
 * A module's constants are made without side effects, but an app's bundler can't know that. Marked as pure, those that
 * the app never uses are dropped, with all that they refer to.
 */
function purityMarks(program) {
  return program.body
    .flatMap((statement) => (statement.type === 'VariableDeclaration' ? statement.declarations : []))
    .flatMap(({ id, init }) => {
      if (!init || isInert(init)) return [];
      const isPlainCall = /^(Call|New)Expression$/.test(init.type) && init.callee.type === 'Identifier';
      if (isPlainCall && init.arguments.every(isInert)) return [insertion(init.start, '/*@__PURE__*/')];
      // A class takes its name from its variable only if nothing comes between.
      const isNameless = init.type === 'ClassExpression' && !init.id;
      return [
        insertion(init.start, '/*@__PURE__*/(()=>('),
        ...(isNameless ? [insertion(init.start + 'class'.length, ` ${id.name}`)] : []),
        insertion(init.end, '))()'),
      ];
    });
}

function isInert(node) {
  if (node.type === 'ClassExpression')
    return !node.body.body.some((own) => own.type === 'StaticBlock' || own.static || own.computed);
  if (node.type === 'ArrayExpression') return node.elements.every((element) => element && isInert(element));
  if (node.type === 'ObjectExpression')
    return node.properties.every((own) => own.value && !own.computed && isInert(own.value));
  return node.type === 'TemplateLiteral' ? node.expressions.length === 0 : INERT.test(node.type);
}

function editsFor(code, replacements) {
  return replacements.flatMap(([pattern, text]) =>
    [...code.matchAll(pattern)].map(({ 0: found, index }) => ({
      start: index,
      end: index + found.length,
      text: found.replace(pattern, text),
    })),
  );
}

function edited(code, edits) {
  let [result, copied] = ['', 0];
  for (const { start, end, text } of edits) {
    // A line break may fall inside what is replaced.
    if (start < copied) continue;
    result += code.slice(copied, start) + text;
    copied = end;
  }
  return result + code.slice(copied);
}

const lineStartsOf = (code) => [0, ...[...code.matchAll(/\n/g)].map(({ index }) => index + 1)];

/** The mappings of `before`, moved to where the edits have put each place in `after`. */
function shifted(mappings, before, after, edits) {
  const [oldLines, newLines] = [before, after].map(lineStartsOf);
  const result = newLines.map(() => []);
  let [next, copied, shift, line] = [0, 0, 0, 0];
  for (const [oldLine, segments] of decode(mappings).entries()) {
    for (const [column, ...origin] of segments) {
      const offset = oldLines[oldLine] + column;
      for (; edits[next]?.end <= offset; next++) {
        const { start, end, text } = edits[next];
        if (start >= copied) [copied, shift] = [end, shift + text.length - (end - start)];
      }
      while (newLines[line + 1] <= offset + shift) line++;
      result[line].push([Math.max(offset + shift - newLines[line], 0), ...origin]);
    }
  }
  return encode(result);
}
