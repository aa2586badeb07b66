// What a panel shows: the typeset equations, the explorer, and a notice over them.

import { Panel, Widget } from './packages.js';
import { plotFitter } from './plot_height.js';

const WIDGET = 'application/vnd.jupyter.widget-view+json';

function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

/** A message as nodes, with what is between backticks as code. It is never read as HTML. */
const worded = message =>
  message.split(/`([^`\n]+)`/).map((part, i) => (i % 2 ? element('code', '', part) : part));

export class ModelView extends Panel {
  #page = new Panel();
  #equations = new Widget();
  #notice = new Widget();
  #fitter = plotFitter(this.#page.node);
  #rows = new Map();
  #explorer;
  #explorerId;

  constructor() {
    super();
    this.addClass('fdae-ModelView');
    this.#page.addClass('fdae-ModelView-page');
    this.#equations.addClass('fdae-ModelView-equations');
    this.#notice.node.setAttribute('role', 'status');
    this.#page.addWidget(this.#equations);
    this.addWidget(this.#page);
    this.addWidget(this.#notice);
    for (const { node } of [this.#page, this.#equations]) this.#fitter.observe(node);
  }

  dispose() {
    this.#fitter.disconnect();
    super.dispose();
  }

  /** Draw the equations and the explorer of a kernel's account. */
  async draw({ equations, explorer }, rendermime) {
    this.#typeset(equations, rendermime.latexTypesetter);
    if (!explorer || explorer === this.#explorerId) return;
    this.#explorer?.dispose();
    this.#explorerId = explorer;
    this.#explorer = rendermime.createRenderer(WIDGET);
    this.#page.addWidget(this.#explorer);
    this.#fitter.observe(this.#explorer.node);
    const data = { [WIDGET]: { model_id: explorer } };
    await this.#explorer.renderModel(rendermime.createModel({ data, trusted: true }));
  }

  /** Rows that have not changed are kept, so that they do not flicker. */
  #typeset(equations, typesetter) {
    const before = this.#rows;
    const row = latex => before.get(latex) ?? element('span', '', `\\(${latex}\\)`);
    this.#rows = new Map(equations.map(latex => [latex, row(latex)]));
    this.#equations.node.replaceChildren(...this.#rows.values());
    for (const [latex, node] of this.#rows) if (!before.has(latex)) typesetter?.typeset(node);
  }

  /**
   * Show a notice, or none. `kind` is info, doubt or error, and `action` a button's label and
   * callback. With `stale`, the picture fades, as it is not that of the text.
   */
  say({ message, kind = 'info', stale = false, action } = {}) {
    this.#page.toggleClass('fdae-stale', stale);
    this.#page.node.inert = stale;
    const notice = element('div', `fdae-notice fdae-notice-${kind}`);
    notice.append(element('div', '', ...worded(message ?? '')));
    if (action) {
      const button = element('button', 'jp-mod-styled', action.label);
      button.addEventListener('click', action.run);
      notice.append(button);
    }
    this.#notice.node.replaceChildren(...(message ? [notice] : []));
  }
}
