// What ipywidgets and bqplot lack for the explorers of fdae_nb/views: the pointer's place, clicks
// in a legend, a download in one click, and the last view in a saved notebook. The kernel does the
// work; it is told through hidden text boxes.

const WIDGET = 'application/vnd.jupyter.widget-view+json';
const PICTURE = 'image/png';
const SETTLED_MS = 1000;
// A stored picture stands in for a widget until that is live, which without its kernel is never.
const STYLE = `
  .fdae-stored { max-width: 100%; }
  .jp-OutputArea-child:has(.fdae-explorer) .fdae-stored,
  .jp-OutputArea-child:has(.fdae-stored):not(:has(.fdae-explorer)) > .jp-OutputArea-output {
    display: none !important;
  }`;

export function addExplorers(app) {
  document.head.append(Object.assign(document.createElement('style'), { textContent: STYLE }));
  followPointer();
  app.docRegistry.addWidgetExtension('Notebook', { createNew: keepLastViews });
}

function tell(owner, channel, text) {
  const input = owner?.querySelector(`:scope > .fdae-${channel} input`);
  if (!input || input.value === text) return;
  input.value = text;
  input.dispatchEvent(new Event('input', { bubbles: true }));
}

function on(type, selector, handle) {
  const listener = event => {
    const element = event.target.closest?.(selector);
    if (element) handle(element, event);
  };
  // In the capture phase, as bqplot keeps some events to itself.
  document.addEventListener(type, listener, { capture: true });
}

function followPointer() {
  let hovered, clicked;
  const point = ({ target, clientX, clientY, buttons }) => {
    const panel = target.closest?.('.fdae-panel');
    const area = panel?.querySelector('.fdae-readout').getBoundingClientRect();
    const shares = area && [
      (clientX - area.left) / area.width,
      (area.bottom - clientY) / area.height
    ];
    const isInside = !buttons && shares?.every(share => share >= 0 && share <= 1);
    if (panel !== hovered) tell(hovered, 'pointer', '');
    if (panel !== clicked) clicked = null;
    hovered = panel;
    tell(panel, 'pointer', isInside ? shares.map(share => share.toFixed(4)).join(' ') : '');
  };
  document.addEventListener('pointermove', point, { capture: true });

  // The wheel scrolls the page, unless the plot was clicked or Ctrl is held, as in a pinch.
  on('pointerdown', '.fdae-panel', panel => (clicked = panel));
  on('wheel', '.fdae-panel', (panel, event) => {
    if (panel !== clicked && !event.ctrlKey && !event.metaKey) event.stopPropagation();
  });
  on('dblclick', '.fdae-frame', frame => frame.querySelector('.fdae-whole').click());
  on('click', '.fdae-legend button', (entry, { timeStamp }) =>
    tell(entry.closest('.fdae-panel'), 'click', `${timeStamp} ${entry.dataset.curve}`)
  );

  let awaited;
  on('click', '.fdae-save', button => {
    const place = button.closest('.fdae-explorer').querySelector('.fdae-download');
    const earlier = place.querySelector('a');
    awaited?.disconnect();
    awaited = new MutationObserver(() => {
      const link = place.querySelector('a');
      if (!link || link === earlier) return;
      awaited.disconnect();
      const stem = place.closest('[data-fdae-stem]')?.dataset.fdaeStem;
      if (stem) link.download = `${stem}.${link.download.split('.').pop()}`;
      link.hidden = true;
      link.click();
    });
    awaited.observe(place, { childList: true, subtree: true });
  });
}

/** Each output of a notebook. Those of explorers, live or not, have a `picture`. */
function* outputsOf(panel) {
  for (const cell of panel.content.widgets) {
    for (const [index, { node }] of (cell.outputArea?.widgets ?? []).entries()) {
      const data = cell.model.outputs.get(index)?.data;
      const isExplorer = data?.[WIDGET] && data['text/plain'] === 'Explorer';
      yield { cell: cell.model, index, node, picture: isExplorer && data[PICTURE] };
    }
  }
}

function keepLastViews(panel, context) {
  const changed = new Set();
  let timer, frame;

  const askForPictures = () => {
    // Drawing one would hold up a drag.
    if (panel.node.querySelector('.fdae-explorer:active')) return waitToAsk();
    for (const explorer of changed) tell(explorer, 'ask', `${performance.now()}`);
    changed.clear();
  };
  const waitToAsk = () => {
    clearTimeout(timer);
    timer = setTimeout(askForPictures, SETTLED_MS);
  };
  const update = () => {
    frame = null;
    if (panel.isDisposed) return;
    for (const output of outputsOf(panel)) {
      placeStandIn(output);
      if (output.picture && storeLastView(output)) context.model.dirty = true;
    }
  };

  const observer = new MutationObserver(mutations => {
    for (const { target } of mutations) {
      const explorer = target.closest('.fdae-explorer');
      if (target.closest('.fdae-plots') && !target.closest('.fdae-readout')) {
        changed.add(explorer);
        waitToAsk();
      } else if (explorer ? target.closest('.fdae-last-view') : !target.closest('.cm-editor')) {
        frame ??= requestAnimationFrame(update);
      }
    }
  });
  observer.observe(panel.node, { childList: true, subtree: true, attributeFilter: ['d', 'href'] });
  context.saveState.connect((_, state) => state === 'started' && update(), panel);
  panel.disposed.connect(() => observer.disconnect());
}

function placeStandIn({ node, picture }) {
  const present = node.querySelector(':scope > .fdae-stored');
  if (!picture) present?.remove();
  if (!picture || present) return;
  const image = Object.assign(new Image(), { className: 'fdae-stored', alt: 'Last view' });
  image.src = `data:${PICTURE};base64,${picture}`;
  node.append(image);
}

/** Put a live explorer's newest picture into the notebook's file. Returns whether it was new. */
function storeLastView({ cell, index, node }) {
  const picture = node.querySelector('.fdae-last-view img')?.getAttribute('src').split(',')[1];
  const output = picture && cell.sharedModel.getOutputs()[index];
  if (!output?.data?.[WIDGET] || output.data[PICTURE] === picture) return false;
  const data = { ...output.data, [PICTURE]: picture };
  // Silently, or the notebook would draw the widget anew.
  cell.sharedModel.updateOutputs(index, index + 1, [{ ...output, data }], 'silent-change');
  return true;
}
