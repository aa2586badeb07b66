// The syntax card.

import { addCommand } from './commands.js';
import { installed } from './files.js';
import { syntaxIcon } from './icons.js';
import { isModel } from './language.js';
import { MainAreaWidget, ids } from './packages.js';

export function addSyntaxCard(app, rendermime) {
  let card;

  addCommand(app, ids.showSyntax, {
    label: ({ editor }) => (editor ? 'Syntax' : 'Syntax card'),
    caption: 'What the text of a model may hold',
    icon: syntaxIcon,
    failure: 'The syntax card could not be opened',
    async execute() {
      const data = { 'text/markdown': await installed('syntax.md') };
      if (card && !card.isDisposed) return app.shell.activateById(card.id);
      card = new MainAreaWidget({ content: rendermime.createRenderer('text/markdown') });
      card.id = 'fdae-nb-syntax';
      Object.assign(card.title, { label: 'Model syntax', icon: syntaxIcon, closable: true });
      card.content.addClass('fdae-SyntaxCard');
      // A model's text is short, so there is room under it; its explorer is to the right.
      const underText = isModel(app.shell.currentWidget?.context?.path ?? '');
      app.shell.add(card, 'main', { mode: underText ? 'split-bottom' : 'split-right' });
      return card.content.renderModel(rendermime.createModel({ data }));
    }
  });
}
