/** The generic types whose arguments tell a reader something. Those of the others only carry axis names. */
const CONTAINERS = /^(Promise|Record|Partial|Readonly\w*|Map|Set|Iterable\w*|Iterator|ArrayLike|LazyList|Omit|Pick)$/;

/**
 * A type or signature as it is best read: without the arguments that carry axis names, and with each type parameter
 * replaced by its constraint. `outer` holds the text of the parameters that are declared around it.
 */
export function plainType(text, outer) {
  const end = text.startsWith('<') ? closing(text, 0) + 1 : 0;
  const declared = [...outer, ...splitArguments(text.slice(1, Math.max(1, end - 1)))];
  const constraints = new Map(declared.map(readParameter));
  const substitute = (type, depth) =>
    withoutArguments(type).replace(/\b[A-Z]\w*(\[\])?/g, (word, brackets = '') => {
      const constraint = depth < 3 && constraints.get(word.replace('[]', ''));
      if (!constraint) return word;
      const plain = substitute(constraint, depth + 1);
      return (brackets && plain.includes('|') ? `(${plain})` : plain) + brackets;
    });
  return substitute(text.slice(end), 0)
    .replace(/\b(\w+)( \| \1\b(?![[<]))+/g, '$1')
    .replaceAll(' | undefined', (all, at, whole) => (/\?/.test(whole.slice(0, at)) ? '' : all));
}

function readParameter(text) {
  const [, name, constraint, byDefault] = /^(?:const |out )*(\w+)(?: extends (.*?))?(?: = (.*))?$/s.exec(text);
  return [name, constraint ?? byDefault];
}

/** Keeps only the arguments that are options. */
function withoutArguments(text) {
  const match = /\b(\w+)</.exec(text);
  if (!match) return text;
  const open = match.index + match[1].length;
  const close = closing(text, open);
  const all = splitArguments(text.slice(open + 1, close)).map(withoutArguments);
  const kept = CONTAINERS.test(match[1]) ? all : all.filter((argument) => /^\w+Options$/.test(argument));
  const rest = withoutArguments(text.slice(close + 1));
  if (match[1] === 'NoInfer') return text.slice(0, match.index) + all[0] + rest;
  return text.slice(0, open) + (kept.length > 0 ? `<${kept.join(', ')}>` : '') + rest;
}

/** How a character changes the depth of brackets. The `>` of an arrow closes nothing. */
const depthChange = (text, at) =>
  '<([{'.includes(text[at]) ? 1 : '>)]}'.includes(text[at]) && text[at - 1] !== '=' ? -1 : 0;

function closing(text, open) {
  let at = open;
  for (let depth = 1; depth > 0 && at < text.length - 1; ) depth += depthChange(text, ++at);
  return at;
}

function splitArguments(text) {
  const items = [''];
  for (let at = 0, depth = 0; at < text.length; at++) {
    depth += depthChange(text, at);
    if (depth === 0 && text[at] === ',') items.push('');
    else items[items.length - 1] += text[at];
  }
  return items.map((item) => item.trim()).filter(Boolean);
}
