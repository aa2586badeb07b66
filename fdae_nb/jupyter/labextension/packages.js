// What the extension takes from the application. With no bundler, these cannot be plain imports.

export const { ids, shared } = window._JUPYTERLAB['fdae-nb'];

export const { StreamLanguage, LanguageSupport } = await shared('@codemirror/language');
export const { Compartment, EditorState, Prec, StateEffect, StateField } =
  await shared('@codemirror/state');
export const { Decoration, EditorView } = await shared('@codemirror/view');
export const { ILayoutRestorer } = await shared('@jupyterlab/application');
export const { ICommandPalette, MainAreaWidget, SessionContext, WidgetTracker, showErrorMessage } =
  await shared('@jupyterlab/apputils');
export const { EditorExtensionRegistry, IEditorExtensionRegistry, IEditorLanguageRegistry } =
  await shared('@jupyterlab/codemirror');
export const { PathExt } = await shared('@jupyterlab/coreutils');
export const { IDefaultFileBrowser } = await shared('@jupyterlab/filebrowser');
export const { IEditorTracker } = await shared('@jupyterlab/fileeditor');
export const { ILauncher } = await shared('@jupyterlab/launcher');
export const { IMainMenu } = await shared('@jupyterlab/mainmenu');
export const { IRenderMimeRegistry } = await shared('@jupyterlab/rendermime');
export const {
  CommandToolbarButton,
  LabIcon,
  Toolbar,
  ToolbarButton,
  editIcon,
  notebookIcon,
  refreshIcon,
  stopIcon,
  textEditorIcon
} = await shared('@jupyterlab/ui-components');
export const { tags } = await shared('@lezer/highlight');
export const { Token } = await shared('@lumino/coreutils');
export const { Signal } = await shared('@lumino/signaling');
export const { Menu, Panel, Widget } = await shared('@lumino/widgets');
