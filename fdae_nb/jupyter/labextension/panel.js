// The panel beside a model's editor. It keeps the text, the kernel and the view in step.

import { explorerIcon } from './icons.js';
import { ModelKernel } from './kernel.js';
import { mark } from './marks.js';
import { MainAreaWidget, PathExt, Signal } from './packages.js';
import { ModelView } from './view.js';

// In milliseconds.
const TYPING_PAUSE = 300;
const SLIDING_PAUSE = 100;
const SLOW = 1000;
const PATIENCE = 4000; // with the solve of a text that has since changed

export class ModelPanel extends MainAreaWidget {
  /** Emitted when `hasValues` may have changed. */
  changed = new Signal(this);

  #services;
  #rendermime;
  #kernel;
  #account; // the kernel's latest, with the text that it is about
  #asked = Promise.resolve();
  #pause;
  #sent; // the text that the kernel was last given
  #watchdogs = [];
  #saysSolving = false;

  /** `file` is the editor's widget. */
  constructor(file, services, rendermime) {
    super({ content: new ModelView() });
    this.file = file;
    this.#services = services;
    this.#rendermime = rendermime;
    this.id = `fdae-nb-explorer-${file.id}`;
    this.addClass('fdae-ModelPanel');
    Object.assign(this.title, { icon: explorerIcon, closable: true });
    const retitle = () => {
      this.title.label = `Explorer: ${PathExt.basename(file.context.path)}`;
      this.node.dataset.fdaeStem = PathExt.basename(file.context.path, '.fdae'); // for downloads
    };
    retitle();
    file.context.pathChanged.connect(retitle, this);
    file.context.model.contentChanged.connect(() => this.#after(TYPING_PAUSE), this);
    file.disposed.connect(() => this.dispose(), this);
    // Nothing else may wait for this: on a reload, files are read only once the layout is back.
    void file.context.ready.then(() => this.isDisposed || this.restart());
  }

  get #editor() {
    return this.file.content.editor;
  }

  get #text() {
    return this.#editor.state.doc.toString();
  }

  /** Whether a slider has been moved from the text's value. */
  get hasValues() {
    return Boolean(this.#account?.edits.length || this.#account?.unwritten.length);
  }

  /** Start afresh, in a new kernel. */
  restart() {
    this.#endKernel('Starting…');
    this.#kernel = new ModelKernel(this.#services, this.file.context, this.#rendermime.clone());
    this.#kernel.moved.connect(() => this.#after(SLIDING_PAUSE), this);
    this.#kernel.busy.connect((kernel, busy) => this.#watch(kernel, busy), this);
    this.#kernel.lost.connect(() => this.#fail('The kernel has stopped.'), this);
    void this.#update();
  }

  interrupt() {
    return this.#kernel?.interrupt();
  }

  /** Put the sliders' values into the text, as one step of the editor's history. */
  async writeValues() {
    await this.#update();
    if (this.#account?.text !== this.#text) return;
    const { edits, unwritten } = this.#account;
    const { undoManager } = this.file.context.model.sharedModel;
    undoManager?.stopCapturing();
    this.#editor.editor.dispatch({ changes: edits });
    undoManager?.stopCapturing();
    this.#editor.focus();
    await this.#update();
    if (!unwritten.length) return;
    const names = unwritten.map(name => `\`${name}\``).join(', ');
    const message = `The text has no place for the value of ${names}. Change it by hand.`;
    this.content.say({ message, kind: 'doubt' });
  }

  /** The `text` with the sliders' values, those that are `unwritten`, and the call to `solve`. */
  async model() {
    if (this.#kernel?.isReady) await this.#update();
    const account = this.#account?.text === this.#text ? this.#account : {};
    const { edits = [], unwritten, solve, stale, changed } = account;
    if (stale && changed.length) {
      throw new Error(
        `The text has a mistake, so the moved sliders (${changed.join(', ')}) cannot be ` +
          'written into it. Correct the text first.'
      );
    }
    const { state } = this.#editor;
    return { text: state.changes(edits).apply(state.doc).toString(), unwritten, solve };
  }

  dispose() {
    if (this.isDisposed) return;
    clearTimeout(this.#pause);
    this.#endKernel();
    super.dispose();
  }

  #after(pause) {
    clearTimeout(this.#pause);
    this.#pause = setTimeout(() => this.#update(), pause);
  }

  /** Requests go one at a time, each with the text as it is by then. */
  #update() {
    clearTimeout(this.#pause);
    const kernel = this.#kernel;
    const ask = () => kernel && kernel === this.#kernel && this.#ask(kernel);
    const fail = error => kernel === this.#kernel && this.#fail(error.message);
    this.#asked = this.#asked.then(ask).catch(fail);
    return this.#asked;
  }

  async #ask(kernel) {
    await kernel.ready;
    const text = (this.#sent = this.#text);
    const account = await kernel.show(text);
    if (!account || kernel !== this.#kernel) return;
    this.#account = { ...account, text };
    await this.content.draw(account, kernel.rendermime);
    if (kernel !== this.#kernel || text !== this.#text) return; // its places are out of date
    mark(this.#editor, account);
    this.content.say(this.#notice(account));
    this.changed.emit();
  }

  /** Offer to stop a long solve, and stop it unasked once its text has changed. */
  #watch(kernel, busy) {
    this.#stopWatching();
    if (!busy) return;
    const text = this.#sent;
    const stop = () => kernel.interrupt();
    const saySolving = () => {
      this.#saysSolving = true;
      this.content.say({ message: 'Solving…', action: { label: 'Stop', run: stop } });
    };
    this.#watchdogs = [
      setTimeout(saySolving, SLOW),
      setInterval(() => text === this.#text || stop(), PATIENCE)
    ];
  }

  #stopWatching() {
    this.#watchdogs.forEach(timer => clearTimeout(timer));
    if (this.#saysSolving) this.content.say(this.#account && this.#notice(this.#account));
    this.#saysSolving = false;
  }

  #notice({ error, stale, doubts }) {
    // The explorer reports its own failures, so only a text that it has not taken needs a notice.
    if (!stale) return { message: doubts.join('\n'), kind: 'doubt' };
    if (!error.line) return { message: error.message, kind: 'error', stale };
    const run = () => {
      const { length } = this.#editor.state.doc;
      const [anchor, head] = [error.start, error.end].map(place => Math.min(place, length));
      this.file.activate();
      this.#editor.editor.dispatch({ selection: { anchor, head }, scrollIntoView: true });
    };
    const action = { label: `Line ${error.line}`, run };
    return { message: error.message, kind: 'error', stale, action };
  }

  #fail(message) {
    const action = { label: 'Restart', run: () => this.restart() };
    this.#endKernel(message, { kind: 'error', action });
  }

  #endKernel(message, notice) {
    this.#stopWatching();
    this.#kernel?.end();
    this.#kernel = this.#account = undefined;
    this.#asked = Promise.resolve();
    if (!this.file.isDisposed) mark(this.#editor, {});
    this.content.say({ message, stale: true, ...notice });
    this.changed.emit();
  }
}
