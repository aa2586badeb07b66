// The commands that put a new model, an example or a tutorial into a folder, and open it.

import { EXAMPLES, TUTORIALS } from './catalog.js';
import { addCommand } from './commands.js';
import { find, folderOf, installed, read, saveNew } from './files.js';
import { fileIcon, newNotebookIcon, tutorialIcon } from './icons.js';
import { notebookOf } from './notebook.js';
import { ids, showErrorMessage } from './packages.js';

const FAILURE = 'The file could not be opened';

export function addOpening(app, browser) {
  const { contents } = app.serviceManager;
  const folder = cwd => cwd ?? browser?.model.path ?? '';
  const open = path => app.commands.execute('docmanager:open', { path });
  const explore = path => app.commands.execute(ids.explore, { path });

  // One at a time, or a double click would make two copies.
  let queue = Promise.resolve();
  const inTurn = job => (queue = queue.then(job, job));

  const tutorialIn = (where, name) =>
    inTurn(async () => {
      const there = await find(contents, where, `${name}.ipynb`);
      if (there) return there;
      return saveNew(contents, where, name, JSON.parse(await installed(`tutorials/${name}.ipynb`)));
    });

  // A file called battery.fdae may well be the user's own, so the text must match too.
  const exampleIn = (where, name) =>
    inTurn(async () => {
      const text = await installed(`examples/${name}.fdae`);
      const there = await find(contents, where, `${name}.fdae`);
      if (there && (await read(contents, there)) === text) return there;
      return saveNew(contents, where, name, text);
    });

  addCommand(app, ids.newFile, {
    label: 'New model file',
    caption: 'Type equations, and see their solution beside them',
    icon: fileIcon,
    args: ['cwd'],
    failure: FAILURE,
    execute: async ({ cwd }) =>
      explore(await saveNew(contents, folder(cwd), 'model', await installed('new_model.fdae')))
  });

  addCommand(app, ids.newNotebook, {
    label: 'New model notebook',
    caption: 'A notebook in which you type equations and get sliders',
    icon: newNotebookIcon,
    args: ['cwd'],
    failure: FAILURE,
    async execute({ cwd }) {
      const notebook = notebookOf({ text: await installed('new_model.fdae') });
      return open(await saveNew(contents, folder(cwd), 'model', notebook));
    }
  });

  const examples = Object.assign({}, ...Object.values(EXAMPLES));
  addCommand(app, ids.openExample, {
    label: ({ name, isPalette }) => (isPalette ? 'FDAE example: ' : '') + (examples[name] ?? ''),
    caption: 'Copy this model into the current folder, and explore it',
    args: ['name', 'cwd'],
    failure: FAILURE,
    execute: async ({ name = 'akzo', cwd }) => explore(await exampleIn(folder(cwd), name))
  });

  const names = Object.keys(TUTORIALS);
  const icons = names.map((_, number) => tutorialIcon(number));
  addCommand(app, ids.openTutorial, {
    label: ({ name, isPalette }) => (isPalette ? 'FDAE tutorial: ' : '') + (TUTORIALS[name] ?? ''),
    caption: 'Open your copy of this tutorial in the current folder',
    icon: ({ name }) => icons[names.indexOf(name)],
    args: ['name', 'cwd'],
    failure: FAILURE,
    execute: async ({ name = names[0], cwd }) => open(await tutorialIn(folder(cwd), name))
  });

  /** A link to a tutorial gets its copy first, and is then followed as usual. */
  function onClick(event) {
    const link = event.target.closest?.('.jp-RenderedMarkdown a[href]');
    const files = new URL('files/', app.serviceManager.serverSettings.baseUrl);
    if (!link?.href.startsWith?.(files.href)) return;
    const name = names.find(known => link.pathname.endsWith(`/${known}.ipynb`));
    if (!name) return;
    event.preventDefault();
    event.stopPropagation();
    const linked = decodeURIComponent(link.pathname.slice(files.pathname.length));
    tutorialIn(folderOf(linked), name)
      .then(path => app.commands.execute('rendermime:handle-local-link', { path, id: link.hash }))
      .catch(error => showErrorMessage(FAILURE, error));
  }
  document.addEventListener('click', onClick, { capture: true });
}
