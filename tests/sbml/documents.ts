/** Writes small SBML documents. MathML is written as nested lists: `['times', 'k', 2]`. */

const CONSTANTS = ['true', 'false', 'pi', 'exponentiale', 'infinity', 'notanumber'];

export const TIME = '<csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol>';
export const DELAY = '<csymbol definitionURL="http://www.sbml.org/sbml/symbols/delay">delay</csymbol>';

function expression(x) {
  if (typeof x === 'number') return `<cn>${x}</cn>`;
  if (typeof x === 'string') return x.startsWith('<') ? x : CONSTANTS.includes(x) ? `<${x}/>` : `<ci> ${x} </ci>`;
  const [head, ...args] = x;
  const inner = args.map(expression).join('');
  if (['piecewise', 'piece', 'otherwise', 'degree', 'logbase', 'lambda', 'bvar'].includes(head))
    return `<${head}>${inner}</${head}>`;
  return `<apply>${head.startsWith('<') ? head : `<${head}/>`}${inner}</apply>`;
}

export const math = (x) => `<math xmlns="http://www.w3.org/1998/Math/MathML">${expression(x)}</math>`;

export function tag(name, attributes = {}, ...children) {
  const written = Object.entries(attributes).map(([key, value]) => ` ${key}="${value}"`);
  return `<${name}${written.join('')}>${children.join('')}</${name}>`;
}

export const compartment = (id, size) => tag('compartment', { id, size });
export const parameter = (id, value?) => tag('parameter', value === undefined ? { id } : { id, value });
export const species = (id, attributes) => tag('species', { id, compartment: 'cell', ...attributes });
export const assignment = (variable, x) => tag('assignmentRule', { variable }, math(x));
export const rate = (variable, x) => tag('rateRule', { variable }, math(x));
export const initially = (symbol, x) => tag('initialAssignment', { symbol }, math(x));
export const lambda = (id, names, body) =>
  tag('functionDefinition', { id }, math(['lambda', ...names.map((name) => ['bvar', name]), body]));

export function reaction(id, reactants, products, law, { locals = [], ...attributes } = {}) {
  const side = (name, references) =>
    tag(
      name,
      {},
      ...references.map((each) => tag('speciesReference', typeof each === 'string' ? { species: each } : each)),
    );
  return tag(
    'reaction',
    { id, reversible: false, ...attributes },
    side('listOfReactants', reactants),
    side('listOfProducts', products),
    tag('kineticLaw', {}, math(law), tag('listOfLocalParameters', {}, ...locals)),
  );
}

export function event(id, when, assignments, { trigger = {}, extra = '', ...attributes } = {}) {
  const list = Object.entries(assignments).map(([variable, x]) => tag('eventAssignment', { variable }, math(x)));
  return tag(
    'event',
    { id, ...attributes },
    tag('trigger', trigger, math(when)),
    extra,
    tag('listOfEventAssignments', {}, ...list),
  );
}

/** Each item of the lists stands on a line of its own, the first on line 3. */
export function documentOf(lists, { model = {}, ...root } = {}) {
  const body = Object.entries(lists).map(([name, items]) => `<listOf${name}>${items.join('\n')}</listOf${name}>\n`);
  const attributes = { xmlns: 'http://www.sbml.org/sbml/level3/version2/core', level: 3, version: 2, ...root };
  return new Blob([`<?xml version="1.0"?>\n${tag('sbml', attributes, tag('model', model, `\n${body.join('')}`))}`]);
}
