// A prebuilt JupyterLab extension that needs no build: it plays the part of a module federation
// container, and loads the other files as the browser's own modules.
// Nothing here may move into a folder called `static`, which browsers are told to cache for a year.
(() => {
  'use strict';

  // Users' shortcuts and settings name these, so they never change.
  const ids = {
    plugin: 'fdae-nb:plugin',
    menu: 'fdae-nb-menu',
    newFile: 'fdae-nb:new-file',
    newNotebook: 'fdae-nb:new-model',
    openExample: 'fdae-nb:open-example',
    openTutorial: 'fdae-nb:open-tutorial',
    showSyntax: 'fdae-nb:show-syntax',
    explore: 'fdae-nb:explore-file',
    writeValues: 'fdae-nb:write-values',
    openAsNotebook: 'fdae-nb:open-as-notebook'
  };

  let scope;
  (window._JUPYTERLAB ??= {})['fdae-nb'] = {
    ids,

    init(offered) {
      scope = offered;
    },

    /** The exports of one of the application's packages; none if it lacks the package. */
    async shared(name) {
      // Other extensions may offer their own versions; the application's is the one in use.
      const versions = Object.values(scope[name] ?? {});
      const version = versions.find(offer => offer.loaded) ?? versions[0];
      return version ? (await version.get())() : {};
    },

    async get() {
      // An application with no documents, such as Voilà, has no use for the extension.
      const needed = ['@jupyterlab/fileeditor', '@jupyterlab/filebrowser', '@codemirror/view'];
      if (!needed.every(name => scope[name])) return () => ({ __esModule: true, default: [] });
      // On its own first, as Safari fails when several modules import one that is still waiting.
      await import('./packages.js');
      const { plugins } = await import('./plugins.js');
      return () => ({ __esModule: true, default: plugins });
    }
  };
})();
