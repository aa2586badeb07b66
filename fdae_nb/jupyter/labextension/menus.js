// Where the commands are offered: the Launcher, the palette and the FDAE menu.

import { EXAMPLES, TUTORIALS } from './catalog.js';
import { Menu, ids } from './packages.js';

const CATEGORY = 'Fractional DAEs';
const SEPARATOR = { type: 'separator' };

const plain = (...commands) => commands.map(command => ({ command, args: {} }));
const named = (command, labels) => Object.keys(labels).map(name => ({ command, args: { name } }));

export function addMenus({ commands }, launcher, palette, mainMenu) {
  const fresh = plain(ids.newFile, ids.newNotebook);
  const onModel = plain(ids.explore, ids.writeValues, ids.openAsNotebook, ids.showSyntax);
  const tutorials = named(ids.openTutorial, TUTORIALS);
  const examples = Object.values(EXAMPLES).flatMap(labels => named(ids.openExample, labels));

  [...fresh, ...tutorials].forEach((item, rank) =>
    launcher?.add({ ...item, rank, category: CATEGORY, categoryRank: 1 })
  );
  [...fresh, ...onModel, ...tutorials, ...examples].forEach(({ command, args }, rank) =>
    palette?.addItem({ command, args: { ...args, isPalette: true }, rank, category: CATEGORY })
  );

  function menuOf(label, items) {
    const menu = new Menu({ commands });
    menu.title.label = label;
    menu.addClass('jp-ThemedContainer');
    items.forEach(item => menu.addItem(item));
    return menu;
  }
  const submenus = Object.entries(EXAMPLES).map(([label, labels]) => ({
    type: 'submenu',
    submenu: menuOf(label, named(ids.openExample, labels))
  }));
  const items = [...fresh, ...submenus, SEPARATOR, ...onModel, SEPARATOR, ...tutorials];
  const menu = menuOf('FDAE', items);
  menu.id = ids.menu;
  mainMenu?.addMenu(menu, true, { rank: 400 });
}
