// Adding a command whose failure the user gets to see.

import { showErrorMessage } from './packages.js';

/** `args` names the command's arguments, which are strings; `failure` heads the error's dialog. */
export function addCommand(app, id, { args = [], failure, execute, ...options }) {
  const properties = Object.fromEntries(args.map(name => [name, { type: 'string' }]));
  app.commands.addCommand(id, {
    ...options,
    describedBy: { args: { type: 'object', properties } },
    async execute(given) {
      try {
        return await execute(given);
      } catch (error) {
        return showErrorMessage(failure, error);
      }
    }
  });
}
