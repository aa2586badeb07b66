// The kernel behind one panel. Its other end is fdae_nb/jupyter/workbench.py.

import { SessionContext, Signal, shared } from './packages.js';

const TARGET = 'fdae-nb';
const START = 'import fdae_nb.jupyter.workbench as _workbench; _workbench.register()';

// The same after a reload of the page, which then finds the kernel and leaves none behind.
const sessionPath = path => `${path}.explorer`;

// A new kernel waits for those that are ending, or it could join the session of one.
let ending = Promise.resolve();

export class ModelKernel {
  /** Emitted when a control, such as a slider, has updated the explorer. */
  moved = new Signal(this);
  /** Emitted when the kernel has died, or was restarted or shut down from elsewhere. */
  lost = new Signal(this);
  /** Emitted with true when it starts work, for a text or for a control, and then with false. */
  busy = new Signal(this);

  #session;
  #launched;
  #widgets;
  #comm;
  #account;

  /** `rendermime` learns to draw this kernel's widgets. */
  constructor(services, context, rendermime) {
    this.rendermime = rendermime;
    this.#launched = this.#launch(services, context);
    this.ready = this.#launched.then(kernel => this.#connect(kernel, context));
  }

  async #launch(services, context) {
    await Promise.all([services.ready, ending]);
    const specs = services.kernelspecs.specs;
    const python = [specs.default, ...Object.keys(specs.kernelspecs)].find(
      name => specs.kernelspecs[name]?.language === 'python'
    );
    if (!python) throw new Error('There is no Python kernel. Install ipykernel.');
    const session = (this.#session = new SessionContext({
      kernelManager: services.kernels,
      sessionManager: services.sessions,
      specsManager: services.kernelspecs,
      path: sessionPath(context.path),
      name: `Explorer of ${context.path}`,
      type: 'fdae',
      kernelPreference: { name: python }
    }));
    await session.initialize();
    const kernel = session.session?.kernel;
    if (!kernel) throw new Error(`The kernel ${python} did not start.`);
    // In one thread, a slider and the typing cannot change the explorer at the same time.
    kernel.commsOverSubshells = 'disabled';
    context.pathChanged.connect((_, path) => session.session?.setPath(sessionPath(path)), this);
    session.kernelChanged.connect(() => this.lost.emit(), this);
    kernel.statusChanged.connect((_, status) => {
      if (['dead', 'restarting', 'autorestarting'].includes(status)) this.lost.emit();
      else if (this.isReady) this.busy.emit(status === 'busy');
    }, this);
    return kernel;
  }

  async #connect(kernel, context) {
    // This is the only way to a manager that knows every installed widget. It expects a notebook.
    const { registerWidgetManager } = await shared('@jupyter-widgets/jupyterlab-manager');
    if (!registerWidgetManager) throw new Error('Install ipywidgets where JupyterLab runs.');
    const notebook = {
      sessionContext: this.#session,
      urlResolver: context.urlResolver,
      saveState: new Signal(this),
      model: { getMetadata: () => undefined }
    };
    this.#widgets = registerWidgetManager(notebook, this.rendermime, []);

    const { content } = await kernel.requestExecute({ code: START, silent: true }).done;
    if (content.status !== 'ok') {
      const cure = `Install the server's version of fdae-nb for the kernel ${kernel.name}.`;
      throw new Error(`${content.ename}: ${content.evalue}\n${cure}`);
    }
    const comm = kernel.createComm(TARGET);
    comm.onMsg = ({ content: { data } }) => {
      if (data.moved) this.moved.emit();
      else this.#account = data;
    };
    await comm.open({}).done;
    this.#comm = comm;
  }

  /** Once `ready`, show the model in `text`, and return the kernel's account of it. */
  async show(text) {
    this.#account = undefined;
    await this.#comm.send({ text }).done;
    return this.#account;
  }

  get isReady() {
    return Boolean(this.#comm);
  }

  async interrupt() {
    if (this.isReady) await this.#session.session?.kernel?.interrupt();
  }

  /** End the kernel, even one that is still starting. */
  end() {
    ending = Promise.allSettled([ending, this.#shutDown()]);
  }

  async #shutDown() {
    await this.#launched.catch(() => {}); // `ready` reports a failure to start
    Signal.clearData(this);
    try {
      await this.#session?.shutdown();
    } finally {
      this.#widgets?.dispose();
      this.#session?.dispose();
    }
  }
}
