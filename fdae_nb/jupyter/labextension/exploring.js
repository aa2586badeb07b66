// The Explore command, the panel's own commands, and their buttons.

import { addCommand } from './commands.js';
import { folderOf, saveNew } from './files.js';
import { explorerIcon, fileIcon } from './icons.js';
import { isModel } from './language.js';
import { place, reveal } from './layout.js';
import { notebookOf } from './notebook.js';
import * as lab from './packages.js';
import { ModelPanel } from './panel.js';

const { ids } = lab;

export function addExploring(app, editors, rendermime, restorer) {
  const { commands, shell, serviceManager } = app;
  const panels = new lab.WidgetTracker({ namespace: 'fdae-nb-explorer' });
  // Several editors of one file share a panel.
  const panelOf = file => panels.find(panel => panel.file.context === file?.context);

  /** The model's editor that a command is about: that of its button, or the one in front. */
  function fileOf({ editor }) {
    const widget = editor ? editors.find(({ id }) => id === editor) : shell.currentWidget;
    const file = widget instanceof ModelPanel ? widget.file : widget;
    return file && editors.has(file) && isModel(file.context.path) ? file : undefined;
  }

  function addButton(toolbar, id, file) {
    const button = new lab.CommandToolbarButton({ commands, id, args: { editor: file.id } });
    button.addClass('fdae-button');
    toolbar.addItem(id, button);
    return button;
  }

  function addPanel(file) {
    const panel = new ModelPanel(file, serviceManager, rendermime);
    addButton(panel.toolbar, ids.writeValues, file);
    addButton(panel.toolbar, ids.openAsNotebook, file);
    panel.toolbar.addItem('spacer', lab.Toolbar.createSpacerItem());
    for (const [tooltip, icon, onClick] of [
      ['Stop the solve', lab.stopIcon, () => panel.interrupt()],
      ['Restart the explorer', lab.refreshIcon, () => panel.restart()]
    ]) {
      panel.toolbar.addItem(tooltip, new lab.ToolbarButton({ tooltip, icon, onClick }));
    }
    panel.changed.connect(() => commands.notifyCommandChanged(ids.writeValues));
    file.context.pathChanged.connect(() => panels.save(panel), panel);
    place(shell, panel, panels.filter(Boolean));
    void panels.add(panel);
    return panel;
  }

  addCommand(app, ids.explore, {
    label: ({ editor }) => (editor ? 'Explore' : 'Explore the model file'),
    caption: 'Show the equations, sliders and plots beside the text',
    icon: explorerIcon,
    args: ['path'],
    isEnabled: args => Boolean(args.path ?? fileOf(args)),
    failure: 'The model could not be explored',
    async execute({ path, ...args }) {
      const file = path
        ? await commands.execute('docmanager:open', { path, factory: 'Editor' })
        : fileOf(args);
      if (!file) return undefined;
      const isFirst = !panels.size;
      const panel = panelOf(file) ?? addPanel(file);
      shell.activateById(panel.id);
      // The typing goes on, unless that would hide the panel, as in the simple interface.
      if (file.isVisible) shell.activateById(file.id);
      // A Launcher puts the result in its own place, which might be among the panels.
      return isFirst ? file : undefined;
    }
  });

  addCommand(app, ids.writeValues, {
    label: 'Write values into the text',
    caption: "Replace the text's values by the sliders'. Undo takes it back.",
    icon: lab.editIcon,
    isEnabled: args => Boolean(panelOf(fileOf(args))?.hasValues),
    failure: 'The values could not be written',
    execute: args => panelOf(fileOf(args))?.writeValues()
  });

  addCommand(app, ids.openAsNotebook, {
    label: 'Open as a notebook',
    caption: "A new notebook with this model, at the sliders' values",
    icon: lab.notebookIcon,
    isEnabled: args => Boolean(fileOf(args)),
    failure: 'The notebook could not be opened',
    async execute(args) {
      const file = fileOf(args);
      if (!file) return undefined;
      const { path, model } = file.context;
      const panel = panelOf(file);
      const notebook = notebookOf((await panel?.model()) ?? { text: model.toString() });
      const stem = lab.PathExt.basename(path, '.fdae');
      const saved = await saveNew(serviceManager.contents, folderOf(path), stem, notebook);
      const options = { ref: (panel ?? file).id };
      return commands.execute('docmanager:open', { path: saved, options });
    }
  });

  // A file can become a model, or cease to be one, by being renamed.
  function equip(file) {
    let buttons = [];
    function follow() {
      const model = isModel(file.context.path);
      if (model === file.hasClass('fdae-ModelEditor')) return;
      file.toggleClass('fdae-ModelEditor', model);
      const icon = model ? fileIcon : lab.textEditorIcon;
      file.title.icon = icon.bindprops({ stylesheet: 'mainAreaTab' });
      buttons.forEach(button => button.dispose());
      const offered = model ? [ids.explore, ids.showSyntax] : [];
      buttons = offered.map(id => addButton(file.toolbar, id, file));
    }
    follow();
    file.context.pathChanged.connect(follow, file);
  }
  editors.forEach(equip);
  editors.widgetAdded.connect((_, file) => equip(file));

  // A text is never left beside another model's picture.
  shell.currentChanged?.connect((_, { newValue: widget }) => {
    const panel = panels.find(one => [one, one.file].includes(widget));
    if (panel) reveal(panel);
  });

  const selector = '.fdae-ModelEditor .jp-FileEditor .cm-content';
  commands.addKeyBinding({ command: ids.explore, keys: ['Shift Enter'], selector });
  void restorer?.restore(panels, {
    command: ids.explore,
    args: ({ file }) => ({ path: file.context.path }),
    name: ({ file }) => file.context.path,
    when: serviceManager.ready
  });
}
