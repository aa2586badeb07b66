// A model as a notebook.

const INTRODUCTION =
  'Run the cells with Shift+Enter. Every parameter gets a slider. ' +
  '**FDAE › Syntax card** shows what the equations may hold.';

const code = source => ({ cell_type: 'code', source, execution_count: null, outputs: [] });

/** A notebook that explores the model in `text`, and solves it by the call `solve`. */
export function notebookOf({ text, unwritten = [], solve = 'fd.solve(problem)' }) {
  const names = unwritten.map(name => `\`${name}\``).join(', ');
  const lack = names && `\n\n**The text had no place for the slider's value of ${names}.**`;
  const cells = [
    { cell_type: 'markdown', source: INTRODUCTION + lack },
    code('import fdae_nb as fd\n\n%load_ext fdae_nb'),
    code(`%%fdae problem\n${text.trimEnd()}`),
    code(`sol = ${solve}\nsol`)
  ];
  return {
    cells: cells.map((cell, i) => ({ ...cell, id: `cell-${i}`, metadata: {} })),
    metadata: {
      kernelspec: { name: 'python3', display_name: 'Python 3 (ipykernel)', language: 'python' },
      language_info: { name: 'python' }
    },
    nbformat: 4,
    nbformat_minor: 5
  };
}
