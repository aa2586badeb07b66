// The file type, and highlighting for its files and for %%fdae cells.

import { fileIcon } from './icons.js';
import {
  Compartment,
  EditorExtensionRegistry,
  EditorState,
  LanguageSupport,
  Prec,
  StreamLanguage,
  tags
} from './packages.js';

const MIME_TYPE = 'text/x-fdae';
const MAGIC = /^\s*%%fdae\b/;
const FUNCTIONS = `sqrt exp log ln log10 sin cos tan asin acos atan sinh cosh tanh erf erfc
  Gamma abs sign min max mod`.split(/\s+/);

const NAME = /^[\p{L}_][\p{L}\p{Nd}_₀-₉]*/u;
// An event's words are not reserved, so `at = 2` is a parameter.
const EVENT = /^(stop|when|at|every)(?=\s+[^\s=:*/^+])/;
const FORGET = /^forget(?=\s*($|[,;#]))/;
const RULES = [
  [/^#.*/, 'comment'],
  [/^%%fdae\b/, 'keyword'], // the dark theme's colour for 'meta' is hard to read
  [/^(\d+\.?\d*|\.\d+)([eE][-+−]?\d+)?|^⁻?[⁰¹²³⁴-⁹]+/, 'number'],
  [/^D\s*(\^|\*\*)|^['′’″‴]+|^∈/, 'keyword'],
  [/^[-+*/^=<>:−–·×÷≤≥]/, 'operator']
];

function token(stream) {
  if (stream.eatSpace()) return null;
  const rule = RULES.find(([pattern]) => stream.match(pattern));
  if (rule) return rule[1];
  const begins = /(^|;|\bstop)\s*$/.test(stream.string.slice(0, stream.pos));
  if ((begins && stream.match(EVENT)) || stream.match(FORGET)) return 'keyword';
  const name = stream.match(NAME)?.[0];
  if (!name) stream.next();
  if (name === 'in' || name === 't') return 'keyword';
  return FUNCTIONS.includes(name) && stream.match(/^\s*[([{]/, false) ? 'call' : null;
}

const support = new LanguageSupport(
  StreamLanguage.define({
    name: 'fdae',
    token,
    // JupyterLab's themes give a called function no colour of its own.
    tokenTable: { call: tags.propertyName },
    // A prime is no quotation mark, and must not be closed.
    languageData: { commentTokens: { line: '#' }, closeBrackets: { brackets: ['(', '[', '{'] } }
  })
);

/** Puts our language before the cell's own for as long as the text begins with the magic. */
function inMagicCells({ model }) {
  const slot = new Compartment();
  const [ours, none] = [Prec.highest(support), []];
  const choice = text => (MAGIC.test(text) ? ours : none);
  return EditorExtensionRegistry.createImmutableExtension([
    slot.of(choice(model.sharedModel.getSource())),
    EditorState.transactionExtender.of(({ newDoc, startState }) => {
      const chosen = choice(newDoc.sliceString(0, 200));
      return chosen === slot.get(startState) ? null : { effects: slot.reconfigure(chosen) };
    })
  ]);
}

export const isModel = path => path.endsWith('.fdae');

export function addLanguage(app, languages, extensions) {
  app.docRegistry.addFileType({
    name: 'fdae',
    displayName: 'FDAE model',
    extensions: ['.fdae'],
    mimeTypes: [MIME_TYPE],
    icon: fileIcon
  });
  languages.addLanguage({ name: 'FDAE', mime: MIME_TYPE, extensions: ['fdae'], support });
  extensions.addExtension({ name: 'fdae-nb:magic-cells', factory: inMagicCells });
}
