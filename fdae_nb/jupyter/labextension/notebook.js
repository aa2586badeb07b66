// A model as a notebook.

const INTRODUCTION =
  'Run the cells with Shift+Enter. Every parameter gets a slider. ' +
  '**FDAE › Syntax card** shows what the equations may hold.';

const code = source => ({ cell_type: 'code', source, execution_count: null, outputs: [] });

/** A notebook that explores and solves the model in `text`. */
export function notebookOf(text) {
  const cells = [
    { cell_type: 'markdown', source: INTRODUCTION },
    code('import fdae_nb as fd\n\n%load_ext fdae_nb'),
    code(`%%fdae problem\n${text.trimEnd()}`),
    code('sol = fd.solve(problem)\nsol')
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
