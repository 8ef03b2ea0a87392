// A project as one zip: project.json, the files under items/, added/ and start/, and a folder for each run.
import { BlobReader, BlobWriter, ZipReader } from '@zip.js/zip.js';
import { z } from 'zod';
import type { LocalFile } from '../../common/data-source';
import { hasCode, messageOf, TabtrainError } from '../../common/errors';
import { parseOptions } from '../../common/parse-options';
import { refuseNewerVersion } from '../../common/stored-version';
import { BrowserRunStore, restoreEdits, zipFiles } from '../../index';
import type { ExportedFile, RunRecord } from '../../index';
import { localFilesOf } from './local-files';
import { newId, PROJECT_VERSION, type Project, type ProjectRecord } from './project';

const MANIFEST = 'tabtrain-project.json';
const KINDS = ['items', 'added', 'start'] as const;
const RUN_FILES = ['best', 'last', 'optimizer'] as const;
const store = new BrowserRunStore();

const section = z.looseObject({});
const paths = z.array(z.string());
const manifestSchema = z.object({
  version: z.literal(PROJECT_VERSION),
  record: z.looseObject({
    name: z.string().min(1),
    options: section,
    draft: z.looseObject({ model: section, data: section, trainer: section }),
  }),
  edits: z.unknown(),
  /** A file lies at `<kind>/<its place in this list>`, as a path may be one that no zip tool would unpack. */
  files: z.object({ items: paths, added: paths, start: paths }),
  runs: z.int().min(0),
});

const jsonFile = (path: string, value: unknown): ExportedFile => ({ path, data: new Blob([JSON.stringify(value)]) });
const entryOf = (kind: string, index: number, path: string): string =>
  `${kind}/${index}${/\.\w+$/.exec(path)?.[0] ?? ''}`;

async function filesOfRuns(runIds: readonly string[]): Promise<ExportedFile[][]> {
  const runs: ExportedFile[][] = [];
  for (const id of runIds) {
    // A download is the way out when storage fails, so it goes on without the runs.
    const record = await store.read(id).catch((error: unknown) => {
      if (!hasCode(error, 'storage-failed')) throw error;
    });
    if (!record) continue;
    const files = [jsonFile(`runs/${runs.length}/run.json`, record)];
    for (const name of RUN_FILES) {
      const data = await store.readFile(id, name);
      if (data) files.push({ path: `runs/${runs.length}/${name}.safetensors`, data });
    }
    runs.push(files);
  }
  return runs;
}

export async function pack({ record, edits, items, added, start }: Project): Promise<Blob> {
  const held = { items: [] as LocalFile[], added, start };
  for await (const file of localFilesOf(items)) held.items.push(file);
  const runs = await filesOfRuns(record.runIds);
  const files = Object.fromEntries(KINDS.map((kind) => [kind, held[kind].map(({ path }) => path)]));
  return zipFiles([
    jsonFile(MANIFEST, { version: PROJECT_VERSION, record, edits: { version: 2, edits }, files, runs: runs.length }),
    ...KINDS.flatMap((kind) =>
      held[kind].map(({ path, file }, index) => ({ path: entryOf(kind, index, path), data: file })),
    ),
    ...runs.flat(),
  ]);
}

/** By its first entry, so that a renamed download is known too. */
export async function isProject(file: Blob): Promise<boolean> {
  return (await file.slice(30, 30 + MANIFEST.length).text()) === MANIFEST;
}

async function readArchive(zip: Blob): Promise<Project> {
  const listed = await new ZipReader(new BlobReader(zip), { useWebWorkers: false, checkSignature: true }).getEntries();
  const entries = new Map(listed.map((entry) => [entry.filename, entry]));
  const read = async (path: string): Promise<Blob> => {
    const entry = entries.get(path);
    if (!entry || entry.directory) throw new Error(`${path} is missing from it.`);
    return entry.getData(new BlobWriter());
  };
  const stored = JSON.parse(await (await read(MANIFEST)).text());
  refuseNewerVersion('It', stored?.version, PROJECT_VERSION);
  const manifest = parseOptions(manifestSchema, stored, MANIFEST);
  const { edits } = restoreEdits(manifest.edits);
  const held: Record<(typeof KINDS)[number], LocalFile[]> = { items: [], added: [], start: [] };
  for (const kind of KINDS) {
    for (const [index, path] of manifest.files[kind].entries())
      held[kind].push({ path, file: await read(entryOf(kind, index, path)) });
  }
  // New ids, as the project may be opened beside the one that it was made from.
  const runIds: string[] = [];
  for (let index = 0; index < manifest.runs; index++) {
    const run: RunRecord = { ...JSON.parse(await (await read(`runs/${index}/run.json`)).text()), id: newId() };
    const present = RUN_FILES.filter((name) => entries.has(`runs/${index}/${name}.safetensors`));
    const files = await Promise.all(
      present.map(async (name) => [name, await read(`runs/${index}/${name}.safetensors`)]),
    );
    await store.write(run, Object.fromEntries(files));
    runIds.push(run.id);
  }
  return { record: { ...(manifest.record as unknown as ProjectRecord), id: newId(), runIds }, edits, ...held };
}

/** Stores the runs, and gives the rest to be opened. */
export function unpack(zip: Blob, name: string): Promise<Project> {
  return readArchive(zip).catch((cause: unknown) => {
    throw new TabtrainError('bad-project', `${name} could not be opened as a project. ${messageOf(cause)}`, { cause });
  });
}
