/** Each page's title, and the source files that it covers. An entry goes to the first page that fits. */
const TOPICS = [
  ['Making arrays', /^engine\/array\/(creation|random|records|long-form|read-values|constants)/],
  ['Element-wise functions', /^engine\/array\/(elementwise|calc|operands)/],
  ['Selection', /^engine\/array\/selection/],
  ['Aggregation', /^engine\/array\/aggregate/],
  ['Groups, windows and gaps', /^engine\/array\/analysis/],
  ['Reshaping and sorting', /^engine\/array\/(reshape|sorting)/],
  ['Linear algebra and signals', /^engine\/array\/(linalg|sparse)/],
  ['Inference', /^engine\/(inference|solvers|array\/densities)/],
  ['Arrays and their values', /^engine\/array/],
  ['Axes and groups', /^engine\/axes/],
  ['Sessions', /^engine\/session/],
  ['Models', /^engine\/model/],
  ['Files', /^engine\/io/],
  ['Viewer and plots', /^engine\/ui/],
  ['Errors', /^engine\/errors/],
  ['Runtime', /./],
];

const NOTE = '<!-- Written by `npm run docs` from the doc comments. Edit those, not this page. -->';

const slug = (text) =>
  text
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');
const topicOf = ({ file }) => TOPICS.find(([, files]) => files.test(file))[0];
/** The methods of arrays are sorted among the functions. */
const sortKey = ({ title }) => title.replace('LabelledArray.', '');
const byTitle = (a, b) => sortKey(a).localeCompare(sortKey(b), 'en');
const oneLine = (text) => text.replace(/\s+/g, ' ').replaceAll('|', '\\|');

/** The text of each page, by its file name. */
export function pagesOf(entries) {
  const topics = TOPICS.map(([title]) => {
    const own = entries.filter((entry) => topicOf(entry) === title).sort(byTitle);
    return { title, name: `${slug(title)}.md`, own };
  }).filter(({ own }) => own.length > 0);
  return new Map([['README.md', contents(topics)], ...topics.map((topic) => [topic.name, page(topic)])]);
}

function contents(topics) {
  const rows = topics.map(({ title, name, own }) => {
    const listed = own.filter(
      ({ kind, title }) => kind === 'value' || /^(LabelledArray|Model|[a-z]\w*)\.\w/.test(title),
    );
    const links = listed.map((entry) => `[${entry.title.replace('LabelledArray', '')}](${name}#${slug(entry.title)})`);
    return `| [${title}](${name}) | ${links.join(', ')} |`;
  });
  const opening =
    'A name that starts with a dot belongs to arrays. Signatures leave out the type arguments that carry axis names; ' +
    'your editor shows them in full.';
  return paragraphs([NOTE, '# API reference', opening, ['| page | names |', '| --- | --- |', ...rows].join('\n')]);
}

function page({ title, own }) {
  const types = own.filter(({ kind }) => kind === 'type');
  const values = own.filter(({ kind }) => kind !== 'type');
  const from = values.find((entry) => entry.from)?.from;
  return paragraphs([
    NOTE,
    `# ${title}`,
    `Part of the [API reference](README.md).${from ? ` Import these from \`${from}\`.` : ''}`,
    ...values.flatMap((entry) => section(entry, '##')),
    types.length > 0 && '## Types',
    ...types.flatMap((entry) => section(entry, '###')),
  ]);
}

function section({ title, code, doc, fields, isMethodToo }, level) {
  const rows = fields.map((field) => `| \`${oneLine(field.code)}\` | ${oneLine(field.doc)} |`);
  return [
    `${level} ${title}`,
    code.length > 0 && ['```ts', ...code, '```'].join('\n'),
    doc,
    isMethodToo && 'Also a method of arrays.',
    rows.length > 0 && ['| field | meaning |', '| --- | --- |', ...rows].join('\n'),
  ];
}

const paragraphs = (parts) => `${parts.filter(Boolean).join('\n\n')}\n`;
