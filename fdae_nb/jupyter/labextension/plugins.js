// The plugins, and what each needs of the application.

import { addExplorers } from './explorers.js';
import { addExploring } from './exploring.js';
import { addLanguage } from './language.js';
import { addMenus } from './menus.js';
import { addOpening } from './opening.js';
import * as lab from './packages.js';
import { addSyntaxCard } from './syntax.js';

// An application without one of these, as Jupyter Notebook has no Launcher, gets the rest.
const optional = (...tokens) => tokens.map(token => token ?? new lab.Token('fdae-nb:absent'));

function addStyle() {
  const href = new URL('style.css', import.meta.url);
  document.head.append(Object.assign(document.createElement('link'), { rel: 'stylesheet', href }));
}

export const plugins = [
  {
    id: 'fdae-nb:language',
    description: 'Highlighting of .fdae files and %%fdae cells',
    autoStart: true,
    requires: [lab.IEditorLanguageRegistry, lab.IEditorExtensionRegistry],
    activate: addLanguage
  },
  {
    id: lab.ids.plugin,
    description: 'Model files with their explorers, examples and tutorials',
    autoStart: true,
    requires: [lab.IEditorTracker, lab.IRenderMimeRegistry],
    optional: optional(
      lab.IDefaultFileBrowser,
      lab.ILayoutRestorer,
      lab.ILauncher,
      lab.ICommandPalette,
      lab.IMainMenu
    ),
    activate(app, editors, rendermime, browser, restorer, launcher, palette, mainMenu) {
      addStyle();
      addExplorers(app);
      addOpening(app, browser);
      addSyntaxCard(app, rendermime);
      addExploring(app, editors, rendermime, restorer);
      addMenus(app, launcher, palette, mainMenu);
    }
  }
];
