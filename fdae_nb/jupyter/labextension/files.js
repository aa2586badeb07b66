// Reading the extension's own files, and saving new ones without overwriting any.

/** The text of a file that was installed with the extension. */
export async function installed(name) {
  const response = await fetch(new URL(name, import.meta.url), { cache: 'no-cache' });
  if (!response.ok) throw new Error(`${name} is not installed (${response.status}).`);
  return response.text();
}

/** The folder of a path, which keeps the name of its drive. */
export const folderOf = path => path.replace(/\/?[^/:]*$/, '');

/** A file's text, or a folder's entries. */
export const read = async (contents, path) => (await contents.get(path, { content: true })).content;

/** The path of the file of this name in a folder, if there is one. */
export async function find(contents, folder, name) {
  return (await read(contents, folder)).find(file => file.name === name)?.path;
}

/** Save a text or a notebook under the first free name in a folder, and return its path. */
export async function saveNew(contents, folder, stem, content) {
  const [type, format, ext] =
    typeof content === 'string' ? ['file', 'text', '.fdae'] : ['notebook', 'json', '.ipynb'];
  // `save` overwrites, but the server picks a free untitled name and refuses to rename onto a file.
  const { path } = await contents.newUntitled({ path: folder, type, ext });
  await contents.save(path, { type, format, content });
  const taken = new Set((await read(contents, folder)).map(file => file.name));
  const prefix = path.replace(/[^/:]*$/, '');
  for (let copy = 0; ; copy++) {
    const file = `${stem}${copy ? `-Copy${copy}` : ''}${ext}`;
    try {
      if (!taken.has(file)) return (await contents.rename(path, prefix + file)).path;
    } catch (error) {
      if (error.response?.status !== 409) throw error;
    }
  }
}
