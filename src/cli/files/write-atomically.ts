import { randomUUID } from 'node:crypto';
import { copyFile, link, mkdir, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';

async function replace(file: string, create: (draft: string) => Promise<void>): Promise<void> {
  await mkdir(path.dirname(file), { recursive: true });
  const draft = path.join(path.dirname(file), `.${randomUUID()}.tmp`);
  try {
    await create(draft);
    await rename(draft, file);
  } catch (error) {
    throw Object.assign(error as Error, { path: file });
  } finally {
    await rm(draft, { force: true });
  }
}

/** Replaces a file whole or not at all, creating its folder. */
export function writeAtomically(file: string, content: string | AsyncIterable<Uint8Array>): Promise<void> {
  return replace(file, (draft) => writeFile(draft, content, { flush: true }));
}

/** Makes `file` a copy of `original`, sharing its space where the file system can. */
export function linkAtomically(file: string, original: string): Promise<void> {
  return replace(file, (draft) => link(original, draft).catch(() => copyFile(original, draft)));
}
