// Where editors and panels go: the texts on the left, and their panels on the right.

const EDITOR_SHARE = 0.35; // of the width; equations are short, and plots want room

// In the simple interface, and while a page is restored, a widget's parent is no dock.
const tabsOf = widget =>
  [...(widget.parent?.tabBars?.() ?? [])].find(({ titles }) => titles.includes(widget.title));
const areApart = (one, another) => tabsOf(one) !== tabsOf(another);

/** Give a panel that has just been split off more than its half. */
function widen(panel) {
  const layout = panel.parent?.saveLayout?.();
  function visit(area) {
    const i = area?.children?.findIndex(({ widgets }) => widgets?.includes(panel)) ?? -1;
    if (i < 1) return area?.children?.forEach(visit);
    const both = area.sizes[i - 1] + area.sizes[i];
    area.sizes.splice(i - 1, 2, EDITOR_SHARE * both, (1 - EDITOR_SHARE) * both);
    return panel.parent.restoreLayout(layout);
  }
  visit(layout?.main);
}

/** Add a panel beside its text. It joins one of the `others`, as a second split leaves no room. */
export function place(shell, panel, others) {
  const { file } = panel;
  const other = others.find(earlier => areApart(earlier, earlier.file));
  if (other) {
    if (!areApart(file, other)) shell.add(file, 'main', { mode: 'tab-after', ref: other.file.id });
    shell.add(panel, 'main', { mode: 'tab-after', ref: other.id, activate: false });
  } else {
    shell.add(panel, 'main', { mode: 'split-right', ref: file.id, activate: false });
    widen(panel);
  }
}

/** Bring a text and its panel into view together, unless one would hide the other. */
export function reveal(panel) {
  if (!areApart(panel, panel.file)) return;
  for (const widget of [panel, panel.file]) widget.parent?.selectWidget?.(widget);
}
