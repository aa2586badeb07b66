// What the explorer shows in the text: the place of an error, and the values of moved sliders.

import { Decoration, EditorView, StateEffect, StateField } from './packages.js';

const setMarks = StateEffect.define();
const marks = StateField.define({
  create: () => Decoration.none,
  update: (old, { effects, changes }) =>
    effects.find(effect => effect.is(setMarks))?.value ?? old.map(changes),
  provide: field => EditorView.decorations.from(field)
});

function errorMarks(doc, { start, end, message }) {
  const line = Decoration.line({ class: 'fdae-errorLine' }).range(doc.lineAt(start).from);
  // What is missing at the end of a line has no width, so the character before stands for it.
  const from = doc.sliceString(start, end).trim() ? start : Math.max(0, start - 1);
  const wavy = Decoration.mark({ class: 'fdae-errorMark', attributes: { title: message } });
  return from < end ? [line, wavy.range(from, end)] : [line];
}

// The value is drawn by the style sheet, so it is never selected or copied with the text.
const valueMark = ({ from, to, insert }) =>
  Decoration.mark({ class: 'fdae-moved', attributes: { 'data-value': insert } }).range(from, to);

/** Mark an `error` and the `edits` that the sliders call for, in place of any earlier marks. */
export function mark(editor, { error, edits = [] }) {
  const view = editor.editor;
  if (!view.state.field(marks, false)) editor.injectExtension(marks);
  const ranges = edits.filter(({ from, to }) => from < to).map(valueMark);
  if (error?.line) ranges.push(...errorMarks(view.state.doc, error));
  view.dispatch({ effects: setMarks.of(Decoration.set(ranges, true)) });
}
