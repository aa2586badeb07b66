// A prebuilt JupyterLab extension that needs no build: it plays the part of a module federation
// container, and takes JupyterLab's own packages from the shared scope.
// Nothing here may move into a folder called `static`, which browsers are told to cache for a year.
(() => {
  'use strict';

  const CATEGORY = 'Fractional DAEs';
  const TUTORIALS = {
    '00_start_here': 'Start here',
    '01_triangular_functions': 'Triangular functions',
    '02_hybrid_functions': 'Hybrid functions',
    '03_jacobi_galerkin': 'Jacobi-Galerkin',
    '04_legendre_collocation': 'Legendre collocation',
    '05_waveform_relaxation': 'Waveform relaxation',
    '06_choosing_a_method': 'Choosing a method',
    '07_your_own_model': 'Your own model',
    '08_fitting_data': 'Fitting data'
  };
  const NEW_MODEL = 'fdae-nb:new-model';
  const OPEN_TUTORIAL = 'fdae-nb:open-tutorial';

  const tile = (color, inside) =>
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">
      <rect x="1" y="1" width="22" height="22" rx="4" fill="${color}"/>${inside}</svg>`;
  const stroke = path =>
    `<path d="${path}" fill="none" stroke="#fff" stroke-width="1.6" stroke-linecap="round"/>`;
  const MODEL_ICON = tile('#d55e00', stroke('M5 5c1 9 4 12 14 13M15.5 5.5v6M12.5 8.5h6'));
  const tutorialIcon = number =>
    tile(
      '#0072b2',
      stroke('M5 5c1 9 4 12 14 13') +
        `<text x="15.5" y="13" text-anchor="middle" font-family="sans-serif" font-size="10"
          font-weight="bold" fill="#fff">${number}</text>`
    );

  /** Save a notebook under the first free name in a folder, and return its path. */
  async function saveCopy(contents, folder, name, content) {
    // `save` overwrites, but the server picks a free untitled name and refuses to rename onto a file.
    const { path } = await contents.newUntitled({ path: folder, type: 'notebook' });
    await contents.save(path, { type: 'notebook', format: 'json', content });
    const taken = new Set((await contents.get(folder)).content.map(file => file.name));
    const prefix = path.replace(/[^/:]*$/, '');
    for (let copy = 0; ; copy++) {
      const file = `${name}${copy ? `-Copy${copy}` : ''}.ipynb`;
      try {
        if (!taken.has(file)) return (await contents.rename(path, prefix + file)).path;
      } catch (error) {
        if (error.response?.status !== 409) throw error;
      }
    }
  }

  function makePlugin(lab) {
    function activate(app, launcher, palette, mainMenu, browser) {
      const { commands, serviceManager } = app;

      async function openCopy(source, name, cwd) {
        try {
          const base = lab.PageConfig.getOption('fullLabextensionsUrl');
          const response = await fetch(`${base}/fdae-nb/${source}.ipynb`, { cache: 'no-cache' });
          if (!response.ok) throw new Error(`${source}.ipynb is not installed (${response.status}).`);
          const folder = cwd ?? browser?.model.path ?? '';
          const path = await saveCopy(serviceManager.contents, folder, name, await response.json());
          return await commands.execute('docmanager:open', { path });
        } catch (error) {
          await lab.showErrorMessage('The notebook could not be opened', error);
        }
      }

      const names = Object.keys(TUTORIALS);
      const icons = names.map(
        (name, i) => new lab.LabIcon({ name: `fdae-nb:${name}`, svgstr: tutorialIcon(i) })
      );
      commands.addCommand(NEW_MODEL, {
        label: 'New FDAE model',
        caption: 'A notebook in which you type equations and get sliders',
        icon: new lab.LabIcon({ name: NEW_MODEL, svgstr: MODEL_ICON }),
        describedBy: { args: { type: 'object', properties: { cwd: { type: 'string' } } } },
        execute: args => openCopy('new_model', 'model', args.cwd)
      });
      commands.addCommand(OPEN_TUTORIAL, {
        label: args => (args.isPalette ? 'FDAE tutorial: ' : '') + (TUTORIALS[args.name] ?? ''),
        caption: 'Open a copy of this tutorial in the current folder',
        icon: args => icons[names.indexOf(args.name)],
        describedBy: {
          args: { type: 'object', properties: { name: { enum: names }, cwd: { type: 'string' } } }
        },
        execute: ({ name = names[0], cwd }) => openCopy(`tutorials/${name}`, name, cwd)
      });

      const items = [
        { command: NEW_MODEL, args: {} },
        ...names.map(name => ({ command: OPEN_TUTORIAL, args: { name } }))
      ];
      const menu = new lab.Menu({ commands });
      menu.id = 'fdae-nb-menu';
      menu.title.label = 'FDAE';
      items.forEach(({ command, args }, rank) => {
        launcher?.add({ command, args, rank, category: CATEGORY, categoryRank: 1 });
        palette?.addItem({ command, args: { ...args, isPalette: true }, rank, category: CATEGORY });
        menu.addItem({ command, args });
      });
      menu.insertItem(1, { type: 'separator' });
      mainMenu?.addMenu(menu, true, { rank: 400 });
    }

    // An application without one of these, such as Jupyter Notebook, gets the rest.
    const optional = ['ILauncher', 'ICommandPalette', 'IMainMenu', 'IDefaultFileBrowser'].map(
      name => lab[name] ?? new lab.Token(`fdae-nb:no-${name}`)
    );
    return { id: 'fdae-nb:plugin', description: CATEGORY, autoStart: true, optional, activate };
  }

  const IMPORTS = {
    '@jupyterlab/apputils': ['ICommandPalette', 'showErrorMessage'],
    '@jupyterlab/coreutils': ['PageConfig'],
    '@jupyterlab/filebrowser': ['IDefaultFileBrowser'],
    '@jupyterlab/launcher': ['ILauncher'],
    '@jupyterlab/mainmenu': ['IMainMenu'],
    '@jupyterlab/ui-components': ['LabIcon'],
    '@lumino/coreutils': ['Token'],
    '@lumino/widgets': ['Menu']
  };
  let scope;
  (window._JUPYTERLAB ??= {})['fdae-nb'] = {
    init(shared) {
      scope = shared;
    },
    async get() {
      const lab = {};
      for (const [library, names] of Object.entries(IMPORTS)) {
        // Other extensions may offer their own versions; the application's is the one in use.
        const versions = Object.values(scope[library] ?? {});
        const version = versions.find(offer => offer.loaded) ?? versions[0];
        const exported = version ? (await version.get())() : {};
        names.forEach(name => (lab[name] = exported[name]));
      }
      const complete = lab.Token && lab.Menu && lab.LabIcon && lab.PageConfig;
      return () => ({ __esModule: true, default: complete ? makePlugin(lab) : [] });
    }
  };
})();
