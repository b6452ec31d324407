// The browser's store of studies, in IndexedDB. It has three tables: `summaries` for the list of
// recent studies, `studies` for their work, and `grids` for the uploaded grids that they rest on.

/**
 * @typedef {object} Summary
 * @property {string} id
 * @property {string} grid
 * @property {string} [title] That of an uploaded grid.
 * @property {string} note What sets it apart from other studies of its grid.
 * @property {string[]} scenarios Their names.
 * @property {number} placements
 * @property {string[]} grids The uploads that its work or its undo history rests on.
 * @property {number} saved When, in milliseconds.
 * @property {number} revision How often it has been written.
 * @property {string} writer The page that wrote it last.
 * @typedef {{version: number, work: any, current: string, undo: any[], redo: any[]}} Saved
 */

const TABLES = ["summaries", "studies", "grids"];

/** @type {(request: IDBRequest) => Promise<any>} */
const result = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** @type {Promise<IDBDatabase> | undefined} */
let connection = connect(); // At once, so that it is open by the time that the page is.
connection.catch(() => (connection = undefined));

async function connect() {
  const request = indexedDB.open("pmuplace", 1);
  request.onupgradeneeded = () => {
    for (const name of TABLES) request.result.createObjectStore(name);
  };
  const database = await result(request);
  database.onclose = database.onversionchange = () => {
    database.close();
    connection = undefined;
  };
  return database;
}

/**
 * All of `use` takes effect, or none of it.
 * @template T
 * @param {IDBTransactionMode} mode
 * @param {(tables: Record<string, IDBObjectStore>) => Promise<T>} use
 */
async function transact(mode, use) {
  connection ??= connect();
  const transaction = (await connection).transaction(TABLES, mode);
  const ended = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  const tables = Object.fromEntries(TABLES.map((name) => [name, transaction.objectStore(name)]));
  const used = use(tables).catch((error) => {
    if (transaction.error) throw transaction.error;
    transaction.abort();
    throw error;
  });
  return (await Promise.all([used, ended]))[0];
}

/** @type {(table: string, key: string) => Promise<any>} */
const read = (table, key) => transact("readonly", (tables) => result(tables[table].get(key)));

/** @type {(key: string) => Promise<ArrayBuffer | undefined>} */
export const storedGrid = (key) => read("grids", key);

/** @type {(id: string) => Promise<[Summary?, Saved?]>} */
export const storedStudy = (id) =>
  transact("readonly", ({ summaries, studies }) =>
    Promise.all([result(summaries.get(id)), result(studies.get(id))]),
  );

/** The newest first. */
export async function storedSummaries() {
  /** @type {Summary[]} */
  const found = await transact("readonly", ({ summaries }) => result(summaries.getAll()));
  return found.sort((a, b) => b.saved - a.saved);
}

/**
 * Write a study over the revision that it was read at. If another page has written it since, write
 * nothing and give false.
 * @param {Summary} summary
 * @param {Saved} saved
 * @param {Map<string, ArrayBuffer>} uploads
 */
export const storeStudy = (summary, saved, uploads) =>
  transact("readwrite", async ({ summaries, studies, grids }) => {
    const old = await result(summaries.get(summary.id));
    if (old && old.writer !== summary.writer && old.revision !== summary.revision) return false;
    for (const key of summary.grids) {
      if (uploads.has(key) && !(await result(grids.getKey(key)))) grids.put(uploads.get(key), key);
    }
    summaries.put({ ...summary, revision: summary.revision + 1 }, summary.id);
    studies.put(saved, summary.id);
    return true;
  });

/** With the grids that no other study needs. */
export const deleteStored = (/** @type {string} */ id) =>
  transact("readwrite", async ({ summaries, studies, grids }) => {
    summaries.delete(id);
    studies.delete(id);
    /** @type {Summary[]} */
    const left = await result(summaries.getAll());
    const needed = new Set(left.flatMap((summary) => summary.grids));
    for (const key of await result(grids.getAllKeys())) if (!needed.has(key)) grids.delete(key);
  });
